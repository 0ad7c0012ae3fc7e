//! The linear predictor, and the one walk over samples that both directions make.

use std::collections::BTreeMap;

use crate::error::{Result, ensure};
use crate::wire::{Cursor, put_varint, unzigzag, zigzag};

pub const MOST_CHANNELS: usize = 64;
const MOST_TAPS: usize = 32;
/// Keeps the history within 8 MB.
const FARTHEST: usize = (1 << 20) - 1;

/// The difference between the samples at two distances back.
pub type Tap = [usize; 2];
/// A distance back, and the weight of the sample there.
type Term = (usize, i64);

#[derive(Clone, Debug)]
pub struct Predictor {
    taps: Vec<Tap>,
    /// For each channel, a coefficient for each tap.
    coefficients: Vec<Vec<i64>>,
    /// The fractional bits of a coefficient.
    shift: u32,
    terms: Vec<Vec<Term>>,
}

impl Predictor {
    /// A predictor that adds nothing to the previous sample of the channel.
    pub fn plain(channels: usize) -> Self {
        Self::new(Vec::new(), vec![Vec::new(); channels], 0)
    }

    pub fn new(taps: Vec<Tap>, coefficients: Vec<Vec<i64>>, shift: u32) -> Self {
        let terms = coefficients.iter().map(|channel| terms(&taps, channel)).collect();
        Self { taps, coefficients, shift, terms }
    }

    pub fn channels(&self) -> usize {
        self.coefficients.len()
    }

    /// How many samples back it looks.
    pub fn reach(&self) -> usize {
        reach(&self.taps, self.channels())
    }

    /// The multiplications that a frame takes.
    pub fn work(&self) -> usize {
        self.terms.iter().map(Vec::len).sum()
    }

    /// Predicts a sample from `past`, which gives the value at a distance before it.
    #[inline]
    pub fn predict(&self, channel: usize, past: impl Fn(usize) -> i64) -> i64 {
        let add =
            |sum: i64, &(back, weight): &Term| sum.wrapping_add(weight.wrapping_mul(past(back)));
        let (fours, rest) = self.terms[channel].as_chunks::<4>();
        let sum = fours.iter().fold(1 << self.shift >> 1, |sum, four| four.iter().fold(sum, add));
        past(self.channels()).wrapping_add(rest.iter().fold(sum, add) >> self.shift)
    }

    /// Calls `visit` with the frame, channel and prediction of each sample. It returns the value,
    /// or `None` for an escape.
    #[inline]
    pub fn walk(&self, frames: usize, mut visit: impl FnMut(usize, usize, i64) -> Option<i64>) {
        let (channels, reach) = (self.channels(), self.reach());
        // Newest first, so that a distance is an index. It moves up when it runs out of room.
        let room = channels + reach.clamp(1 << 12, 1 << 18);
        let mut history = vec![0i64; room + reach + 1];
        let mut now = room;
        for frame in 0..frames {
            if now < channels {
                history.copy_within(now..=now + reach, room);
                now = room;
            }
            for channel in 0..channels {
                let past = &mut history[now..];
                let value = visit(frame, channel, self.predict(channel, |back| past[back]));
                past[0] = value.unwrap_or(past[channels]);
                now -= 1;
            }
        }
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
        Ok(Self::new(taps, coefficients, shift))
    }
}

pub fn reach(taps: &[Tap], channels: usize) -> usize {
    taps.iter().flatten().fold(channels, |most, &back| most.max(back))
}

/// One weight for each distance, the nearest last as its sample is ready last. Wrapping arithmetic
/// makes the sum the same as that of the taps, for half the loads.
fn terms(taps: &[Tap], coefficients: &[i64]) -> Vec<Term> {
    let mut weights = BTreeMap::<usize, i64>::new();
    for (&[plus, minus], &coefficient) in taps.iter().zip(coefficients) {
        for (back, part) in [(plus, coefficient), (minus, coefficient.wrapping_neg())] {
            let weight = weights.entry(back).or_default();
            *weight = weight.wrapping_add(part);
        }
    }
    weights.into_iter().rev().filter(|&(_, weight)| weight != 0).collect()
}
