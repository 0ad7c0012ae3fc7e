//! The logistic mixer, with the codec's weight selection. At rate 0 it is the static one.

use premix_shared::logistic::UNIT_WEIGHT;
use premix_shared::logistic::node::STATES;

use super::{BitMixer, Decision};
use crate::sigmoid;

/// The codec's coder is never surer than 65535 to 1.
const MOST_LOGIT: f32 = 11.09;

pub struct Logistic {
    /// By set, expert and state. An expert's weight is the sum over the decision's two sets.
    weights: Vec<f32>,
    rate: f32,
}

impl Logistic {
    /// Starts from weights as a profile stores them.
    pub fn new(stored: &[i8], rate: f32) -> Self {
        let weights = stored.iter().map(|&weight| f32::from(weight) / UNIT_WEIGHT).collect();
        Self { weights, rate }
    }
}

impl BitMixer for Logistic {
    fn mix_bit(&mut self, decision: Decision<'_>) -> f32 {
        let experts = decision.logits.len();
        let inputs = decision.logits.iter().zip(decision.states).enumerate().map(
            |(expert, (logit, &state))| {
                let place = |set| (set * experts + expert) * STATES + usize::from(state);
                (logit, decision.sets.map(place))
            },
        );
        let sum: f32 = inputs
            .clone()
            .map(|(logit, [first, second])| (self.weights[first] + self.weights[second]) * logit)
            .sum();
        let mixed = sigmoid(sum.clamp(-MOST_LOGIT, MOST_LOGIT));
        if self.rate > 0.0 {
            // Each of the two sets takes half of the step.
            let step = 0.5 * self.rate * (1.0 - mixed);
            for (logit, places) in inputs {
                places.into_iter().for_each(|place| self.weights[place] += step * logit);
            }
        }
        mixed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assert_near;
    use crate::mixers::decide;

    /// Two experts, whose weights in state 1 are split between two sets.
    fn mixer(weights: [i8; 2], rate: f32) -> Logistic {
        let mut stored = [0; 4 * STATES];
        (0..4).for_each(|row| stored[row * STATES + 1] = weights[row % 2] / 2);
        Logistic::new(&stored, rate)
    }

    fn weight(mixer: &Logistic, expert: usize) -> f32 {
        mixer.weights[expert * STATES + 1] + mixer.weights[(2 + expert) * STATES + 1]
    }

    #[test]
    fn static_weights_multiply_odds() {
        // Odds of 9 to the power 1/2, times odds of 1/4.
        let mut fixed = mixer([32, 64], 0.0);
        assert_near(&[(); 2].map(|()| decide(&mut fixed, true, &[0.9, 0.2])), &[3.0 / 7.0; 2]);
    }

    #[test]
    fn online_weights_step_along_the_gradient() {
        // The steps are 0.1 * 4/7 times ln 9, and times ln 1/4.
        let mut online = mixer([32, 64], 0.1);
        decide(&mut online, true, &[0.9, 0.2]);
        assert_near(&[weight(&online, 0), weight(&online, 1)], &[0.625556, 0.920783]);
    }

    #[test]
    fn a_lone_correct_expert_reaches_one_and_a_clueless_one_never_moves() {
        let mut online = mixer([0, 20], 0.002);
        for index in 0..20_000 {
            let bit = index % 5 != 0;
            decide(&mut online, bit, &[if bit { 0.8 } else { 0.2 }, 0.5]);
        }
        assert!((weight(&online, 0) - 1.0).abs() < 0.01);
        assert_eq!(weight(&online, 1), 20.0 / 64.0);
    }
}
