//! Chooses a predictor's taps, and fits its coefficients to a sample.

use super::format::Format;
use super::least_squares::{Equations, MOST_FEATURES, Vector, dot};
use super::predictor::{Predictor, Tap, reach};
use crate::filter::sample::{self, bit_length};

const ROUNDS: usize = 5;
/// Reweighting creeps towards its goal. Going further each round halves the rounds needed.
const OVERSHOOT: f64 = 1.8;
const FINEST_SHIFT: u32 = 14;

/// Neighbours other than the previous sample, as (rows up, columns left), the most useful first.
const PLANE: [(usize, isize); 11] =
    [(1, 0), (1, 1), (1, -1), (0, 2), (2, 0), (2, -1), (1, 2), (2, 1), (1, -2), (0, 3), (2, 2)];

/// Taps along one dimension, reaching `order` frames back at most.
pub fn line_taps(channels: usize, order: usize) -> Vec<Tap> {
    let across = (1..channels.min(4)).map(|back| [back, back + channels]);
    let across = across.chain((channels > 1).then_some([1 + channels, 1 + 2 * channels]));
    let along = (2..=order).map(|back| [back * channels, channels]);
    across.chain(along).take(MOST_FEATURES).collect()
}

pub fn plane_taps(channels: usize, row: usize) -> Vec<Tap> {
    let back = |(up, left): (usize, isize)| (up * row).wrapping_add_signed(left) * channels;
    let mut taps: Vec<_> = PLANE.iter().map(|&place| [back(place), channels]).collect();
    if channels > 1 {
        // How the previous channel has just differed from its own neighbours.
        taps.truncate(9);
        taps.extend([(0, 1), (1, 0), (1, 1), (1, -1)].map(|place| [1, 1 + back(place)]));
    }
    if channels > 2 {
        taps.extend([(0, 1), (1, 0), (1, 1)].map(|place| [2, 2 + back(place)]));
    }
    taps
}

struct Observation {
    features: Vector,
    target: f64,
    /// How much the samples vary hereabouts.
    scale: f64,
}

/// Fits each channel to about `probes` samples.
pub fn fit(
    data: &[u8],
    format: &Format,
    channels: usize,
    taps: Vec<Tap>,
    probes: usize,
) -> Predictor {
    let frames = reach(&taps, channels).div_ceil(channels)..format.layout.count(data) / channels;
    let mut large_step = 0;
    let solutions: Vec<_> = (0..channels)
        .map(|channel| {
            let indices = sample::positions(frames.clone(), probes).map(|f| f * channels + channel);
            let observations: Vec<_> =
                indices.filter_map(|index| observe(data, format, channels, &taps, index)).collect();
            let mut steps: Vec<_> = observations.iter().map(|seen| seen.target.abs()).collect();
            large_step = large_step.max(quantile(&mut steps, 7) as u64);
            least_deviations(&observations)
        })
        .collect();
    // The predicted step, with its fractional bits, has to fit in 64 bits.
    let shift = FINEST_SHIFT.min(62u32.saturating_sub(bit_length(large_step)));
    let fixed = |&real: &f64| (real * f64::from(1 << shift) + 0.5f64.copysign(real)) as i64;
    let coefficients = solutions.iter().map(|all| all[..taps.len()].iter().map(fixed).collect());
    let coefficients = coefficients.collect();
    Predictor::new(taps, coefficients, shift)
}

/// `None` near an escape, and in a flat place, where all coefficients do equally well.
fn observe(
    data: &[u8],
    format: &Format,
    channels: usize,
    taps: &[Tap],
    index: usize,
) -> Option<Observation> {
    let past = |back| format.estimate_at(data, index - back);
    let previous = past(channels)?;
    let target = past(0)?.wrapping_sub(previous) as f64;
    let mut features = Vector::default();
    let (mut sum, mut own_taps) = (0.0, 0);
    for (feature, &[plus, minus]) in features.iter_mut().zip(taps) {
        let taken = if minus == channels { previous } else { past(minus)? };
        *feature = past(plus)?.wrapping_sub(taken) as f64;
        // Another channel may be in other units.
        if minus == channels {
            sum += feature.abs();
            own_taps += 1;
        }
    }
    let scale = 1.0 + sum / f64::from(own_taps.max(1));
    features.iter().any(|&feature| feature != 0.0).then_some(Observation {
        features,
        target,
        scale,
    })
}

/// Reweights towards the least sum of absolute errors, each relative to its local scale, and of
/// logarithms for outliers. That is about what errors cost a model that tracks their size.
fn least_deviations(observations: &[Observation]) -> Vector {
    let mut solution = Vector::default();
    for round in 0..ROUNDS {
        let error = |seen: &Observation| (seen.target - dot(&seen.features, &solution)).abs();
        let errors: Vec<_> = observations.iter().map(error).collect();
        let mut relative: Vec<_> =
            errors.iter().zip(observations).map(|(error, seen)| error / seen.scale).collect();
        // Before there is a fit, errors say little about which samples are outliers.
        let typical = if round == 0 { 4.0 } else { quantile(&mut relative, 4) };
        let mut equations = Equations::default();
        for (seen, error) in observations.iter().zip(errors) {
            // Rounding leaves half a unit of doubt in every error.
            let (error, expected) = (error + 0.5, typical * seen.scale);
            let weight = 1.0 / ((error + expected / 2.0) * (error + expected * 4.0));
            equations.add(&seen.features, seen.target, weight);
        }
        let step = if round == 0 || round == ROUNDS - 1 { 1.0 } else { OVERSHOOT };
        for (old, new) in solution.iter_mut().zip(equations.solve()) {
            *old += step * (new - *old);
        }
    }
    solution
}

fn quantile(values: &mut [f64], eighths: usize) -> f64 {
    let rank = values.len() * eighths / 8;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(rank, f64::total_cmp).1 }
}
