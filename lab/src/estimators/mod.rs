//! Runs every binary estimator over one string of bits.

mod models;
#[cfg(test)]
mod tests;

use premix_shared::error::{ErrorKind, Result, error};
use serde::Serialize;

use crate::chart::{self, Cell, Line, Panel};
use crate::{logit, to_json};
use models::Estimator;

/// A run of ones, a run of zeros, and then alternation.
const TELLING_BITS: &str = "1111111111 0000000000 10101010101010101010";

#[derive(Debug, Serialize)]
pub struct Estimates {
    bits: String,
    estimators: Vec<Trace>,
}

/// Each list has a value before the first bit, and one after every bit.
#[derive(Debug, Serialize)]
struct Trace {
    name: &'static str,
    cost_bits: f64,
    probability: Vec<f32>,
    log_odds: Vec<f32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fast_weight: Vec<f32>,
}

impl Trace {
    fn new(name: &'static str, estimator: &mut dyn Estimator, bits: &str) -> Self {
        let mut probability = vec![estimator.chance()];
        let mut fast_weight = Vec::from_iter(estimator.fast_weight());
        let mut cost_bits = 0.0;
        for bit in bits.chars().map(|digit| digit == '1') {
            let one = f64::from(estimator.chance());
            cost_bits -= if bit { one } else { 1.0 - one }.log2();
            estimator.learn(bit);
            probability.push(estimator.chance());
            fast_weight.extend(estimator.fast_weight());
        }
        let log_odds = probability.iter().copied().map(logit).collect();
        Self { name, cost_bits, probability, log_odds, fast_weight }
    }
}

/// `bits` is a string of `0` and `1`, in which white space and `_` are ignored.
pub fn estimators(bits: Option<&str>) -> Result<Estimates> {
    let bits = bits.unwrap_or(TELLING_BITS).replace(|c: char| c.is_whitespace() || c == '_', "");
    if let Some(stray) = bits.chars().find(|digit| !matches!(digit, '0' | '1')) {
        let message = format!("the bit string holds {stray:?}; use only 0 and 1");
        return Err(error(ErrorKind::InvalidInput, message));
    }
    if bits.is_empty() {
        return Err(error(ErrorKind::InvalidInput, "the bit string is empty"));
    }
    let traces = models::all().map(|(name, mut model)| Trace::new(name, &mut *model, &bits));
    Ok(Estimates { bits, estimators: traces.into() })
}

impl Estimates {
    pub fn table(&self) -> String {
        let count = self.bits.len();
        let mut table = format!("input: {} (length {count})\n\n", self.bits);
        table += &format!("{:<20}{:>12}{:>10}\n", "estimator", "cost in bits", "per bit");
        for Trace { name, cost_bits, .. } in &self.estimators {
            table += &format!("{name:<20}{cost_bits:>12.2}{:>10.3}\n", cost_bits / count as f64);
        }
        table
    }

    pub fn json(&self) -> String {
        to_json(self)
    }

    pub fn svg(&self) -> String {
        let (mut ones, mut start) = (Vec::new(), 0.0);
        for run in self.bits.as_bytes().chunk_by(PartialEq::eq) {
            let end = start + run.len() as f64;
            ones.extend((run[0] == b'1').then_some(start..end));
            start = end;
        }
        let panel = |title: &str, y_label, y, shown: &[usize], values: fn(&Trace) -> &[f32]| {
            let line = |&index: &usize| {
                let trace = &self.estimators[index];
                let points = (0..).map(f64::from).zip(values(trace).iter().map(|&y| y.into()));
                Line { name: trace.name.into(), colour: index, points: points.collect() }
            };
            Panel {
                title: title.into(),
                x_label: "bits seen (ones are shaded)",
                y_label,
                x: 0.0..self.bits.len() as f64,
                y,
                lines: shown.iter().map(line).collect(),
                shaded: ones.clone(),
            }
        };
        let log_odds = self.estimators.iter().flat_map(|trace| &trace.log_odds);
        let reach = f64::from(log_odds.fold(1.0, |most: f32, value| most.max(value.abs())).ceil());
        let mut panels = Vec::new();
        // Seven lines in one panel would hide each other.
        for (title, shown) in [("Averages", &[0, 3, 4][..]), ("Geometric", &[1, 2, 5, 6])] {
            panels.push(panel(title, "probability of a 1", 0.0..1.0, shown, |t| &t.probability));
            panels.push(panel(title, "log-odds", -reach..reach, shown, |t| &t.log_odds));
        }
        panels.push(panel("Mixed", "weight of shift 2", 0.0..1.0, &[6], |t| &t.fast_weight));
        chart::svg(&panels, 2, Cell { width: 620, height: 280, legend_width: 145 })
    }
}
