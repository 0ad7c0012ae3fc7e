//! Finds the contexts and settings that code held-out data best.
//!
//! A context's nodes depend on neither the weights nor the other contexts. So each candidate is
//! run over the data once, and the choice among them is made on the recorded columns.

mod candidates;
mod forecast;
mod linear_algebra;
mod pool;
mod selection;
pub mod settings;

pub use candidates::Family;
use premix_shared::error::Result;
use premix_shared::profile::{Context, Shape};

use crate::Threads;
use crate::piece::{Piece, Survey};
use pool::Pool;
use selection::Selection;

/// How long to search.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Decisions that candidates are compared on.
    pub samples: usize,
    /// How many of the family's usual contexts to try.
    pub seeds: usize,
    /// Rounds of trying small changes to the best contexts, and how many changes in each.
    pub rounds: usize,
    pub mutations: usize,
    /// The most promising moves that are really tried, at each step.
    pub trials: usize,
    pub threads: Threads,
}

/// What a model must pay for being slower, as shares of its code length.
#[derive(Clone, Copy, Debug)]
pub struct Tolls {
    /// For each group of signals in use.
    pub group: f64,
    /// For each step that a byte takes on average.
    pub step: f64,
    /// For replacing a context of a known profile, in nats.
    pub replacement: f64,
}

impl Tolls {
    /// Small models are chosen for speed.
    pub fn for_inputs(inputs: usize) -> Self {
        let (group, step) = match inputs {
            0..=2 => (0.025, 0.3),
            3..=4 => (0.012, 0.1),
            5..=8 => (0.004, 0.05),
            _ => (0.0005, 0.004),
        };
        Self { group, step, replacement: 0.0 }
    }
}

pub struct Search<'a, P> {
    pool: Pool<'a, P>,
    family: Family,
    effort: Effort,
}

impl<'a, P: Piece> Search<'a, P> {
    /// Records the contexts of `shape`, and the family's usual ones.
    pub fn new(
        pieces: &'a [P],
        shape: &Shape,
        weights: &[i8],
        family: Family,
        effort: Effort,
    ) -> Result<Self> {
        let survey = Survey::new(pieces, shape, weights, effort.samples, effort.threads)?;
        let mut pool = Pool::new(pieces, shape, survey, effort.threads);
        pool.add(family.seeds(), effort.seeds)?;
        Ok(Self { pool, family, effort })
    }

    /// Hides the far match from later selections, or shows it again.
    pub fn allow_far_match(&mut self, allowed: bool) {
        self.pool.columns.far_match = allowed;
    }

    /// The best `inputs` contexts. Those of `start` that stay keep their places.
    pub fn select(
        &mut self,
        start: &[Context],
        inputs: usize,
        tolls: Tolls,
        progress: &dyn Fn(f32),
    ) -> Result<Vec<Context>> {
        let mut selection = Selection::new(&self.pool.columns, start, tolls, self.effort);
        for round in 0..=self.effort.rounds {
            if round > 0 {
                let seed = (round + 100 * inputs) as u64;
                let mutants = self.family.mutants(selection.contexts(&self.pool.columns), seed);
                self.pool.add(mutants.take(50 * self.effort.mutations), self.effort.mutations)?;
            }
            selection.grow(&self.pool.columns, inputs);
            selection.improve(&self.pool.columns);
            progress((round + 1) as f32 / (self.effort.rounds + 1) as f32);
        }
        Ok(selection.contexts(&self.pool.columns))
    }
}
