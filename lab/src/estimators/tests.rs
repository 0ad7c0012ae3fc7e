//! Each estimator's values, and how it behaves on the telling input.

use super::*;
use crate::assert_near;

fn trace(name: &str, bits: Option<&str>) -> Trace {
    estimators(bits).unwrap().estimators.into_iter().find(|trace| trace.name == name).unwrap()
}

#[test]
fn each_follows_its_formula() {
    let expected = [
        ("Laplace", [2.0 / 3.0, 0.75, 0.6]),
        ("geometric, shift 2", [0.625, 0.71875, 0.5390625]),
        ("geometric, shift 5", [0.515625, 0.530762, 0.514175]),
        ("window", [0.5, 0.625, 0.5]),
        ("bilateral", [0.5, 0.669380, 0.523248]),
        ("two-speed", [0.570313, 0.624756, 0.526619]),
        ("mixed", [0.570313, 0.633769, 0.524667]),
    ];
    for (name, chances) in expected {
        assert_near(&trace(name, Some("110")).probability[1..], &chances);
    }
    // 1/2 * 2/3 * 1/4.
    assert!((trace("Laplace", Some("110")).cost_bits - 12f64.log2()).abs() < 1e-6);
}

#[test]
fn laplace_is_back_at_a_half_after_ten_of_each() {
    let chances = trace("Laplace", None).probability;
    assert_near(&[chances[10], chances[20]], &[11.0 / 12.0, 0.5]);
}

#[test]
fn geometric_log_odds_climb_by_near_constant_steps() {
    let log_odds = trace("geometric, shift 2", None).log_odds;
    for pair in log_odds[4..=10].windows(2) {
        assert!((pair[1] - pair[0] - (4f32 / 3.0).ln()).abs() < 0.05, "{pair:?}");
    }
}

#[test]
fn the_window_is_clamped() {
    let chances = trace("window", None).probability;
    assert_eq!([chances[10], chances[20]], [0.99, 0.01]);
}

#[test]
fn alternation_fools_shift_2_while_bilateral_settles() {
    let (fast, bilateral) = (trace("geometric, shift 2", None), trace("bilateral", None));
    for seen in 30..40 {
        let next_is_one = seen % 2 == 0;
        assert_eq!(fast.probability[seen] < 0.5, next_is_one, "{seen}");
        assert!((bilateral.probability[seen] - 0.5).abs() < 0.02, "{seen}");
    }
}

#[test]
fn mixed_reacts_to_the_first_zero_faster_than_its_parts() {
    let fall = |name| {
        let chances = trace(name, None).probability;
        chances[10] - chances[11]
    };
    assert!(fall("mixed") > fall("geometric, shift 2").max(fall("geometric, shift 5")));
    let weights = trace("mixed", None).fast_weight;
    assert!(weights[0] == 0.5 && weights[10] > 0.9 && weights[11] < 0.5, "{weights:?}");
}

#[test]
fn a_long_run_leaves_every_cost_finite() {
    let estimates = estimators(Some(&("1".repeat(2000) + "0"))).unwrap();
    assert!(estimates.estimators.iter().all(|trace| trace.cost_bits < 100.0));
}

#[test]
fn anything_but_bits_is_refused() {
    for bits in ["", " ", "0120"] {
        assert_eq!(estimators(Some(bits)).unwrap_err().kind(), ErrorKind::InvalidInput);
    }
}
