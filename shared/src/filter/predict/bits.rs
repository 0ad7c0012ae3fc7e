//! Raw bits, packed from the low end of each byte.

use crate::error::{Result, ensure};
use crate::filter::layout::padded;

pub struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_count: u32,
}

impl BitWriter {
    pub fn after(bytes: Vec<u8>) -> Self {
        Self { bytes, pending: 0, pending_count: 0 }
    }

    /// Appends `count` bits, at most 64. `value` has no higher ones.
    #[inline]
    pub fn put(&mut self, value: u64, count: u32) {
        self.pending |= value << self.pending_count;
        if self.pending_count + count >= 64 {
            self.bytes.extend_from_slice(&self.pending.to_le_bytes());
            self.pending = value.unbounded_shr(64 - self.pending_count);
        }
        self.pending_count = (self.pending_count + count) % 64;
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.extend(&self.pending.to_le_bytes()[..self.pending_count.div_ceil(8) as usize]);
        self.bytes
    }
}

/// Reads zeros past the end, and leaves it to [`finish`](Self::finish) to object.
pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: u64,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// Reads `count` bits, at most 64.
    #[inline]
    pub fn take(&mut self, count: u32) -> u64 {
        if count > 56 {
            return self.take_short(32) | self.take_short(count - 32) << 32;
        }
        self.take_short(count)
    }

    #[inline]
    fn take_short(&mut self, count: u32) -> u64 {
        let rest = self.bytes.get((self.position / 8) as usize..).unwrap_or_default();
        let word = u64::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(|| padded(rest)));
        let value = word >> (self.position % 8) & ((1 << count) - 1);
        self.position += u64::from(count);
        value
    }

    pub fn finish(self) -> Result<()> {
        let all_read = self.position.div_ceil(8) == self.bytes.len() as u64;
        ensure(all_read, "the raw bits do not match their tokens")
    }
}
