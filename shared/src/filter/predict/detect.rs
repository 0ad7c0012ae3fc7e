//! Works out the format, channels and rows of numeric data, and whether prediction pays.

use super::cost::bits_per_byte;
use super::fit::{fit, line_taps, plane_taps};
use super::format::{Format, Kind};
use super::fraction::Divisor;
use super::predictor::Predictor;
use crate::filter::layout::Layout;
use crate::filter::rows::row_length;
use crate::filter::sample::{self, bit_length, cheapest};

const WIDTHS: [usize; 5] = [1, 2, 3, 4, 8];
const MOST_CHANNELS: usize = 16;
/// Below this the predictor's own description outweighs its gain.
const SHORTEST_INPUT: usize = 512;

pub struct Plan {
    pub format: Format,
    pub predictor: Predictor,
    /// Frames in a row.
    pub row: Option<usize>,
}

pub fn plan(data: &[u8]) -> Option<Plan> {
    let counts = sample::histogram(sample::windows(data, 64, 64));
    if data.len() < SHORTEST_INPUT || is_text(&counts) {
        return None;
    }
    let order0 = sample::entropy(&counts) / counts.iter().sum::<u32>() as f32;
    let probes = (data.len() / 256).clamp(256, 16384);
    let (format, channels, plain) = best_format(data, probes.min(2048))?;
    if plain > order0 * 1.15 {
        return None;
    }

    let each = (probes / channels).max(192);
    let fitted = |taps| fit(data, &format, channels, taps, each);
    let mut choices = vec![
        (Predictor::previous(channels), None),
        (fitted(line_taps(channels, 3)), None),
        (fitted(line_taps(channels, 17)), None),
    ];
    let row = find_row(data, &format, channels);
    if let Some(row) = row {
        choices.push((fitted(plane_taps(channels, row)), Some(row)));
    }
    let ((predictor, _), cost) = cheapest(choices.into_iter().map(|(predictor, row)| {
        // Taps cost side bytes and decoding time.
        let taps = predictor.taps.len() as f32;
        let cost = bits_per_byte(data, &format, &predictor, probes + 61) * (1.0 + taps / 2048.0);
        ((predictor, row), cost + taps * channels as f32 * 20.0 / data.len() as f32)
    }))?;
    (cost < order0 * 0.97).then_some(Plan { format, predictor, row })
}

/// Text has next to no control codes, and spaces or line ends that stand out from the next code.
fn is_text(counts: &[u32; 256]) -> bool {
    let count = |bytes: &[u8]| bytes.iter().map(|&byte| counts[usize::from(byte)]).sum::<u32>();
    let controls = counts[..32].iter().sum::<u32>() - count(b"\t\n\r\x1b");
    count(b" \n,") > 8 * (controls + count(b"!+") / 2) + 16
}

/// The format and channel count that leave the least to code after plain differences.
fn best_format(data: &[u8], probes: usize) -> Option<(Format, usize, f32)> {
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
            // Round floats end in zero bytes, which mislead the search for a layout.
            let fractions =
                Layout::all(width).filter_map(|layout| fraction(data, layout, probes / 2));
            choices.extend(fractions.map(|format| (format, channels)));
        }
    }
    let costed = choices.into_iter().flat_map(|(format, channels)| {
        let filled =
            fill(data, &format, probes / 2).map(|word| Format { fill: Some(word), ..format });
        let predictor = Predictor::previous(channels);
        [Some(format), filled].into_iter().flatten().map(move |format| {
            ((format, channels), bits_per_byte(data, &format, &predictor, probes))
        })
    });
    cheapest(costed).map(|((format, channels), cost)| (format, channels, cost))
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

/// Looks for rows in the channel that changes most often.
fn find_row(data: &[u8], format: &Format, channels: usize) -> Option<usize> {
    let frames = format.layout.count(data) / channels;
    let value = |frame, channel| format.value_at(data, frame * channels + channel).unwrap_or(0);
    let activity = |&channel: &usize| {
        let step = |frame| bit_length(value(frame, channel).abs_diff(value(frame - 1, channel)));
        sample::positions(1..frames, 64).map(step).sum::<u32>()
    };
    let channel = (0..channels).max_by_key(activity)?;
    row_length(frames, |frame| value(frame, channel))
}
