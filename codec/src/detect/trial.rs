//! Codes samples, to learn what the whole would cost.

use std::borrow::Cow;

use premix_shared::error::Result;
use premix_shared::logistic::Layout;

use crate::block::Tuned;
use crate::level::Level;

/// About `bytes` of `body`, in evenly spaced parts that keep their places in the stride.
pub fn excerpt(body: &[u8], bytes: usize, stride: u32, parts: usize) -> Cow<'_, [u8]> {
    if body.len() <= bytes + bytes / 4 {
        return body.into();
    }
    // A part of only a few rows would hide what rows are worth.
    let stride = stride as usize;
    let parts = if bytes / parts >= 4 * stride { parts } else { 1 };
    let unit = if bytes >= stride { stride } else { 1 };
    let length = bytes / parts / unit * unit;
    let part = |index: usize| {
        &body[(body.len() / parts * index + (body.len() / parts - length) / 2) / unit * unit..]
            [..length]
    };
    (0..parts).map(part).collect::<Vec<_>>().concat().into()
}

/// The bits that `sample` takes: as it is, or with weights fitted to a block of that many bytes.
pub fn bits(tuned: &Tuned, sample: &[u8], level: &Level, fitted_to: Option<usize>) -> Result<f64> {
    let table_bits = Layout::table_bits_for(sample.len(), tuned.shape.contexts.len(), 15);
    let layout = Layout::serial(sample.len(), table_bits, level.bypass);
    match fitted_to {
        #[cfg(feature = "fit")]
        Some(whole_bytes) => crate::block::fitted_bits(tuned, layout, sample, whole_bytes),
        _ => Ok(8.0 * tuned.encode(layout, sample)?.concat().len() as f64),
    }
}

pub fn bits_per_byte(tuned: &Tuned, body: &[u8], level: &Level) -> Result<f64> {
    let sample = excerpt(body, level.trial_bytes.max(64 << 10), tuned.shape.stride, 4);
    Ok(bits(tuned, &sample, level, None)? / sample.len().max(1) as f64)
}
