//! Splits a prediction error into a token, which grows with its size, and raw bits.

use std::hint::select_unpredictable;

use super::bits::BitReader;
use crate::wire::zigzag;

/// Errors below this in size are their own tokens.
const EXACT: u64 = 4;
const FIRST_CLASS: u32 = 7;
/// A sample that has no integer value. Its bits follow raw.
pub const ESCAPE: u8 = 131;
/// The same bits as the channel's last escape.
pub const REPEAT_ESCAPE: u8 = 132;
pub const COUNT: usize = 133;

/// The token, the raw bits, and how many of those there are.
#[inline]
pub fn split(error: i64) -> (u8, u64, u32) {
    let size = error.unsigned_abs();
    let octave = (size | EXACT).ilog2();
    let half = (size >> (octave - 1)) as u32 & 1;
    let low = size & ((1 << (octave - 1)) - 1);
    let class = (FIRST_CLASS + 2 * (octave - 2) + half) as u8;
    // A branch here would often be mispredicted.
    let is_exact = size < EXACT;
    (
        select_unpredictable(is_exact, zigzag(error) as u8, class),
        select_unpredictable(is_exact, 0, low << 1 | u64::from(error < 0)),
        select_unpredictable(is_exact, 0, octave),
    )
}

/// For each token below [`ESCAPE`], the least error that it stands for and its count of raw bits.
const CLASSES: [(i64, u32); ESCAPE as usize] = {
    let mut classes = [(0, 0); ESCAPE as usize];
    let mut token = 0;
    while token < ESCAPE as u32 {
        classes[token as usize] = match token.checked_sub(FIRST_CLASS) {
            None => ((token as i64 >> 1) ^ -(token as i64 & 1), 0),
            Some(class) => ((2 + class as i64 % 2) << (class / 2 + 1), class / 2 + 2),
        };
        token += 1;
    }
    classes
};

/// The error that a token below [`ESCAPE`] stands for.
#[inline]
pub fn join(token: u8, raw: &mut BitReader) -> i64 {
    let (least, count) = CLASSES[usize::from(token)];
    let bits = raw.take(count);
    let sign = -((bits & 1) as i64);
    ((least | (bits >> 1) as i64) ^ sign).wrapping_sub(sign)
}
