//! The code length of samples as a function of the weights. It is convex.

use std::ops::Range;

use premix_shared::logistic::node::STATES;

use crate::Threads;
use crate::samples::Samples;
use crate::softplus::softplus;

/// A node is a logit times this.
pub const NODE_UNIT: f32 = 4096.0;
/// Samples are summed in this many parts whatever the thread count, so that sums never vary.
const PARTS: usize = 8;
const BATCH: usize = 64;

/// Weights by set, column and state. A sample's logit uses the sum of its two sets.
pub type Table = Vec<f32>;

#[inline(always)]
pub fn state(node: i16) -> usize {
    node as usize % STATES
}

/// What to sum over the samples, for each weight.
#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Gradient,
    /// The Hessian's diagonal.
    Curvature,
    /// The variance that sampling adds to the gradient.
    Noise,
}

/// Returns the code length in nats, and the moment of each weight. `samples` should be grouped.
pub fn measure(samples: &Samples, table: &[f32], moment: Moment, threads: Threads) -> (f64, Table) {
    let count = samples.labels.len();
    let parts = if threads == Threads::One { 1 } else { PARTS };
    let ranges: Vec<_> =
        (0..parts).map(|part| count * part / parts..count * (part + 1) / parts).collect();
    let measured =
        threads.map(&ranges, |range| measure_part(samples, range.clone(), table, moment));
    let merged = measured.into_iter().reduce(|(nats, mut sums), (more, others)| {
        add(&mut sums, &others);
        (nats + more, sums)
    });
    merged.unwrap_or_default()
}

pub fn add(sums: &mut [f32], values: &[f32]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value;
    }
}

fn measure_part(
    samples: &Samples,
    range: Range<usize>,
    table: &[f32],
    moment: Moment,
) -> (f64, Table) {
    let (columns, width) = (samples.columns, samples.columns * STATES);
    let (mut nats, mut sums) = (0.0, vec![0.0; table.len()]);
    let (mut weights, mut group_sums) =
        (vec![[0.0; STATES]; columns], vec![[0.0; STATES]; columns]);
    let mut nodes = &samples.nodes[range.start * columns..];
    for group in samples.labels[range].chunk_by(|left, right| left.sets == right.sets) {
        let sets =
            group[0].sets.map(|set| usize::from(set) * width..(usize::from(set) + 1) * width);
        weights.as_flattened_mut().copy_from_slice(&table[sets[0].clone()]);
        add(weights.as_flattened_mut(), &table[sets[1].clone()]);
        group_sums.fill([0.0; STATES]);
        for labels in group.chunks(BATCH) {
            let rows;
            (rows, nodes) = nodes.split_at(labels.len() * columns);
            let (mut wrongness, mut losses, mut errors) =
                ([0.0; BATCH], [0.0; BATCH], [0.0; BATCH]);
            for ((wrongness, row), label) in
                wrongness.iter_mut().zip(rows.chunks_exact(columns)).zip(labels)
            {
                *wrongness = dot(row, &weights) * against(label.bit);
            }
            for index in 0..labels.len() {
                (losses[index], errors[index]) = softplus(wrongness[index]);
            }
            nats += f64::from(
                labels.iter().zip(losses).map(|(label, loss)| label.weight * loss).sum::<f32>(),
            );
            for ((row, label), error) in rows.chunks_exact(columns).zip(labels).zip(errors) {
                let sums = row.iter().zip(&mut group_sums);
                if moment == Moment::Gradient {
                    let slope = label.weight * error * against(label.bit);
                    sums.for_each(|(&node, sums)| sums[state(node)] += slope * f32::from(node));
                } else {
                    let spread = if moment == Moment::Noise {
                        (label.weight - 1.0) * error
                    } else {
                        1.0 - error
                    };
                    let factor = label.weight * error * spread / (NODE_UNIT * NODE_UNIT);
                    sums.for_each(|(&node, sums)| {
                        sums[state(node)] += factor * f32::from(node) * f32::from(node)
                    });
                }
            }
        }
        for set in sets {
            add(&mut sums[set], group_sums.as_flattened());
        }
    }
    (nats, sums)
}

/// Turns a sum of weighted nodes into the logit against `bit`.
#[inline(always)]
fn against(bit: bool) -> f32 {
    (1.0 - 2.0 * f32::from(u8::from(bit))) / NODE_UNIT
}

#[inline(always)]
fn dot(row: &[i16], weights: &[[f32; STATES]]) -> f32 {
    row.iter().zip(weights).map(|(&node, weights)| weights[state(node)] * f32::from(node)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::Label;

    #[test]
    fn gradient_and_curvature_match_finite_differences() {
        let mut seed = 7u32;
        let mut random = move || {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            seed >> 16
        };
        let mut label = || Label {
            sets: [random() as u8 % 2, 2],
            bit: random() % 3 == 0,
            weight: 1.0 + (random() % 4) as f32,
        };
        let labels = (0..500).map(|_| label()).collect();
        let samples =
            Samples { columns: 3, labels, nodes: (0..1500).map(|_| random() as i16 / 2).collect() }
                .grouped();
        let table: Table =
            (0..3 * 3 * STATES).map(|_| (random() % 100) as f32 / 200.0 - 0.2).collect();
        let at = |table: &[f32], moment| measure(&samples, table, moment, Threads::All);
        let (gradient, curvature) =
            (at(&table, Moment::Gradient).1, at(&table, Moment::Curvature).1);
        for index in 0..table.len() {
            let [below, above] = [-0.01, 0.01].map(|nudge| {
                let mut nudged = table.clone();
                nudged[index] += nudge;
                at(&nudged, Moment::Gradient)
            });
            assert!(
                (((above.0 - below.0) / 0.02) as f32 - gradient[index]).abs() < 0.05,
                "gradient {index}"
            );
            assert!(
                ((above.1[index] - below.1[index]) / 0.02 - curvature[index]).abs() < 0.1,
                "curvature {index}"
            );
        }
    }
}
