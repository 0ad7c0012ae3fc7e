//! A table of probabilities, indexed by two experts' logits.

use super::{BitMixer, Decision, Functional};
use crate::sigmoid;

/// The table has a point at each whole logit up to this, which is the most that a node holds.
const REACH: usize = 8;
const POINTS: usize = 2 * REACH + 1;
/// Keeps a point from becoming certain.
const LEAST_CHANCE: f32 = 1.0 / 65536.0;

pub struct Apm {
    experts: [usize; 2],
    /// The chance of a 1.
    table: [[f32; POINTS]; POINTS],
    rate: f32,
}

impl Apm {
    pub fn new(experts: [usize; 2], rate: f32) -> Self {
        let chance = |point: usize| sigmoid(point as f32 - REACH as f32);
        let table = std::array::from_fn(|row| {
            std::array::from_fn(|column| {
                Functional::InverseEntropy.blend(&[chance(row), chance(column)])
            })
        });
        Self { experts, table, rate }
    }
}

impl BitMixer for Apm {
    fn mix_bit(&mut self, decision: Decision<'_>) -> f32 {
        let (sign, target) =
            if decision.bit { (1.0, 1.0 - LEAST_CHANCE) } else { (-1.0, LEAST_CHANCE) };
        let [rows, columns] = self.experts.map(|expert| {
            let place = (sign * decision.logits[expert] + REACH as f32).max(0.0);
            let below = (place as usize).min(POINTS - 2);
            let beyond = (place - below as f32).min(1.0);
            [(below, 1.0 - beyond), (below + 1, beyond)]
        });
        let mut one = 0.0;
        for (row, row_share) in rows {
            for (column, column_share) in columns {
                let (point, share) = (&mut self.table[row][column], row_share * column_share);
                one += share * *point;
                *point += self.rate * share * (target - *point);
            }
        }
        if decision.bit { one } else { 1.0 - one }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assert_near;
    use crate::mixers::decide;

    #[test]
    fn reads_and_teaches_four_neighbours() {
        // Midway between logits 0 and 1, the points are 0.5, 0.625579 twice, and 0.731059.
        let (mut apm, chance) = (Apm::new([0, 2], 0.4), sigmoid(0.5));
        let first = decide(&mut apm, true, &[chance, 0.01, chance]);
        // Each has moved a tenth of the way to 1.
        let second = decide(&mut apm, false, &[1.0 - chance, 0.01, 1.0 - chance]);
        assert_near(&[first, second], &[0.620554, 0.9 * (1.0 - 0.620554)]);
        assert_near(&[decide(&mut apm, true, &[sigmoid(3.0); 3])], &[0.952574]);
    }
}
