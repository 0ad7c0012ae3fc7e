//! Ways of mixing. Each is told what the experts gave the outcome, answers with what the mix
//! gave it, and only then learns.

mod apm;
mod logistic;
mod online;
mod stateless;

pub use apm::Apm;
pub use logistic::Logistic;
pub use online::{AgingBeta, Beta, OnlineLinear, SoftBayes};
pub use stateless::{Fixed, Functional, Select};

/// A mixer for any alphabet.
pub trait Mixer {
    fn mix(&mut self, chances: &[f32]) -> f32;
}

/// One binary decision. Chances and logits are those of the bit that occurred.
#[derive(Clone, Copy)]
pub struct Decision<'a> {
    pub bit: bool,
    pub chances: &'a [f32],
    pub logits: &'a [f32],
    /// How much evidence each expert has.
    pub states: &'a [u8],
    /// The two weight sets that the codec would use.
    pub sets: [usize; 2],
}

/// A mixer that needs the alphabet to be binary.
pub trait BitMixer {
    fn mix_bit(&mut self, decision: Decision<'_>) -> f32;
}

impl<M: Mixer> BitMixer for M {
    fn mix_bit(&mut self, decision: Decision<'_>) -> f32 {
        self.mix(decision.chances)
    }
}

fn dot(weights: &[f32], values: &[f32]) -> f32 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

fn equal_weights(experts: usize) -> Vec<f32> {
    vec![1.0 / experts as f32; experts]
}

/// Gives `mixer` one decision, in sets 0 and 1, where every expert's state is 1.
#[cfg(test)]
fn decide(mixer: &mut impl BitMixer, bit: bool, chances: &[f32]) -> f32 {
    let logits: Vec<f32> = chances.iter().copied().map(crate::logit).collect();
    let states = &vec![1; chances.len()];
    mixer.mix_bit(Decision { bit, chances, logits: &logits, states, sets: [0, 1] })
}
