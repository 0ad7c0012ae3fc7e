//! Estimates, on a sample, what a format or a predictor would make of the data.

use super::format::Format;
use super::predictor::Predictor;
use super::token::{self, ESCAPE, REPEAT_ESCAPE};
use crate::filter::sample::{self, log2};

/// Bits per byte after plain differences: the entropy of each channel's tokens, and their raw bits.
pub fn format_cost(data: &[u8], format: &Format, channels: usize, probes: usize) -> f32 {
    let layout = format.layout;
    let frames = sample::positions(1..layout.count(data) / channels, probes / channels);
    let mut bits = 0.0;
    for channel in 0..channels {
        let (mut counts, mut raw_bits, mut escaped) = ([0; token::COUNT], 0, 0);
        for index in frames.clone().map(|frame| frame * channels + channel) {
            let word = layout.read(data, index);
            let (token, _, count) =
                match format.value(word) {
                    Some(value) => token::split(value.wrapping_sub(
                        held(data, format, index - channels, channels).unwrap_or(value),
                    )),
                    None if std::mem::replace(&mut escaped, word) == word => (REPEAT_ESCAPE, 0, 0),
                    None => (ESCAPE, 0, layout.bits()),
                };
            counts[usize::from(token)] += 1;
            raw_bits += count;
        }
        // Small samples understate entropy, which would favour having many channels.
        let seen = counts.iter().filter(|&&count| count > 0).count();
        bits += sample::entropy(&counts) + raw_bits as f32 + seen as f32 - 1.0;
    }
    bits / (frames.len() * channels * layout.width) as f32
}

/// Bits per sample that each predictor saves over plain differences, all on the same samples.
///
/// A model that tracks the size of errors pays about the logarithm of each.
pub fn savings(data: &[u8], format: &Format, predictors: &[Predictor], probes: usize) -> Vec<f32> {
    let channels = predictors[0].channels();
    let reach = predictors.iter().map(Predictor::reach).fold(channels, usize::max);
    let indices = sample::positions(reach..format.layout.count(data), probes);
    let total = indices.len().max(1) as f32;
    let mut saved = vec![0.0; predictors.len()];
    for index in indices {
        let Some(value) = format.value_at(data, index) else { continue };
        let past = |back| held(data, format, index - back, channels).unwrap_or(value);
        let bits = |prediction: i64| log2(0.6 + (value.wrapping_sub(prediction) as f32).abs());
        let plain = bits(past(channels));
        for (saved, predictor) in saved.iter_mut().zip(predictors) {
            *saved += (plain - bits(predictor.predict(index % channels, past))) / total;
        }
    }
    saved
}

/// The value that a sample leaves in the history, unless it is deep in a run of escapes.
fn held(data: &[u8], format: &Format, index: usize, channels: usize) -> Option<i64> {
    (0..3).find_map(|frames| format.estimate_at(data, index.checked_sub(frames * channels)?))
}
