//! The linear predictor, and the one walk over samples that both directions make.

use crate::error::{Result, ensure};
use crate::wire::{Cursor, put_varint, unzigzag, zigzag};

pub const MOST_CHANNELS: usize = 64;
const MOST_TAPS: usize = 32;
/// Keeps the history within 8 MB.
pub const FARTHEST: usize = (1 << 20) - 1;

/// The difference between the samples at two distances back.
pub type Tap = [usize; 2];

#[derive(Clone, Debug)]
pub struct Predictor {
    pub taps: Vec<Tap>,
    /// For each channel, a coefficient for each tap.
    pub coefficients: Vec<Vec<i64>>,
    /// The fractional bits of a coefficient.
    pub shift: u32,
}

impl Predictor {
    /// Predicts each sample to equal the one before it in its channel.
    pub fn previous(channels: usize) -> Self {
        Self { taps: Vec::new(), coefficients: vec![Vec::new(); channels], shift: 0 }
    }

    pub fn channels(&self) -> usize {
        self.coefficients.len()
    }

    /// Calls `visit` with the frame, channel and prediction of each sample. It returns the value,
    /// or `None` for an escape.
    #[inline]
    pub fn walk(&self, frames: usize, mut visit: impl FnMut(usize, usize, i64) -> Option<i64>) {
        /// Samples between two moves of the history to the start of its buffer.
        const SLACK: usize = 1 << 18;
        let channels = self.channels();
        let reach = self.taps.iter().flatten().fold(channels, |most, &back| most.max(back));
        let terms: Vec<_> = (0..channels).map(|channel| self.terms(channel, reach)).collect();
        let half = 1 << self.shift >> 1;
        let mut history = vec![0i64; reach + SLACK.min(frames * channels)];
        let mut oldest = 0;
        for frame in 0..frames {
            if oldest + reach + channels > history.len() {
                history.copy_within(oldest..oldest + reach, 0);
                oldest = 0;
            }
            for (channel, terms) in terms.iter().enumerate() {
                let past = &history[oldest..][..reach];
                let sum = terms.iter().fold(half, |sum: i64, &(at, weight)| {
                    sum.wrapping_add(weight.wrapping_mul(past[at]))
                });
                let previous = past[reach - channels];
                let value = visit(frame, channel, previous.wrapping_add(sum >> self.shift));
                history[oldest + reach] = value.unwrap_or(previous);
                oldest += 1;
            }
        }
    }

    /// A channel's taps as one weight for each place among the last `reach` samples, newest last.
    /// Wrapping arithmetic makes the sum the same, for half the loads.
    fn terms(&self, channel: usize, reach: usize) -> Vec<(usize, i64)> {
        let mut weights = std::collections::BTreeMap::<usize, i64>::new();
        for (&[plus, minus], &coefficient) in self.taps.iter().zip(&self.coefficients[channel]) {
            for (back, part) in [(plus, coefficient), (minus, coefficient.wrapping_neg())] {
                let weight = weights.entry(reach - back).or_default();
                *weight = weight.wrapping_add(part);
            }
        }
        weights.into_iter().filter(|&(_, weight)| weight != 0).collect()
    }

    pub fn write(&self, side: &mut Vec<u8>) {
        side.extend([self.channels() as u8, self.shift as u8, self.taps.len() as u8]);
        self.taps.iter().flatten().for_each(|&back| put_varint(side, back as u64));
        self.coefficients.iter().flatten().for_each(|&value| put_varint(side, zigzag(value)));
    }

    pub fn read(side: &mut Cursor) -> Result<Self> {
        let channels = side.count(MOST_CHANNELS)?;
        ensure(channels > 0, "a predictor has no channels")?;
        let shift = side.count(32)? as u32;
        let taps =
            (0..side.count(MOST_TAPS)?).map(|_| Ok([side.count(FARTHEST)?, side.count(FARTHEST)?]));
        let taps: Vec<Tap> = taps.collect::<Result<_>>()?;
        ensure(!taps.as_flattened().contains(&0), "a sample is predicted from itself")?;
        let channel = |_| taps.iter().map(|_| side.varint().map(unzigzag)).collect();
        let coefficients = (0..channels).map(channel).collect::<Result<_>>()?;
        Ok(Self { taps, coefficients, shift })
    }
}
