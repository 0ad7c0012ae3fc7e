//! Scores one mixer along a file, and tunes its rates.

use std::collections::HashSet;
use std::ops::Range;
use std::time::Instant;

/// Points on each running cost.
const MARKS: usize = 100;
/// Outcomes that are mixed between readings of the clock. Their predictions stay in the cache.
pub const BATCH: usize = 2048;

/// Where the running cost is read, in `length` bytes.
pub fn marks(length: usize) -> Vec<usize> {
    let count = MARKS.min(length);
    (1..=count).map(|mark| length * mark / count).collect()
}

#[derive(Default)]
pub struct Run {
    pub bits: f64,
    /// The bits up to each mark.
    pub running: Vec<f64>,
    pub seconds: f64,
}

impl Run {
    /// Calls `batch` on consecutive ranges of outcomes. `ends` counts those up to each mark.
    pub fn over(ends: &[usize], mut batch: impl FnMut(&mut Self, Range<usize>)) -> Self {
        let (mut run, mut done) = (Self::default(), 0);
        for &end in ends {
            for start in (done..end).step_by(BATCH) {
                batch(&mut run, start..end.min(start + BATCH));
            }
            run.running.push(run.bits);
            done = end;
        }
        run
    }

    /// Times the making of up to [`BATCH`] probabilities, and then adds their code length.
    pub fn charge(&mut self, mixed: impl ExactSizeIterator<Item = f32>) {
        let chances = &mut [0.0; BATCH][..mixed.len()];
        let started = Instant::now();
        chances.iter_mut().zip(mixed).for_each(|(chance, mixed)| *chance = mixed);
        self.seconds += started.elapsed().as_secs_f64();
        let product = |few: &[f32]| few.iter().copied().map(f64::from).product::<f64>();
        self.bits -= chances.chunks(8).map(|few| product(few).log2()).sum::<f64>();
    }

    /// Adds bits that are sent before the first outcome.
    pub fn after(mut self, bits: f64) -> Self {
        self.bits += bits;
        self.running.iter_mut().for_each(|running| *running += bits);
        self
    }
}

/// Halves and doubles rates, from `2^-start`, until no such change helps. None goes above 1.
pub fn tune<const N: usize>(start: [i32; N], run: impl Fn([f32; N]) -> Run) -> ([f32; N], Run) {
    const SLOWEST: i32 = 24;
    let rates = |shifts: [i32; N]| shifts.map(|shift| 0.5f32.powi(shift));
    let (mut best, mut tried) = ((start, run(rates(start))), HashSet::from([start]));
    loop {
        let before = best.0;
        for (axis, step) in (0..N).flat_map(|axis| [(axis, 1), (axis, -1)]) {
            loop {
                let mut shifts = best.0;
                shifts[axis] += step;
                if !(0..=SLOWEST).contains(&shifts[axis]) || !tried.insert(shifts) {
                    break;
                }
                match run(rates(shifts)) {
                    better if better.bits < best.1.bits => best = (shifts, better),
                    _ => break,
                }
            }
        }
        if best.0 == before {
            return (rates(best.0), best.1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_running_cost_is_read_at_each_mark() {
        let run = Run::over(&[1, 5000], |run, range| run.charge(range.map(|_| 0.25))).after(3.0);
        assert_eq!((run.bits, run.running), (10_003.0, vec![5.0, 10_003.0]));
    }

    #[test]
    fn tuning_finds_rates_on_either_side_of_its_start() {
        let (rates, run) = tune([6, 6], |[first, second]| Run {
            bits: f64::from((first.log2() + 11.0).abs() + (second.log2() + 2.0).abs()),
            ..Run::default()
        });
        assert_eq!((rates, run.bits), ([1.0 / 2048.0, 0.25], 0.0));
    }
}
