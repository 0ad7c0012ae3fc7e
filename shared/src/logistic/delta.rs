//! Weights fitted to one block, as changes to a profile's.

use super::model::Sets;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delta {
    /// One set, added to every evidence set.
    pub base: Vec<i8>,
    /// A change to each weight, in units of [`Delta::SPARSE_STEP`]. Most are zero.
    pub sparse: Vec<i8>,
}

impl Delta {
    pub const SPARSE_STEP: i16 = 3;

    pub fn zero(sets: Sets) -> Self {
        Self { base: vec![0; sets.width()], sparse: vec![0; sets.count() * sets.width()] }
    }

    pub fn apply(&self, sets: Sets, weights: &[i8]) -> Vec<i8> {
        let base = self
            .base
            .iter()
            .cycle()
            .take(sets.evidence_sets() * sets.width())
            .chain(std::iter::repeat(&0));
        let changed = |((&weight, &sparse), &base): ((&i8, &i8), &i8)| {
            (i16::from(weight) + i16::from(base) + Self::SPARSE_STEP * i16::from(sparse))
                .clamp(-128, 127) as i8
        };
        weights.iter().zip(&self.sparse).zip(base).map(changed).collect()
    }
}
