//! The list of methods that are compared.

use premix_shared::error::Result;
use premix_shared::logistic::Sets;
use premix_shared::profile::Shape;
use premix_trainer::linear::shares;
use premix_trainer::piece::Block;
use premix_trainer::solver::Solver;
use premix_trainer::weights::untrained;

use super::bit_experts::BitExperts;
use super::byte_experts::{ByteExperts, ORDERS};
use super::fitted::fitted;
use super::run::{Run, tune};
use crate::mixers::{
    AgingBeta, Apm, Beta, Fixed, Functional, Logistic, OnlineLinear, Select, SoftBayes,
};

pub struct Method {
    pub name: &'static str,
    /// What was tuned or trained.
    pub settings: Vec<(String, f32)>,
    pub run: Run,
}

fn plain(name: &'static str, run: Run) -> Method {
    Method { name, settings: Vec::new(), run }
}

/// Tunes one rate, from `2^-start`.
fn tuned(name: &'static str, start: i32, run: impl Fn(f32) -> Run) -> Method {
    let ([rate], run) = tune([start], |[rate]| run(rate));
    Method { name, settings: vec![("rate".into(), rate)], run }
}

/// The linear mixers that learn, which suit either kind of expert.
macro_rules! online_linear {
    ($experts:expr, $count:expr) => {{
        // Tuning the costs' scale, and not the rate, makes the two settings nearly independent.
        let settings = |[forgetting, scale]: [f32; 2]| (1.0 - forgetting, 8.0 * scale * forgetting);
        let (best, run) = tune([4, 1], |tuned| {
            let (aging, rate) = settings(tuned);
            $experts.run(AgingBeta::new($count, aging, rate))
        });
        let (aging, rate) = settings(best);
        let settings = vec![("aging".into(), aging), ("rate".into(), rate)];
        [
            plain("Beta", $experts.run(Beta::new($count))),
            Method { name: "Beta with aging", settings, run },
            tuned("online linear", 10, |rate| $experts.run(OnlineLinear::new($count, rate))),
            tuned("Soft Bayes", 8, |rate| $experts.run(SoftBayes::new($count, rate))),
        ]
    }};
}

/// The APM, on the expert that is best alone and on its best partner.
fn apm(experts: &BitExperts) -> Method {
    let best = |pair: &dyn Fn(usize) -> [usize; 2]| {
        let cost = |expert| (experts.trial(Apm::new(pair(expert), 0.02)), expert);
        let costs = (0..experts.count).map(cost);
        costs.min_by(|left, right| left.0.total_cmp(&right.0)).map_or(0, |(_, expert)| expert)
    };
    let first = best(&|expert| [expert, expert]);
    let pair = [first, best(&|expert| [first, expert])];
    tuned("2-D APM, two experts", 7, |rate| experts.run(Apm::new(pair, rate)))
}

pub fn binary(block: &Block<'_>, shape: &Shape, weights: &[i8]) -> Result<Vec<Method>> {
    let (fitted, fitted_bits) = fitted(block, shape, weights)?;
    let experts = BitExperts::record(block, shape, weights)?;
    let equal = untrained(Sets::of(shape));
    let mut methods = vec![
        plain("select", experts.run(Select)),
        plain("fixed", experts.run(Fixed::equal(experts.count))),
        plain("functional, 1/H", experts.run(Functional::InverseEntropy)),
        plain("functional, exp(-H)", experts.run(Functional::ExpEntropy)),
        plain("functional, |p - 1/2|", experts.run(Functional::Distance)),
        apm(&experts),
    ];
    methods.extend(online_linear!(experts, experts.count));
    methods.extend([
        tuned("online logistic", 7, |rate| experts.run(Logistic::new(&equal, rate))),
        tuned("online logistic, from built-in", 8, |rate| {
            experts.run(Logistic::new(weights, rate))
        }),
        plain("static logistic, built-in", experts.run(Logistic::new(weights, 0.0))),
        Method {
            name: "static logistic, fitted",
            settings: vec![("weight bytes".into(), (fitted_bits / 8.0).ceil() as f32)],
            run: experts.run(Logistic::new(&fitted, 0.0)).after(fitted_bits),
        },
    ]);
    Ok(methods)
}

pub fn whole_byte(bytes: &[u8]) -> Vec<Method> {
    /// Each trained weight is sent as a 16-bit fraction.
    const WEIGHT_BITS: f64 = 16.0;
    let experts = ByteExperts::record(bytes);
    let trained = shares::solve(&experts.chances, [1.0 / ORDERS as f32; ORDERS], Solver::Lbfgs, 40);
    let mut methods = vec![plain("fixed", experts.run(Fixed::equal(ORDERS)))];
    methods.extend(online_linear!(experts, ORDERS));
    methods.push(Method {
        name: "static linear, trained",
        settings: (0..).map(|order| format!("w{order}")).zip(trained).collect(),
        run: experts.run(Fixed(trained.into())).after(WEIGHT_BITS * ORDERS as f64),
    });
    methods
}
