//! Static logistic weights that are fitted to the file, and what it costs to send them.

use std::collections::HashMap;

use premix_shared::error::Result;
use premix_shared::logistic::Sets;
use premix_shared::logistic::node::STATES;
use premix_shared::profile::Shape;
use premix_trainer::fit::{Passes, fit};
use premix_trainer::piece::{Block, Piece};

const SAMPLES: usize = 400_000;

/// The ideal code length of `changes`: a flag for each row that has any, and then those rows'
/// values. Both are coded by their counts so far.
fn bits_to_send(changes: &[i8]) -> f64 {
    let mut bits = 0.0;
    let (mut rows, mut values, mut sent) = ([0.5f64; 2], HashMap::new(), 0.0);
    for row in changes.chunks(STATES) {
        let any = row.iter().any(|&change| change != 0);
        bits -= (rows[usize::from(any)] / (rows[0] + rows[1])).log2();
        rows[usize::from(any)] += 1.0;
        for change in row.iter().filter(|_| any) {
            let count: &mut f64 = values.entry(change).or_insert(1.0 / 256.0);
            bits -= (*count / (sent + 1.0)).log2();
            (*count, sent) = (*count + 1.0, sent + 1.0);
        }
    }
    bits
}

/// Returns the codec's fit of `weights`, and the bits of its changes.
pub fn fitted(block: &Block<'_>, shape: &Shape, weights: &[i8]) -> Result<(Vec<i8>, f64)> {
    let (recording, sets) = (block.record(shape, weights, SAMPLES)?, Sets::of(shape));
    let delta = fit(&recording, 1.0, sets, weights, Passes { base: 12, sets: 20 }).delta;
    Ok((delta.apply(sets, weights), bits_to_send(&delta.base) + bits_to_send(&delta.sparse)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changes_cost_their_flags_and_their_values() {
        // Two empty rows have odds of 1/2 and 3/4.
        assert!((bits_to_send(&[0; 32]) - (8f64 / 3.0).log2()).abs() < 1e-9);
        // A flag; a first value; a new second one, with odds of 1/512.
        assert!((bits_to_send(&[3, -1]) - 18.0).abs() < 1e-9);
    }
}
