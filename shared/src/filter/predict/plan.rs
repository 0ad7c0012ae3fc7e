//! Chooses how to predict the data, if that pays at all.

use super::cost::savings;
use super::detect::best_format;
use super::fit::{fit, line_taps, plane_taps};
use super::format::Format;
use super::predictor::Predictor;
use crate::filter::rows::row_length;
use crate::filter::sample::{self, bit_length, cheapest};

/// Below this the predictor's own description outweighs its gain.
const SHORTEST_INPUT: usize = 512;
/// Bits that a multiplication must save a sample to be worth its decoding time.
const WORK_PRICE: f32 = 0.002;
/// About how many bits a coefficient takes in the side data.
const COEFFICIENT_BITS: f32 = 20.0;
/// About what a sample costs beyond its plain difference, where it is predicted from zeros.
const BLIND_BITS: f32 = 4.0;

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
    let probes = (data.len() / 384).clamp(256, 8192);
    let (format, channels, plain) = best_format(data, probes.min(2048))?;
    if plain > order0 * 1.1 {
        return None;
    }

    let row = find_row(data, &format, channels);
    let mut tap_sets = vec![line_taps(channels, 3), line_taps(channels, 17)];
    tap_sets.extend(row.map(|row| plane_taps(channels, row)));
    let each = (probes / channels).max(192);
    let mut predictors = vec![Predictor::plain(channels)];
    predictors.extend(tap_sets.into_iter().map(|taps| fit(data, &format, channels, taps, each)));

    // Another count of probes, so that they are not the samples that were fitted.
    let saved = savings(data, &format, &predictors, probes + 61);
    let price = WORK_PRICE / channels as f32 + COEFFICIENT_BITS / format.layout.count(data) as f32;
    let costs = predictors.iter().zip(&saved).map(|(predictor, saved)| {
        // Until its farthest tap has a sample, a predictor is far worse than none.
        let blind = predictor.reach() as f32 / format.layout.count(data) as f32;
        predictor.work() as f32 * price - saved + blind * (saved + BLIND_BITS)
    });
    let (best, cost) = cheapest(costs.enumerate())?;
    // A pitch in sound passes for a row length, but the sample above is then a poor guess.
    let above = |row| Predictor::new(vec![[row * channels, channels]], vec![vec![1]; channels], 0);
    let tolerance = 0.6 * format.layout.width as f32;
    let is_row = |&row: &usize| savings(data, &format, &[above(row)], probes)[0] > -tolerance;
    let row = row.filter(|row| best == saved.len() - 1 || is_row(row));
    let predictor = predictors.swap_remove(best);
    let cost = plain + cost / format.layout.width as f32;
    (cost < order0 * 0.97).then_some(Plan { format, predictor, row })
}

/// Text has next to no control codes, and spaces, commas or line ends that stand out.
fn is_text(counts: &[u32; 256]) -> bool {
    let count = |bytes: &[u8]| bytes.iter().map(|&byte| counts[usize::from(byte)]).sum::<u32>();
    let controls = counts[..32].iter().sum::<u32>() - count(b"\t\n\r\x1b");
    let (ascii, total): (u32, u32) = (counts[..128].iter().sum(), counts.iter().sum());
    let breaks_stand_out = count(b" \t\n,") > 8 * controls + 4 * count(b"!+") + 8;
    // UTF-8 has no bytes above F4.
    let is_encoded = ascii * 8 > total * 7 || count(b" ") * 32 > total && counts[0xf5..] == [0; 11];
    controls * 128 < total && breaks_stand_out && is_encoded
}

/// Looks for rows in the channel that changes most often.
fn find_row(data: &[u8], format: &Format, channels: usize) -> Option<usize> {
    let frames = format.layout.count(data) / channels;
    let value = |frame, channel| format.estimate_at(data, frame * channels + channel).unwrap_or(0);
    let activity = |&channel: &usize| {
        let step = |frame| bit_length(value(frame, channel).abs_diff(value(frame - 1, channel)));
        sample::positions(1..frames, 64).map(step).sum::<u32>()
    };
    let channel = (0..channels).max_by_key(activity)?;
    row_length(frames, |frame| value(frame, channel))
}
