//! Where fixed-width numbers lie in bytes, and how to find that out.

use super::sample::{self, bit_length};

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// Bytes in a number, 1 to 8.
    pub width: usize,
    /// Bytes before the first number.
    pub phase: usize,
    pub big_endian: bool,
}

impl Layout {
    /// Every layout of a width, the most usual first.
    pub fn all(width: usize) -> impl Iterator<Item = Self> {
        let orders = if width == 1 { 1 } else { 2 };
        (0..width * orders).map(move |index| Self {
            width,
            phase: index / orders,
            big_endian: index % orders == 1,
        })
    }

    /// The layout in which numbers differ least from those `lag` numbers before, judged on `probes`.
    ///
    /// That makes the most predictable byte the most significant, and pairs it with the bytes that
    /// carry into it.
    pub fn detect(data: &[u8], width: usize, lag: usize, probes: usize) -> Option<(Self, f32)> {
        let indices: Vec<_> =
            sample::positions(lag..(data.len() / width).checked_sub(1)?, probes).collect();
        if indices.is_empty() {
            return None;
        }
        sample::cheapest(Self::all(width).map(|layout| {
            let bits = indices.iter().map(|&index| {
                layout.distance(layout.read(data, index), layout.read(data, index - lag))
            });
            // Where the data cannot tell, the usual layout should win rather than chance.
            let doubt = 0.04 * f32::from(layout.phase != 0) + 0.01 * f32::from(layout.big_endian);
            (layout, bits.sum::<u32>() as f32 / indices.len() as f32 + doubt)
        }))
    }

    /// The bits in the difference of two numbers. A float's sign counts as one bit.
    fn distance(self, a: u64, b: u64) -> u32 {
        let bits = |difference| bit_length(self.extend_sign(difference).unsigned_abs());
        let difference = a.wrapping_sub(b);
        if self.width < 4 {
            return bits(difference);
        }
        // Round floats end in zeros, which would otherwise pass for the top of the next number.
        let is_float = (0x38..0x48).contains(&(a >> (self.bits() - 8) & 0x7f));
        let zeros = if is_float { difference.trailing_zeros() } else { 0 };
        bits(difference).min(bits(difference ^ self.sign_bit()) + 1).saturating_sub(zeros)
    }

    pub fn bits(self) -> u32 {
        8 * self.width as u32
    }

    pub fn sign_bit(self) -> u64 {
        1 << (self.bits() - 1)
    }

    pub fn extend_sign(self, word: u64) -> i64 {
        (word << self.spare_bits()) as i64 >> self.spare_bits()
    }

    fn spare_bits(self) -> u32 {
        u64::BITS - self.bits()
    }

    /// How many whole numbers `data` holds.
    pub fn count(self, data: &[u8]) -> usize {
        data.len().saturating_sub(self.phase) / self.width
    }

    #[inline]
    pub fn read(self, data: &[u8], index: usize) -> u64 {
        let rest = &data[self.phase + index * self.width..];
        let bytes = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        if self.big_endian {
            u64::from_be_bytes(bytes) >> self.spare_bits()
        } else {
            u64::from_le_bytes(bytes) & u64::MAX >> self.spare_bits()
        }
    }

    /// Eight bytes, of which the first `width` hold the low bits of `word`.
    pub fn bytes(self, word: u64) -> [u8; 8] {
        if self.big_endian { (word << self.spare_bits()).to_be_bytes() } else { word.to_le_bytes() }
    }
}

/// Fewer than eight bytes, followed by zeros.
#[cold]
pub fn padded(bytes: &[u8]) -> [u8; 8] {
    std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}
