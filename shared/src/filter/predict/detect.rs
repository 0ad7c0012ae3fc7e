//! Works out the format and the channels of numeric data.

use super::cost::format_cost;
use super::format::{Format, Kind};
use super::fraction::Divisor;
use crate::filter::layout::Layout;
use crate::filter::sample::{self, cheapest};

const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
const MOST_CHANNELS: usize = 16;

/// The format and channel count that leave the least to code after plain differences.
pub fn best_format(data: &[u8], probes: usize) -> Option<(Format, usize, f32)> {
    let mut choices = Vec::new();
    let frame_lengths = frame_lengths(data, probes);
    for width in WIDTHS {
        let channels = frame_lengths(width);
        let (layout, _) = Layout::detect(data, width, channels, probes)?;
        let words = distinct_words(data, layout, probes / 2);
        let zero_bits = zero_bits(&words, layout);
        let kinds = [Kind::Unsigned, Kind::Signed, Kind::Float];
        let kinds = kinds.into_iter().take(if width < 4 { 2 } else { 3 });
        choices
            .extend(kinds.map(|kind| (Format { layout, kind, zero_bits, fill: None }, channels)));
        if width >= 4 {
            // Exact fractions are better proof of a layout than small differences are.
            let fractions =
                Layout::all(width).filter_map(|layout| fraction(data, layout, probes / 2));
            choices.extend(fractions.map(|format| (format, channels)));
        }
    }
    let costed = choices.into_iter().flat_map(|(format, channels)| {
        let filled =
            fill(data, &format, probes / 2).map(|word| Format { fill: Some(word), ..format });
        [Some(format), filled].into_iter().flatten().map(move |format| {
            let cost = format_cost(data, &format, channels, probes);
            // Halves of numbers can look as cheap as the numbers, but predict worse and code slower.
            ((format, channels, cost), cost * (1.0 + 0.1 / format.layout.width as f32))
        })
    });
    cheapest(costed).map(|(best, _)| best)
}

/// For a width, the number of channels at which bytes differ least from a frame before.
fn frame_lengths(data: &[u8], probes: usize) -> impl Fn(usize) -> usize {
    const REACH: usize = 8 * MOST_CHANNELS;
    let mut costs = [0u32; REACH];
    for at in sample::positions(REACH..data.len(), 4 * probes) {
        for (cost, &earlier) in costs.iter_mut().zip(&data[at - REACH..at]) {
            let size = (data[at].wrapping_sub(earlier) as i8).unsigned_abs();
            // A float's bits are nearly its logarithm.
            *cost += ((1.0 + f32::from(size)).to_bits() - 1f32.to_bits()) >> 16;
        }
    }
    move |width| {
        let cost = |channels: usize| costs[REACH - channels * width] as f32;
        let least = (1..=MOST_CHANNELS).map(cost).fold(f32::INFINITY, f32::min);
        // More channels must be clearly better, as noise lets some multiple win by a little.
        (1..=MOST_CHANNELS).find(|&channels| cost(channels) <= least * 1.04).unwrap_or(1)
    }
}

/// Each word once, so that constant channels and fill values have little say.
fn distinct_words(data: &[u8], layout: Layout, probes: usize) -> Vec<u64> {
    let indices = sample::positions(0..layout.count(data), probes);
    let mut words: Vec<_> = indices.map(|index| layout.read(data, index)).collect();
    words.sort_unstable();
    words.dedup();
    words
}

fn zero_bits(words: &[u64], layout: Layout) -> u32 {
    let misses = |bits| words.iter().filter(|word| word.trailing_zeros() < bits).count();
    let is_common = |&bits: &u32| words.len() >= 8 && misses(bits) <= words.len() / 32;
    (1..layout.bits() - 1).take_while(is_common).last().unwrap_or(0)
}

fn fraction(data: &[u8], layout: Layout, probes: usize) -> Option<Format> {
    // A few words rule out most layouts.
    Divisor::detect(&distinct_words(data, layout, 24), layout.width)?;
    let divisor = Divisor::detect(&distinct_words(data, layout, probes), layout.width)?;
    Some(Format { layout, kind: Kind::Fraction(divisor), zero_bits: 0, fill: None })
}

/// A common word whose value lies far outside the range of the others.
fn fill(data: &[u8], format: &Format, probes: usize) -> Option<u64> {
    let indices = sample::positions(0..format.layout.count(data), probes);
    let values: Vec<_> = indices.filter_map(|index| format.value_at(data, index)).collect();
    [*values.iter().min()?, *values.iter().max()?].into_iter().find_map(|extreme| {
        let others = values.iter().filter(|&&value| value != extreme);
        let gaps = others.map(|value| value.abs_diff(extreme));
        let (nearest, farthest) = (gaps.clone().min()?, gaps.clone().max()?);
        let is_fill = values.len() - gaps.count() >= 2 && nearest > (farthest - nearest) / 2 + 16;
        is_fill.then(|| format.word(extreme) & u64::MAX >> (64 - format.layout.bits()))
    })
}
