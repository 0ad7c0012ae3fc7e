//! Linear mixers that learn after each symbol.

use super::{Mixer, dot, equal_weights};

/// Stands for zero where a weight is only ever multiplied: it keeps floats out of the slow
/// subnormal range, and is too small to change a code length.
const VANISHED: f32 = 1e-24;
/// The online linear mixer's clamp.
const LEAST_WEIGHT: f32 = 1e-4;

fn normalise(weights: &mut [f32]) {
    let scale = weights.iter().sum::<f32>().recip();
    weights.iter_mut().for_each(|weight| *weight *= scale);
}

/// Weights each expert by the probability that it gave everything so far.
pub struct Beta {
    weights: Vec<f32>,
}

impl Beta {
    pub fn new(experts: usize) -> Self {
        Self { weights: equal_weights(experts) }
    }
}

impl Mixer for Beta {
    fn mix(&mut self, chances: &[f32]) -> f32 {
        let mixed = dot(&self.weights, chances);
        for (weight, chance) in self.weights.iter_mut().zip(chances) {
            *weight = (*weight * chance).max(VANISHED);
        }
        normalise(&mut self.weights);
        mixed
    }
}

/// Beta over the recent past.
pub struct AgingBeta {
    costs: Vec<f32>,
    aging: f32,
    rate: f32,
}

impl AgingBeta {
    pub fn new(experts: usize, aging: f32, rate: f32) -> Self {
        Self { costs: vec![0.0; experts], aging, rate }
    }
}

impl Mixer for AgingBeta {
    fn mix(&mut self, chances: &[f32]) -> f32 {
        // Only differences between costs matter, and the costs themselves would underflow.
        let least = self.costs.iter().copied().fold(f32::INFINITY, f32::min);
        let (mut sum, mut total) = (0.0, 0.0);
        for (cost, chance) in self.costs.iter_mut().zip(chances) {
            let weight = (least - *cost).max(VANISHED.log2()).exp2();
            sum += weight * chance;
            total += weight;
            *cost = self.aging * *cost - self.rate * chance.log2();
        }
        sum / total
    }
}

/// Gradient descent on the code length.
pub struct OnlineLinear {
    pub weights: Vec<f32>,
    rate: f32,
}

impl OnlineLinear {
    pub fn new(experts: usize, rate: f32) -> Self {
        Self { weights: equal_weights(experts), rate }
    }

    pub fn predict(&self, chances: &[f32]) -> f32 {
        dot(&self.weights, chances)
    }
}

impl Mixer for OnlineLinear {
    fn mix(&mut self, chances: &[f32]) -> f32 {
        let mixed = self.predict(chances);
        for (weight, chance) in self.weights.iter_mut().zip(chances) {
            *weight = (*weight + self.rate * (chance / mixed - 1.0)).max(LEAST_WEIGHT);
        }
        normalise(&mut self.weights);
        mixed
    }
}

/// A fraction of Beta's step, which needs no normalising.
pub struct SoftBayes {
    weights: Vec<f32>,
    rate: f32,
}

impl SoftBayes {
    pub fn new(experts: usize, rate: f32) -> Self {
        Self { weights: equal_weights(experts), rate }
    }
}

impl Mixer for SoftBayes {
    fn mix(&mut self, chances: &[f32]) -> f32 {
        let mixed = dot(&self.weights, chances);
        // Rounding lets the sum wander a little, which must not pass for compression.
        let sum: f32 = self.weights.iter().sum();
        for (weight, chance) in self.weights.iter_mut().zip(chances) {
            *weight = (*weight + *weight * self.rate * (chance / mixed - 1.0)).max(VANISHED);
        }
        mixed / sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assert_near;

    fn run(mut mixer: impl Mixer) -> [f32; 3] {
        [[0.8, 0.2], [0.5, 0.25], [0.1, 0.6]].map(|chances| mixer.mix(&chances))
    }

    fn varied_chances() -> impl Iterator<Item = [f32; 3]> {
        (0..200).map(|n| [7, 11, 13].map(|step| 0.3 + (n * step % 17) as f32 / 30.0))
    }

    #[test]
    fn beta_is_bayes() {
        // The weights go to 4 : 1, and then to 8 : 1.
        assert_near(&run(Beta::new(2)), &[0.5, 0.45, 1.4 / 9.0]);
    }

    #[test]
    fn aging_discounts_old_costs() {
        // The weights go to 2 : 1, and then to sqrt(2) * sqrt(2) : 1.
        assert_near(&run(AgingBeta::new(2, 0.5, 0.5)), &[0.5, 1.25 / 3.0, 0.8 / 3.0]);
        assert_near(&run(AgingBeta::new(2, 1.0, 1.0)), &run(Beta::new(2)));
    }

    #[test]
    fn online_linear_steps_clamps_and_normalises() {
        // The weights go to 0.56 : 0.44, and then to 0.588205 : 0.404103.
        assert_near(&run(OnlineLinear::new(2, 0.1)), &[0.5, 0.39, 0.303618]);
        let mut hasty = OnlineLinear::new(2, 1.0);
        hasty.mix(&[0.8, 0.2]);
        assert!(hasty.weights[1] > 0.0);
        assert_near(&hasty.weights, &[0.99991, 0.00009]);
    }

    #[test]
    fn soft_bayes_takes_part_of_a_step() {
        // The first weight goes to 0.65, and then to 0.718939.
        assert_near(&run(SoftBayes::new(2, 0.5)), &[0.5, 0.4125, 0.240530]);
    }

    #[test]
    fn soft_bayes_keeps_the_sum_of_its_weights() {
        let mut mixer = SoftBayes::new(3, 0.3);
        for chances in varied_chances() {
            mixer.mix(&chances);
            assert_near(&[mixer.weights.iter().sum()], &[1.0]);
        }
    }

    #[test]
    fn soft_bayes_at_rate_one_is_beta() {
        let (mut soft, mut beta) = (SoftBayes::new(3, 1.0), Beta::new(3));
        for chances in varied_chances() {
            assert_near(&[soft.mix(&chances)], &[beta.mix(&chances)]);
            assert_near(&soft.weights, &beta.weights);
        }
    }
}
