//! Looks at a little of the input, in ways that give the same result on every CPU.

use std::ops::Range;

/// Up to `count` evenly spread pieces of `length` bytes, or all of `data` if it is no longer.
///
/// Each starts at a multiple of 8, so that numbers keep their phase.
pub fn windows(data: &[u8], count: usize, length: usize) -> impl Iterator<Item = &[u8]> + Clone {
    let (count, length) =
        if data.len() <= count * length { (1, data.len()) } else { (count, length) };
    let step = data.len() / count;
    (0..count).map(move |index| &data[(index * step + (step - length) / 2) & !7..][..length])
}

/// One position from each of up to `count` equal parts of `range`.
///
/// The place within a part varies, so that the positions do not fall in step with a period.
pub fn positions(
    range: Range<usize>,
    count: usize,
) -> impl ExactSizeIterator<Item = usize> + Clone {
    let count = count.min(range.len());
    let step = ((range.len() as u64) << 16) / count.max(1) as u64;
    (0..count).map(move |index| {
        let index = index as u64;
        let fraction = (index * index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48;
        range.start + (((index * step) >> 16) + ((fraction * (step >> 16)) >> 16)) as usize
    })
}

pub fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// The logarithm of a positive number, within 0.008. The standard one varies between platforms.
pub fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let fraction = (bits & 0x7f_ffff) as i32 as f32 / (1 << 23) as f32;
    ((bits >> 23) as i32 - 127) as f32 + fraction + 0.346 * fraction * (1.0 - fraction)
}

/// The bits that symbols with these counts take in all, at order 0.
pub fn entropy(counts: &[u32]) -> f32 {
    let total = counts.iter().sum::<u32>() as f32;
    let seen = counts.iter().filter(|&&count| count > 0);
    seen.map(|&count| count as f32 * log2(total / count as f32)).sum()
}

pub fn histogram<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> [u32; 256] {
    let mut counts = [0; 256];
    pieces.flatten().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

/// The first of the items that cost least.
pub fn cheapest<T>(items: impl IntoIterator<Item = (T, f32)>) -> Option<(T, f32)> {
    items.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))
}
