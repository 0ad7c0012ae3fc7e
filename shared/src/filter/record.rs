//! Finds the length of fixed-size records.

use super::sample;

const LONGEST: usize = 65535;
/// Lengths up to this are all tried. Longer ones must be nominated by repeats.
const LONGEST_TRIED: usize = 64;
const NOMINEES: usize = 12;
/// How much more often bytes must repeat at a period than at the distances beside it.
const LEAST_PROMINENCE: f32 = 0.04;

/// The shortest period, from 2 to 65535, at which the bytes of `data` clearly tend to repeat.
pub fn record_length(data: &[u8]) -> Option<u32> {
    let longest = LONGEST.min(data.len() / 4);
    let mut lengths: Vec<_> = (2..=LONGEST_TRIED.min(longest)).collect();
    lengths.extend(nominees(data, longest));
    let start = lengths.last()? + 1;
    let rate = |distance| repeat_rate(data, start, distance);
    let near: Vec<_> = (0..=start.min(LONGEST_TRIED + 1)).map(rate).collect();
    let rate = |distance: usize| near.get(distance).copied().unwrap_or_else(|| rate(distance));

    // Runs and smooth data repeat at every short distance. Records repeat at one.
    let prominence = |length: usize| rate(length) - (rate(length - 1) + rate(length + 1)) / 2.0;
    let chance = LEAST_PROMINENCE + 2.0 / (data.len() as f32).sqrt();
    let peaks: Vec<_> = lengths.iter().map(|&length| (length, prominence(length))).collect();
    let (best, height) = peaks.iter().copied().rev().max_by(|a, b| a.1.total_cmp(&b.1))?;
    if height < chance {
        return None;
    }
    // A multiple of the period can score a little better: rows of records, or plain luck.
    let floor = rate(best) - height;
    let is_period = |&length: &usize| {
        best.is_multiple_of(length) && prominence(length).min(rate(length) - floor) >= 0.7 * height
    };
    Some((2..best).find(is_period).unwrap_or(best) as u32)
}

/// The share of sampled bytes from `start` on that equal the byte `distance` before.
fn repeat_rate(data: &[u8], start: usize, distance: usize) -> f32 {
    // Short enough to count in a byte, which vectorises well.
    const PIECE: usize = 128;
    let length = PIECE.min(data.len() - start);
    let pieces =
        sample::positions(start..data.len() - length + 1, (data.len() / PIECE).clamp(1, 96));
    let total = pieces.len() * length;
    let repeats = pieces.map(|at| {
        let pairs = data[at..][..length].iter().zip(&data[at - distance..][..length]);
        u32::from(pairs.fold(0u8, |sum, (a, b)| sum.wrapping_add(u8::from(a == b))))
    });
    repeats.sum::<u32>() as f32 / total as f32
}

/// The most common long distances between one string of three bytes and its next use, ascending.
fn nominees(data: &[u8], longest: usize) -> Vec<usize> {
    let mut votes = vec![0u16; longest + 1];
    for window in sample::windows(data, 1, 3 * LONGEST) {
        let mut last_seen = vec![(0, 0); 1 << 13];
        // A long input can afford to follow only some of the strings.
        let ignored = (window.len() >> 15).next_power_of_two() as u32 - 1;
        let mut string = 0u32;
        for (at, &byte) in window.iter().enumerate() {
            string = (string << 8 | u32::from(byte)) & 0xff_ffff;
            let hash = string.wrapping_mul(0x9e37_79b1);
            if hash >> 16 & ignored != 0 {
                continue;
            }
            let (seen, before) =
                std::mem::replace(&mut last_seen[hash as usize >> 19], (string, at as u32));
            if let Some(count) = votes.get_mut(at - before as usize).filter(|_| seen == string) {
                *count = count.saturating_add(1);
            }
        }
    }
    let mut lengths: Vec<_> = (LONGEST_TRIED + 1..=longest).filter(|&n| votes[n] >= 4).collect();
    lengths.sort_by_key(|&length| std::cmp::Reverse(votes[length]));
    lengths.truncate(NOMINEES);
    lengths.sort_unstable();
    lengths
}
