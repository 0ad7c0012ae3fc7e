//! Hashes all of a model's contexts at once. The loops are written for the compiler to vectorise.

use crate::profile::{MAX_INPUTS, Shape};
use crate::signal::WORDS;

/// One 32-bit value for each context.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct PerInput(pub [u32; MAX_INPUTS]);

#[derive(Clone)]
struct UsedWord {
    masks: PerInput,
    word: usize,
    multiplier: u32,
}

#[derive(Clone)]
pub struct Hasher {
    used: Vec<UsedWord>,
}

/// Where each context's slot is, and the check that tells it from others there.
#[derive(Clone, Copy, Default)]
pub struct Addresses {
    pub lines: PerInput,
    /// Sixteen bits, and never zero, which marks an empty slot.
    pub checks: PerInput,
}

impl Hasher {
    pub fn new(shape: &Shape) -> Self {
        let mask = |input: usize, word: usize| {
            shape.contexts.get(input).map_or(0, |context| context.mask.0[word])
        };
        let used = (0..WORDS).map(|word| UsedWord {
            masks: PerInput(std::array::from_fn(|input| mask(input, word))),
            word,
            multiplier: 0x9E37_79B1u32.wrapping_pow(2 * word as u32 + 1),
        });
        Self { used: used.filter(|used| used.masks.0 != [0; MAX_INPUTS]).collect() }
    }

    #[inline(always)]
    pub fn hash(&self, signals: &[u32; WORDS]) -> PerInput {
        let mut hashes: [u32; MAX_INPUTS] =
            std::array::from_fn(|input| (input as u32 + 1).wrapping_mul(0x632B_E5AB));
        for used in &self.used {
            let signal = signals[used.word % WORDS];
            for (hash, mask) in hashes.iter_mut().zip(&used.masks.0) {
                let product = (signal & mask).wrapping_mul(used.multiplier);
                *hash = hash.wrapping_add(product ^ product >> 14);
            }
        }
        PerInput(hashes)
    }
}

impl Addresses {
    /// For one step of the tree, in a table of `1 << table_bits` lines.
    #[inline(always)]
    pub fn new(hashes: &PerInput, step: usize, table_bits: u32) -> Self {
        let mut addresses = Self::default();
        for input in 0..MAX_INPUTS {
            let hash = hashes.0[input].wrapping_add((step as u32).wrapping_mul(0x3D4D_51CB));
            let hash = (hash ^ hash >> 15).wrapping_mul(0x2C1B_3C6D);
            addresses.lines.0[input] = hash.wrapping_shr(32 - table_bits);
            addresses.checks.0[input] = hash & 0xffff | 0x8000;
        }
        addresses
    }
}
