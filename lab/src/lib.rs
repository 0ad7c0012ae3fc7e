//! The laboratory: compares ways of mixing predictions, and ways of estimating one.
//!
//! This crate is an internal part of `premix`. Programs use the `premix` crate, never this one.
#![doc(hidden)]

mod chart;
mod compare;
mod estimators;
mod mixers;

pub use compare::{Comparison, compare};
pub use estimators::{Estimates, estimators};

fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

fn logit(probability: f32) -> f32 {
    (probability / (1.0 - probability)).ln()
}

fn to_json(report: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(report).expect("a report has only plain fields") + "\n"
}

#[cfg(test)]
#[track_caller]
fn assert_near(found: &[f32], expected: &[f32]) {
    let near = |(found, expected): (&f32, &f32)| (found - expected).abs() < 1e-4;
    let all_near = found.len() == expected.len() && found.iter().zip(expected).all(near);
    assert!(all_near, "found {found:?}, expected {expected:?}");
}
