//! Estimates, from a quadratic model of the code length, what adding or swapping a candidate gains.
//!
//! The model's variables are the candidate's 16 weights, and one scale for each present column.

use premix_shared::logistic::node::STATES;

use super::linear_algebra::invert;
use crate::objective::{NODE_UNIT, state};
use crate::samples::Label;
use crate::softplus::softplus;

/// Room for every column, rounded up for the vector unit.
const COLUMNS: usize = 20;
/// Keeps the matrix invertible where a state never occurs.
const RIDGE: f64 = 8.0;

pub struct Forecaster {
    columns: usize,
    /// For each sample: each column's share of the logit.
    shares: Vec<[f32; COLUMNS]>,
    /// For each sample: the loss's slope and curvature in the logit.
    derivatives: Vec<(f32, f32)>,
    share_slopes: [f64; COLUMNS],
    share_products: [[f32; COLUMNS]; COLUMNS],
}

pub struct Forecast {
    /// Nats gained by adding the candidate.
    pub gain: f64,
    /// Nats then lost by dropping each present column.
    pub losses: Vec<f64>,
}

fn add_scaled(sums: &mut [f32; COLUMNS], factor: f32, values: &[f32; COLUMNS]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

impl Forecaster {
    pub fn new(labels: &[Label], columns: &[&[i16]], weights: &[f32]) -> Self {
        let mut shares = vec![[0.0; COLUMNS]; labels.len()];
        for (index, (column, weights)) in columns.iter().zip(weights.chunks(STATES)).enumerate() {
            for (shares, &node) in shares.iter_mut().zip(*column) {
                shares[index] = weights[state(node)] * f32::from(node) / NODE_UNIT;
            }
        }
        let (mut share_slopes, mut share_products) = ([0.0; COLUMNS], [[0.0; COLUMNS]; COLUMNS]);
        let derive = |(label, shares): (&Label, &[f32; COLUMNS])| {
            let chance = softplus(shares.iter().sum()).1;
            let slope = label.weight * (chance - f32::from(u8::from(label.bit)));
            let curvature = label.weight * chance * (1.0 - chance);
            for index in 0..columns.len() {
                share_slopes[index] += f64::from(slope * shares[index]);
                add_scaled(&mut share_products[index], curvature * shares[index], shares);
            }
            (slope, curvature)
        };
        let derivatives = labels.iter().zip(&shares).map(derive).collect();
        Self { columns: columns.len(), shares, derivatives, share_slopes, share_products }
    }

    pub fn forecast(&self, candidate: &[i16]) -> Forecast {
        let (mut slopes, mut curvatures, mut crossed) =
            ([0.0f32; STATES], [0.0f32; STATES], [[0.0; COLUMNS]; STATES]);
        for ((&node, shares), &(slope, curvature)) in
            candidate.iter().zip(&self.shares).zip(&self.derivatives)
        {
            let logit = f32::from(node) / NODE_UNIT;
            slopes[state(node)] += slope * logit;
            curvatures[state(node)] += curvature * logit * logit;
            add_scaled(&mut crossed[state(node)], curvature * logit, shares);
        }
        // The candidate's own block is diagonal, so it is eliminated first.
        let stiffness = curvatures.map(|curvature| f64::from(curvature) + RIDGE);
        let through = |value: &dyn Fn(usize) -> f32, column: usize| -> f64 {
            (0..STATES)
                .map(|state| {
                    f64::from(value(state)) * f64::from(crossed[state][column]) / stiffness[state]
                })
                .sum()
        };
        let entry = |row: usize, column: usize| {
            let ridge = if row == column {
                RIDGE + 1e-4 * f64::from(self.share_products[row][row])
            } else {
                0.0
            };
            f64::from(self.share_products[row][column]) + ridge
                - through(&|state| crossed[state][row], column)
        };
        let mut inverse: Vec<Vec<f64>> = (0..self.columns)
            .map(|row| (0..self.columns).map(|column| entry(row, column)).collect())
            .collect();
        invert(&mut inverse);
        let gradient: Vec<f64> = (0..self.columns)
            .map(|column| self.share_slopes[column] - through(&|state| slopes[state], column))
            .collect();
        let shrinks: Vec<f64> =
            inverse.iter().map(|row| row.iter().zip(&gradient).map(|(a, b)| a * b).sum()).collect();
        let own: f64 =
            (0..STATES).map(|state| f64::from(slopes[state]).powi(2) / stiffness[state]).sum();
        Forecast {
            gain: 0.5 * (own + shrinks.iter().zip(&gradient).map(|(a, b)| a * b).sum::<f64>()),
            losses: (0..self.columns)
                .map(|column| 0.5 * (1.0 - shrinks[column]).powi(2) / inverse[column][column])
                .collect(),
        }
    }
}
