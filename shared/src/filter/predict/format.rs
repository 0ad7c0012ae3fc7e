//! How the bits of a sample map to the integer that is predicted.

use super::fraction::Divisor;
use crate::error::{Result, corrupt, ensure};
use crate::filter::layout::Layout;
use crate::wire::{Cursor, put_varint};

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Unsigned,
    Signed,
    /// Sign and magnitude, mapped so that order is kept.
    Float,
    Fraction(Divisor),
}

#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub layout: Layout,
    pub kind: Kind,
    /// Low bits that are zero in nearly every sample. A fraction has none.
    pub zero_bits: u32,
    /// Bits that mark a missing sample. Only the encoder knows them: it escapes them.
    pub fill: Option<u64>,
}

impl Format {
    /// The integer for a sample's bits, unless they must be escaped.
    #[inline]
    pub fn value(&self, word: u64) -> Option<i64> {
        if Some(word) == self.fill || word & ((1 << self.zero_bits) - 1) != 0 {
            return None;
        }
        let signed = self.layout.extend_sign(word);
        match self.kind {
            Kind::Unsigned => Some((word >> self.zero_bits) as i64),
            Kind::Signed => Some(signed >> self.zero_bits),
            Kind::Float => {
                let magnitude = (word & !self.layout.sign_bit()) >> self.zero_bits;
                Some(magnitude as i64 ^ signed >> 63)
            }
            Kind::Fraction(divisor) => divisor.numerator(word, self.layout.width),
        }
    }

    pub fn value_at(&self, data: &[u8], index: usize) -> Option<i64> {
        self.value(self.layout.read(data, index))
    }

    /// Like [`value_at`](Self::value_at) but faster, as it does not prove that a fraction is exact.
    #[inline]
    pub fn estimate_at(&self, data: &[u8], index: usize) -> Option<i64> {
        let word = self.layout.read(data, index);
        match self.kind {
            Kind::Fraction(divisor) if Some(word) != self.fill => {
                divisor.nearest(word, self.layout.width)
            }
            _ => self.value(word),
        }
    }

    /// The bits for any integer. Those above the sample's width mean nothing.
    #[inline]
    pub fn word(&self, value: i64) -> u64 {
        match self.kind {
            Kind::Unsigned | Kind::Signed => (value as u64) << self.zero_bits,
            Kind::Float => {
                let sign = value >> 63;
                ((value ^ sign) as u64) << self.zero_bits | sign as u64 & self.layout.sign_bit()
            }
            Kind::Fraction(divisor) => divisor.divide(value, self.layout.width),
        }
    }

    pub fn write(&self, side: &mut Vec<u8>) {
        let (kind, parameter) = match self.kind {
            Kind::Unsigned | Kind::Signed => (0, self.zero_bits.into()),
            Kind::Float => (1, self.zero_bits.into()),
            Kind::Fraction(divisor) => (2, divisor.value),
        };
        side.extend([self.layout.width as u8, self.layout.big_endian.into(), kind]);
        put_varint(side, parameter);
    }

    /// Reads as much of a format as [`word`](Self::word) needs.
    pub fn read(side: &mut Cursor) -> Result<Self> {
        let layout = Layout { width: side.count(8)?, phase: 0, big_endian: side.count(1)? == 1 };
        ensure(layout.width > 0, "a sample has no width")?;
        let (kind, zero_bits) = match (side.varint()?, side.varint()?) {
            (0, zero_bits @ ..64) => (Kind::Signed, zero_bits as u32),
            (1, zero_bits @ ..64) => (Kind::Float, zero_bits as u32),
            (2, divisor @ 1..) if matches!(layout.width, 4 | 8) => {
                (Kind::Fraction(Divisor::new(divisor)), 0)
            }
            _ => return Err(corrupt("a sample's format is unknown")),
        };
        Ok(Self { layout, kind, zero_bits, fill: None })
    }
}
