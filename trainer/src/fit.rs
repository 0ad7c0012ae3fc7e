//! Training on one block: finds the changes to a profile's weights that are worth transmitting.

use std::f64::consts::LOG2_E;

use premix_shared::logistic::{Delta, Sets, UNIT_WEIGHT};

use crate::Threads;
use crate::objective::{Moment, measure};
use crate::sampler::Recording;
use crate::solver::Solver;
use crate::weights::{Problem, to_floats};

/// About what it costs, in nats, to transmit a change to the base, and to one set.
const BASE_PRICE: f32 = 3.5;
const SET_PRICE: f32 = 7.0;

/// Passes over the samples: for the base, and then for the sets. With none, the sets stay as they are.
#[derive(Clone, Copy, Debug)]
pub struct Passes {
    pub base: usize,
    pub sets: usize,
}

pub struct Fit {
    pub delta: Delta,
    /// The bits that the quantised delta saves on the block, before its own.
    pub saved_bits: f64,
}

/// `scale` is how many times longer the block is than what was recorded.
pub fn fit(recording: &Recording, scale: f32, sets: Sets, weights: &[i8], passes: Passes) -> Fit {
    let mut samples = recording.samples.grouped();
    samples.labels.iter_mut().for_each(|label| label.weight *= scale);
    if samples.labels.is_empty() {
        return Fit { delta: Delta::zero(sets), saved_bits: 0.0 };
    }
    let (solver, threads) = (Solver::Lbfgs, Threads::One);
    let problem = Problem {
        samples: &samples,
        start: to_floats(weights),
        evidence_sets: sets.evidence_sets(),
        caution: [scale, 0.1 * scale],
        solver,
        threads,
    };
    let width = sets.width();
    let mut changes = problem.no_changes();
    let (before, mut curvature) = problem.measure(&changes, Moment::Curvature);
    problem.solve(&mut changes, &(0..width).collect::<Vec<_>>(), &curvature, passes.base, &|_| ());

    let mut noise = problem.no_changes();
    if passes.sets > 0 {
        (curvature, noise) = (
            problem.measure(&changes, Moment::Curvature).1,
            problem.measure(&changes, Moment::Noise).1,
        );
    }
    let stiffness = |index: usize| curvature[index] + problem.prior(index);
    // A variable fitted to a sample seems to gain this much by chance alone, and then loses as much.
    let illusion = |index: usize| noise[index] / stiffness(index);
    let price = |index: usize| illusion(index) + if index < width { BASE_PRICE } else { SET_PRICE };
    let prune = |changes: &mut [f32], free: &mut Vec<usize>| {
        free.retain(|&index| {
            let pays = 0.5 * curvature[index] * changes[index] * changes[index] > price(index);
            changes[index] *= f32::from(u8::from(pays));
            pays
        });
    };

    let mut free: Vec<usize> = (0..width).collect();
    if passes.sets > 0 {
        // A second round finds the weights whose gain the first round's changes uncovered.
        for share in [0.5, 0.8] {
            let gradient = problem.measure(&changes, Moment::Gradient).1;
            let promising = |&index: &usize| {
                0.5 * gradient[index] * gradient[index] / stiffness(index) > share * price(index)
            };
            free = (0..changes.len())
                .filter(|index| changes[*index] != 0.0 || promising(index))
                .collect();
            problem.solve(&mut changes, &free, &curvature, passes.sets * 2 / 5, &|_| ());
            prune(&mut changes, &mut free);
        }
        problem.solve(&mut changes, &free, &curvature, passes.sets / 5, &|_| ());
    }
    prune(&mut changes, &mut free);

    let quantised = |changes: &[f32], step: i16| {
        changes
            .iter()
            .map(|change| (change * UNIT_WEIGHT / f32::from(step)).round() as i8)
            .collect()
    };
    let delta = Delta {
        base: quantised(&changes[..width], 1),
        sparse: quantised(&changes[width..], Delta::SPARSE_STEP),
    };
    let after =
        measure(&samples, &to_floats(&delta.apply(sets, weights)), Moment::Gradient, threads).0;
    let illusions: f32 = free.iter().map(|&index| illusion(index)).sum();
    Fit { delta, saved_bits: (before - after - f64::from(illusions)) * LOG2_E }
}
