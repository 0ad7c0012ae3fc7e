//! Batch minimisation with argmin, for any objective.

use std::cell::RefCell;

use argmin::core::{CostFunction, Error, Executor, Gradient};
use argmin::solver::gradientdescent::SteepestDescent;
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;

/// How training descends the gradient.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// L-BFGS, which needs far fewer passes.
    #[default]
    Lbfgs,
    /// Plain gradient descent with a line search.
    GradientDescent,
}

/// Past gradients that L-BFGS remembers.
const MEMORY: usize = 8;

struct Point {
    at: Vec<f32>,
    cost: f64,
    gradient: Vec<f32>,
}

/// argmin asks for the cost and the gradient apart, and one pass gives both.
struct Evaluations<F> {
    objective: F,
    left: usize,
    first_cost: f64,
    latest: Point,
    best: (f64, Vec<f32>),
}

struct Problem<'a, F>(&'a RefCell<Evaluations<F>>);

impl<F: FnMut(&[f32]) -> (f64, Vec<f32>)> Evaluations<F> {
    fn at(&mut self, at: &[f32]) -> Result<&Point, Error> {
        if self.latest.at != at {
            self.left = self.left.checked_sub(1).ok_or_else(|| Error::msg("out of passes"))?;
            let (cost, gradient) = (self.objective)(at);
            // Costs are relative to the first, so that an f32 resolves small gains.
            self.latest = Point { at: at.to_vec(), cost: cost - self.first_cost, gradient };
            if self.latest.cost < self.best.0 {
                self.best = (self.latest.cost, at.to_vec());
            }
        }
        Ok(&self.latest)
    }
}

impl<F: FnMut(&[f32]) -> (f64, Vec<f32>)> CostFunction for Problem<'_, F> {
    type Param = Vec<f32>;
    type Output = f32;

    fn cost(&self, at: &Vec<f32>) -> Result<f32, Error> {
        Ok(self.0.borrow_mut().at(at)?.cost as f32)
    }
}

impl<F: FnMut(&[f32]) -> (f64, Vec<f32>)> Gradient for Problem<'_, F> {
    type Param = Vec<f32>;
    type Gradient = Vec<f32>;

    fn gradient(&self, at: &Vec<f32>) -> Result<Vec<f32>, Error> {
        Ok(self.0.borrow_mut().at(at)?.gradient.clone())
    }
}

impl Solver {
    /// Returns the best point found in `passes` calls of `objective`, which gives cost and gradient.
    pub(crate) fn minimise(
        self,
        start: Vec<f32>,
        passes: usize,
        mut objective: impl FnMut(&[f32]) -> (f64, Vec<f32>),
    ) -> Vec<f32> {
        if start.is_empty() {
            return start;
        }
        let (first_cost, gradient) = objective(&start);
        let latest = Point { at: start.clone(), cost: 0.0, gradient };
        let left = passes.saturating_sub(1);
        let evaluations = RefCell::new(Evaluations {
            objective,
            left,
            first_cost,
            latest,
            best: (0.0, start.clone()),
        });
        let (problem, steps) = (Problem(&evaluations), passes as u64);
        // A run ends in an error when its passes are spent, or when rounding hides all further
        // gain from the line search. Either way the best point stands.
        match self {
            Self::Lbfgs => {
                let solver = LBFGS::new(MoreThuenteLineSearch::new(), MEMORY);
                drop(
                    Executor::new(problem, solver)
                        .configure(|state| state.param(start).max_iters(steps))
                        .run(),
                );
            }
            Self::GradientDescent => {
                let solver = SteepestDescent::new(MoreThuenteLineSearch::new());
                drop(
                    Executor::new(problem, solver)
                        .configure(|state| state.param(start).max_iters(steps))
                        .run(),
                );
            }
        }
        evaluations.into_inner().best.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_solvers_find_the_bottom_of_a_bowl() {
        for solver in [Solver::Lbfgs, Solver::GradientDescent] {
            let found = solver.minimise(vec![0.0, 0.0], 100, |at| {
                let (x, y) = (at[0] - 3.0, at[1] + 1.0);
                (f64::from(x * x + 4.0 * y * y), vec![2.0 * x, 8.0 * y])
            });
            assert!(
                (found[0] - 3.0).abs() < 0.01 && (found[1] + 1.0).abs() < 0.01,
                "{solver:?}: {found:?}"
            );
        }
    }
}
