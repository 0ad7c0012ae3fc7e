//! Training on one block: finds the weight sets that are worth transmitting.

use premix_shared::error::Result;
use premix_shared::linear::Weights;
use premix_shared::profile::Shape;

use super::quantise::{to_shares, to_weights};
use super::sampler::{Chances, Recording};
use super::shares::{bits, solve};
use crate::Threads;
use crate::piece::Block;
use crate::solver::Solver;

/// The most bits that transmitting a set takes.
const SET_PRICE: f64 = 48.0;
/// The bits that four free weights seem to save on a sample by chance alone, and then lose.
const ILLUSION: f64 = 6.0;
const PASSES: usize = 12;

/// Returns `weights`, with each set replaced where that pays. `block` stands for `whole_bytes`.
pub fn fit(
    block: Block<'_>,
    whole_bytes: usize,
    shape: &Shape,
    weights: &[Weights],
    budget: usize,
) -> Result<Vec<Weights>> {
    let unseen = whole_bytes as f64 / block.body.len() as f64;
    let recording = Recording::new(&[block], shape, weights, budget, Threads::One)?;
    let scale = recording.scale * unseen;
    let fitted = |(samples, old): (&Vec<Chances>, &Weights)| {
        let new = to_weights(solve(samples, to_shares(old), Solver::Lbfgs, PASSES));
        let saved = bits(samples, &to_shares(old)) - bits(samples, &to_shares(&new));
        if saved * scale - ILLUSION * (scale - 1.0) > SET_PRICE { new } else { *old }
    };
    Ok(recording.sets.iter().zip(weights).map(fitted).collect())
}
