//! Follows an earlier occurrence of the recent bytes, and guesses that it goes on.

use std::hint::select_unpredictable;

use crate::kernel::Kernel;
use crate::memory::Table;

/// Zero bytes before every text, so that looking back needs no special case.
pub const PAD: usize = 64;
/// The size of the table that finds repeats inside one record.
pub const PRIVATE_SLOTS: usize = 512;
/// Candidates are compared over this many bytes.
const VERIFIED: u32 = 32;
const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The next byte according to a match, and above it a state that says how far to trust it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Guess(pub u32);

impl Guess {
    /// The state of a guess that a flag has just shown to be wrong.
    pub const REFUTED: u32 = 15 << 8;

    #[inline(always)]
    pub fn byte(self) -> u8 {
        self.0 as u8
    }

    /// 0 is no match. 1 to 14 are seven lengths, each steady or shaky.
    #[inline(always)]
    pub fn state(self) -> u8 {
        (self.0 >> 8) as u8 % 16
    }
}

const STATE_BY_LENGTH: [u8; 256] = {
    let mut states = [0; 256];
    let mut length = 0;
    while length < 256 {
        states[length] = match length {
            0 => 1,
            1..=3 => 3,
            4..=7 => 5,
            8..=11 => 7,
            12..=19 => 9,
            20..=39 => 11,
            _ => 13,
        };
        length += 1;
    }
    states
};

/// Hashes the last few bytes to a slot of a match table.
#[derive(Clone, Copy)]
pub struct Key {
    order: u32,
    masks: [u64; 3],
    shift: u32,
}

impl Key {
    /// For an `order` of at most 24 bytes.
    pub fn new(order: u8, table_bits: u32) -> Self {
        let order = u32::from(order);
        let mask = |skipped| ((1u128 << (8 * order.saturating_sub(skipped).min(8))) - 1) as u64;
        Self { order, masks: [0, 8, 16].map(mask), shift: 64 - table_bits }
    }

    #[inline(always)]
    pub fn is_used(&self) -> bool {
        self.order > 0
    }

    /// `recent` is the last eight bytes, and `before` is the 32 that precede the newest.
    #[inline(always)]
    fn slot(&self, recent: u64, before: &[u8; 32]) -> usize {
        let mut hash = (recent & self.masks[0]).wrapping_mul(MULTIPLIER);
        if self.order > 8 {
            for (mask, at) in [(self.masks[1], 17), (self.masks[2], 9)] {
                let bytes = u64::from_be_bytes(std::array::from_fn(|i| before[at + i]));
                hash = (hash.rotate_left(32) ^ (bytes & mask)).wrapping_mul(MULTIPLIER);
            }
        }
        (hash >> self.shift) as usize
    }
}

/// The byte that has just been coded, with what came before it.
#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    pub recent: u64,
    pub before: &'a [u8; 32],
    /// The position after the byte.
    pub next: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Matcher {
    /// The position of the guessed byte, or 0.
    from: u32,
    pub length: u32,
    /// One bit for each recent byte, set where the guess was wrong.
    misses: u32,
    slot: usize,
    candidate: u32,
    pub guess: Guess,
}

impl Matcher {
    /// A slot is read one byte after it is hashed, and its candidate is compared a byte later
    /// still, so that both loads are prefetched.
    #[inline(always)]
    pub fn advance<K: Kernel>(
        &mut self,
        kernel: K,
        arrival: Arrival<'_>,
        source: &[u8],
        table: &mut Table<'_, u32>,
        key: &Key,
    ) {
        self.extend(arrival.recent as u8);
        self.consider(kernel, arrival, source, self.candidate.wrapping_add(2), key);
        self.candidate = table[self.slot];
        table.set(self.slot, arrival.next - 1);
        self.slot = key.slot(arrival.recent, arrival.before);
        kernel.prefetch(source.as_ptr().wrapping_add(self.candidate as usize).wrapping_sub(16));
        kernel.prefetch(table.as_ptr().wrapping_add(self.slot));
        self.update_guess(source);
    }

    /// The same without the delay, for a table that is always in the cache.
    #[inline(always)]
    pub fn advance_at_once<K: Kernel>(
        &mut self,
        kernel: K,
        arrival: Arrival<'_>,
        source: &[u8],
        table: &mut [u32],
        key: &Key,
    ) {
        self.extend(arrival.recent as u8);
        let slot = &mut table[key.slot(arrival.recent, arrival.before)];
        self.consider(kernel, arrival, source, std::mem::replace(slot, arrival.next), key);
        self.update_guess(source);
    }

    #[inline(always)]
    fn extend(&mut self, byte: u8) {
        let following = self.from != 0;
        let hit = following & (self.guess.byte() == byte);
        self.length = select_unpredictable(hit, (self.length + 1).min(255), 0);
        self.misses = self.misses << 1 | u32::from(!hit);
        self.from += u32::from(following);
    }

    /// Moves to `candidate` if more of the bytes before it agree.
    #[inline(always)]
    fn consider<K: Kernel>(
        &mut self,
        kernel: K,
        arrival: Arrival<'_>,
        source: &[u8],
        candidate: u32,
        key: &Key,
    ) {
        if self.length >= VERIFIED {
            return;
        }
        // An empty slot is compared with the padding, since a branch here would often be mispredicted.
        let end = (candidate as usize).max(PAD);
        let Some([theirs @ .., last]) =
            source.get(end - 33..end).and_then(<[u8]>::first_chunk::<33>)
        else {
            return;
        };
        let same = 1 + kernel.common_suffix(theirs, arrival.before);
        let better = (end > PAD)
            & (*last == arrival.recent as u8)
            & (same > self.length)
            & (same >= key.order);
        self.from = select_unpredictable(better, candidate, self.from);
        self.length = select_unpredictable(better, same, self.length);
        self.misses = select_unpredictable(better, 0, self.misses);
    }

    #[inline(always)]
    fn update_guess(&mut self, source: &[u8]) {
        // A short match is shaky if it missed often; a long one, if it missed at all.
        let shaky = self.misses.count_ones() > if self.length < 12 { 4 } else { 0 };
        let state = STATE_BY_LENGTH[self.length as usize % 256] + u8::from(shaky);
        let byte = source.get(self.from as usize).copied().unwrap_or(0);
        self.guess =
            Guess(select_unpredictable(self.from == 0, 0, u32::from(state) << 8 | u32::from(byte)));
    }
}
