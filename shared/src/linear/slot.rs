//! A slot is a [`Cdf`] whose entry 0 is a header: 12 bits of check, and 4 of state.
//!
//! The state is a rough count of the slot's visits. An empty slot is all zeros.

use std::hint::select_unpredictable;

use super::cdf::Cdf;
use crate::logistic::node::PACES;

pub const STATES: usize = 16;
const STATE_BITS: u16 = STATES as u16 - 1;
/// Rates, and the odds of leaving a state, are out of 2 to this power.
pub const RATE_BITS: u32 = 15;

/// The visits that each state stands for. A gap is crossed by chance.
const VISITS: [u32; STATES] = [0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256];
/// By pace, the visits after which a slot learns no more slowly.
const MEMORY: [u32; PACES] = [5, 16, 64, 256];

/// What a visit does to a slot in one state.
#[derive(Clone, Copy)]
pub struct Lesson {
    /// The share that the leaf's [`CERTAIN`](super::cdf::CERTAIN) gets in the blend.
    pub rate: u16,
    pub promotion: u16,
}

impl Lesson {
    /// Until its memory is full, a slot holds the plain frequencies of its leaves.
    pub fn new(pace: u8, state: usize) -> Self {
        let (one, visits) = (1 << RATE_BITS, VISITS[state]);
        let rate = (one - 1) / (visits.min(MEMORY[usize::from(pace)]) + 1);
        let promotion = VISITS.get(state + 1).map_or(0, |next| one / (next - visits));
        Self { rate: rate as u16, promotion: promotion as u16 }
    }
}

#[inline(always)]
pub fn state(header: u16) -> usize {
    usize::from(header & STATE_BITS)
}

/// Looks for `check` in a cache line. Returns the way to write to, the header, and the distribution.
///
/// A new context starts uniform, in place of the less visited slot.
#[inline(always)]
pub fn find(line: &[Cdf; 2], check: u32) -> (usize, u16, &Cdf) {
    let (fresh, first, second) = (check as u16 & !STATE_BITS, line[0].0[0], line[1].0[0]);
    // A match ranks below every mismatch, and mismatches rank by their states.
    let rank =
        |header: u16| select_unpredictable(header ^ fresh <= STATE_BITS, 0, state(header) + 1);
    let way = usize::from(rank(second) < rank(first));
    let header = line[way].0[0];
    let found = header ^ fresh <= STATE_BITS;
    let cdf = select_unpredictable(found, &line[way], &Cdf::UNIFORM);
    (way, select_unpredictable(found, header, fresh), cdf)
}
