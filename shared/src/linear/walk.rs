//! The one walk through the linear model that the encoder, the decoder and the trainer share.
//!
//! Everything here is forced inline, to be compiled once for each kernel's CPU features.

use super::blend::{Blending, blended_entry};
use super::cdf::{Cdf, Interval};
use super::model::{Model, ORDERS, Weights, choose_set};
use super::slot::{self, RATE_BITS};
use crate::error::Result;
use crate::hashing::{Addresses, PerInput};
use crate::kernel::{Job, Kernel, Path};
use crate::logistic::Layout;
use crate::memory::Zeroed;
use crate::signal::{WORDS, word};
use crate::tree::Branch;

/// What the model says about one 16-way decision.
pub struct Step<'a> {
    pub cdfs: [&'a Cdf; ORDERS],
    pub set: usize,
    pub weights: &'a Weights,
}

impl Step<'_> {
    /// The leaf's interval in the blend, from its two ends alone.
    #[inline(always)]
    pub fn interval(&self, leaf: usize) -> Interval {
        Interval::of(leaf, |entry| blended_entry(self.cdfs, self.weights, entry))
    }
}

/// What happens at each step: it is coded, decoded or recorded.
///
/// A decoder ignores the leaf that it is offered, and returns the true one.
pub trait Channel {
    fn step(&mut self, blending: impl Blending, step: &Step<'_>, leaf: usize) -> usize;
}

/// One stripe of the input at a time, on its way through the model.
struct Lane<C> {
    addresses: Addresses,
    channel: C,
    position: usize,
    end: usize,
    recent: u32,
    step: usize,
}

struct Walk<'a, C> {
    model: &'a Model,
    layout: Layout,
    source: &'a [u8],
    channels: Vec<C>,
    lines: &'a mut [[Cdf; 2]],
    decoded: &'a mut [u8],
    /// Where the next stripe starts.
    taken: usize,
    dice: u32,
}

/// Runs `source` through the model, with one channel for each lane.
///
/// A decoder gives an empty `source`, and gets the bytes back.
pub fn walk_block<C: Channel>(
    path: Path,
    model: &Model,
    layout: Layout,
    source: &[u8],
    channels: impl IntoIterator<Item = C>,
) -> Result<(Vec<u8>, Vec<C>)> {
    let lines = &mut Zeroed::new(1 << layout.table_bits)?;
    let mut text = vec![0; if source.is_empty() { layout.length } else { 0 }];
    let (decoded, channels) = (&mut text, channels.into_iter().take(layout.lanes).collect());
    let walk = Walk { model, layout, source, channels, lines, decoded, taken: 0, dice: 1 };
    let channels = path.run(walk);
    Ok((text, channels))
}

impl<C: Channel> Job for Walk<'_, C> {
    type Output = Vec<C>;

    #[inline(always)]
    fn run<K: Kernel>(mut self, kernel: K) -> Vec<C> {
        let mut lanes = Vec::new();
        for channel in std::mem::take(&mut self.channels) {
            let addresses = Addresses::default();
            let mut lane = Lane { addresses, channel, position: 0, end: 0, recent: 0, step: 0 };
            self.take_stripe(&mut lane);
            self.aim(kernel, &mut lane);
            lanes.push(lane);
        }
        let mut busy = true;
        while std::mem::take(&mut busy) {
            for lane in &mut lanes {
                if lane.position < lane.end {
                    busy = true;
                    let leaf = self.decide(kernel.blending(), lane);
                    self.move_on(lane, leaf);
                    self.aim(kernel, lane);
                }
            }
        }
        lanes.into_iter().map(|lane| lane.channel).collect()
    }
}

impl<C: Channel> Walk<'_, C> {
    #[inline(always)]
    fn take_stripe(&mut self, lane: &mut Lane<C>) {
        let end = self.layout.length.min(self.taken + self.layout.stripe);
        (lane.position, lane.end, lane.recent) = (self.taken, end, 0);
        self.taken = end;
    }

    /// Finds the lane's next lines. They load while the other lanes work.
    #[inline(always)]
    fn aim<K: Kernel>(&self, kernel: K, lane: &mut Lane<C>) {
        let (mut signals, mut hashes) = ([0; WORDS], PerInput::default());
        signals[word::RECENT] = lane.recent;
        self.model.hasher.hash(kernel, &signals, ORDERS, &mut hashes);
        lane.addresses.aim(kernel, &hashes, ORDERS, lane.step, self.layout.table_bits.into());
        // Order 0 never leaves the cache.
        for &line in &lane.addresses.lines.0[1..ORDERS] {
            kernel.prefetch(self.lines.as_ptr().wrapping_add(line as usize));
        }
    }

    /// Looks up, codes and learns one step.
    #[inline(always)]
    fn decide<B: Blending>(&mut self, blending: B, lane: &mut Lane<C>) -> usize {
        let (model, Addresses { lines, checks }) = (self.model, &lane.addresses);
        let (mut cdfs, mut places, mut states) = ([&Cdf::UNIFORM; ORDERS], [(0, 0); ORDERS], 0);
        for order in 0..ORDERS {
            let line = &self.lines[lines.0[order] as usize];
            let (way, header, cdf) = slot::find(line, checks.0[order]);
            (cdfs[order], places[order]) = (cdf, (way, header));
            states |= slot::state(header) << (4 * order);
        }

        let set = choose_set(states);
        let upcoming = self.source.get(lane.position).copied().unwrap_or_default();
        let offered = model.branches.leaf(lane.step, upcoming) % 16;
        let step = Step { cdfs, set, weights: &model.weights[set] };
        let leaf = lane.channel.step(blending, &step, offered) % 16;

        self.dice = self.dice.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let roll = (self.dice >> (32 - RATE_BITS)) as u16;
        let mut adapted = [Cdf::UNIFORM; ORDERS];
        for order in 0..ORDERS {
            let header = places[order].1;
            let lesson = model.lessons[order][slot::state(header)];
            let header = header + u16::from(roll < lesson.promotion);
            adapted[order] = blending.adapt(cdfs[order], leaf, lesson.rate, header);
        }
        for order in 0..ORDERS {
            self.lines[lines.0[order] as usize][places[order].0] = adapted[order];
        }
        leaf
    }

    #[inline(always)]
    fn move_on(&mut self, lane: &mut Lane<C>, leaf: usize) {
        match self.model.branches.follow(lane.step, leaf) {
            Branch::Step(step) => lane.step = step,
            Branch::Byte(byte) => {
                if let Some(decoded) = self.decoded.get_mut(lane.position) {
                    *decoded = byte;
                }
                (lane.step, lane.recent) = (0, lane.recent << 8 | u32::from(byte));
                lane.position += 1;
                if lane.position == lane.end {
                    self.take_stripe(lane);
                }
            }
        }
    }
}
