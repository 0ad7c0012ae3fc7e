//! Estimates what a format and predictor would make of the data.

use super::format::Format;
use super::predictor::Predictor;
use super::token::{self, ESCAPE, REPEAT_ESCAPE};
use crate::filter::sample;

/// The entropy of each channel's tokens, and their raw bits, for about `probes` samples.
pub fn bits_per_byte(data: &[u8], format: &Format, predictor: &Predictor, probes: usize) -> f32 {
    let (layout, channels) = (format.layout, predictor.channels());
    let reach = predictor.taps.iter().flatten().fold(channels, |most, &back| most.max(back));
    let frames = reach.div_ceil(channels)..layout.count(data) / channels;
    let frames = sample::positions(frames, probes / channels);
    if frames.len() == 0 {
        return f32::INFINITY;
    }
    let mut bits = 0.0;
    for (channel, coefficients) in predictor.coefficients.iter().enumerate() {
        let (mut counts, mut raw_bits, mut escaped) = ([0; token::COUNT], 0, 0);
        for index in frames.clone().map(|frame| frame * channels + channel) {
            let word = layout.read(data, index);
            let (token, count) = match format.value(word) {
                Some(value) => {
                    let past = neighbours(data, format, index, channels);
                    let half = 1 << predictor.shift >> 1;
                    let terms = predictor.taps.iter().zip(coefficients).filter(|term| *term.1 != 0);
                    let sum = terms.fold(half, |sum: i64, (&[plus, minus], coefficient)| {
                        sum.wrapping_add(
                            coefficient.wrapping_mul(past(plus).wrapping_sub(past(minus))),
                        )
                    });
                    let prediction = past(channels).wrapping_add(sum >> predictor.shift);
                    let (token, _, count) = token::split(value.wrapping_sub(prediction));
                    (token, count)
                }
                None if std::mem::replace(&mut escaped, word) == word => (REPEAT_ESCAPE, 0),
                None => (ESCAPE, layout.bits()),
            };
            counts[usize::from(token)] += 1;
            raw_bits += count;
        }
        // Small samples understate entropy, which would favour having many channels.
        let unseen = counts.iter().filter(|&&count| count > 0).count() - 1;
        bits += sample::entropy(&counts) + raw_bits as f32 + unseen as f32;
    }
    bits / (frames.len() * channels * layout.width) as f32
}

/// The values before sample `index`, by distance. An escape takes that of a sample shortly before.
fn neighbours(
    data: &[u8],
    format: &Format,
    index: usize,
    channels: usize,
) -> impl Fn(usize) -> i64 {
    move |back| {
        let earlier =
            |frames| format.value_at(data, (index - back).checked_sub(frames * channels)?);
        (0..4).find_map(earlier).unwrap_or(0)
    }
}
