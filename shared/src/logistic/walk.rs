//! The one walk through the model that the encoder, the decoder and the trainer share.
//!
//! Everything here is forced inline, to be compiled once for each kernel's CPU features.

use std::hint::select_unpredictable;

use super::model::{MAX_PAIRS, Model};
use super::node::{Line, ROLLS};
use super::squash::Probability;
use super::tables::{FLAG_BITS, View};
use crate::hashing::{Addresses, PerInput};
use crate::kernel::{Job, Kernel, Path};
use crate::profile::MAX_INPUTS;
use crate::signal::{Guess, History, Rules, Tracker, WORDS, word};
use crate::tree::{Branch, NO_LEAF};

/// A match must be this long before a flag may replace its byte.
const BYPASS_LENGTH: u32 = 16;
/// Flags are stored XORed with this, their first value, so that zeroed memory is ready to use.
const FIRST_DOUBT: u16 = 6000;
/// With this many lanes, a lane moves on only after the next one's step. Its unpredictable
/// branches are then on values that are long known, and cost less.
const STAGGERED_LANES: usize = 5;

/// What the model says about one 16-way decision.
#[derive(Clone, Default)]
pub struct Step {
    /// Each column's slot, two to a line.
    pub nodes: [Line; MAX_PAIRS],
    /// The mixed logit of each node, for [`squash`](super::squash).
    pub logits: [u16; 16],
    pub sets: [usize; 2],
}

/// What happens at each decision: it is coded, decoded or recorded.
///
/// A decoder ignores the outcome that it is offered, and returns the true one.
pub trait Channel {
    fn flag(&mut self, probability: Probability, bit: bool) -> bool;
    fn step(&mut self, step: &Step, leaf: usize) -> usize;
}

/// One part of the input, on its way through the model.
pub(super) struct Lane<'a, C> {
    pub channel: C,
    /// The bytes still to code; empty when decoding.
    pub source: &'a [u8],
    pub tracker: Tracker,
    /// The position in the text at which the framing is called.
    pub end: u32,
    pub busy: bool,
    hashes: PerInput,
    addresses: Addresses,
    step: usize,
    /// The outcome of a step that the lane has yet to move on from.
    leaf: Option<usize>,
    class: u8,
    /// The flag that was too doubtful to use for this byte, and is to learn from it.
    idle_flag: Option<usize>,
}

impl<'a, C> Lane<'a, C> {
    pub fn new(channel: C, source: &'a [u8], tracker: Tracker, end: usize) -> Self {
        Self {
            channel,
            source,
            busy: (tracker.position as usize) < end,
            tracker,
            end: end as u32,
            hashes: PerInput::default(),
            addresses: Addresses::default(),
            step: 0,
            leaf: None,
            class: 0,
            idle_flag: None,
        }
    }

    /// Past its end, a source reads as the newline that closes a record.
    #[inline(always)]
    fn upcoming(&self) -> u8 {
        self.source.first().copied().unwrap_or(b'\n')
    }
}

/// Decides what follows the end of a lane's text, or a newline in a record.
pub(super) trait Framing<'a, C> {
    /// Returns whether the lane goes on. `overran` says that the byte lay past the source's end.
    fn boundary(
        &mut self,
        index: usize,
        lane: &mut Lane<'a, C>,
        history: &mut History<'_>,
        overran: bool,
    ) -> bool;
}

pub(super) struct Walk<'w, 'a, C> {
    pub model: &'w Model,
    pub view: View<'w>,
    pub lanes: &'w mut [Lane<'a, C>],
    pub framing: &'w mut dyn Framing<'a, C>,
    /// Whether the framing is also called after each newline.
    pub records: bool,
}

impl<C: Channel> Walk<'_, '_, C> {
    pub fn run_on(self, path: Path) {
        path.run(self);
    }
}

impl<C: Channel> Job for Walk<'_, '_, C> {
    type Output = ();

    #[inline(always)]
    fn run<K: Kernel>(self, kernel: K) {
        let Self { model, view, lanes, framing, records } = self;
        let rules = Rules::new(&model.shape, view.layout.match_bits(), records);
        let mut walker =
            Walker { kernel, model, view, framing, records, rules, step: Step::default(), dice: 1 };
        for lane in lanes.iter_mut() {
            walker.start_byte(lane);
        }
        let lag = usize::from(
            lanes.len() >= std::env::var("STAG").map_or(STAGGERED_LANES, |v| v.parse().unwrap()),
        );
        while lanes.iter().any(|lane| lane.busy) {
            for index in 0..lanes.len() {
                if lanes[index].busy {
                    walker.decide(&mut lanes[index]);
                }
                let behind = index.checked_sub(lag).unwrap_or(lanes.len() - 1);
                if let Some(leaf) = lanes[behind].leaf.take() {
                    walker.move_on(behind, &mut lanes[behind], leaf);
                }
            }
        }
    }
}

struct Walker<'w, 'a, K, C> {
    kernel: K,
    model: &'w Model,
    view: View<'w>,
    framing: &'w mut dyn Framing<'a, C>,
    records: bool,
    rules: Rules,
    step: Step,
    dice: u32,
}

impl<'a, K: Kernel, C: Channel> Walker<'_, 'a, K, C> {
    /// Looks up, mixes, codes and learns one step.
    #[inline(always)]
    fn decide(&mut self, lane: &mut Lane<'a, C>) {
        let (kernel, model) = (self.kernel, self.model);
        let pairs = model.sets.inputs.min(MAX_INPUTS) / 2;
        let (lines, _) = lane.addresses.lines.0.as_chunks::<2>();
        let (checks, _) = lane.addresses.checks.0.as_chunks::<2>();

        let mut found = 0;
        for pair in 0..pairs {
            let (slots, others, hits) = kernel.find(&self.view.lines, lines[pair], &checks[pair]);
            if let Some(table) = self.view.lines.writable() {
                kernel.put(others, table, lines[pair], 1);
            }
            kernel.store(slots, &mut self.step.nodes[pair]);
            found += hits;
        }

        let guesses = [lane.tracker.near.guess, lane.tracker.far.guess];
        let leaf_of = |guess: Guess| {
            select_unpredictable(
                guess.state() == 0,
                usize::from(NO_LEAF),
                model.branches.leaf(lane.step, guess.byte()),
            )
        };
        let guessed_leaves = [leaf_of(guesses[0]), leaf_of(guesses[1])];
        let guessed = kernel.guess(guessed_leaves, [guesses[0].state(), guesses[1].state()]);
        kernel.store(guessed, &mut self.step.nodes[pairs]);

        self.step.sets =
            model.sets.choose(found, guesses[0], guessed_leaves[0], lane.class, lane.step);
        let (by_evidence, by_class) =
            (&model.weights[self.step.sets[0]].0, &model.weights[self.step.sets[1]].0);
        let mut sum = kernel.weigh(guessed, &by_evidence[pairs], &by_class[pairs]);
        for pair in 0..pairs {
            let slots = kernel.load(&self.step.nodes[pair]);
            sum = kernel.add(sum, kernel.weigh(slots, &by_evidence[pair], &by_class[pair]));
        }
        self.step.logits = kernel.logits(sum);

        let leaf =
            lane.channel.step(&self.step, model.branches.leaf(lane.step, lane.upcoming()) % 16)
                % 16;
        lane.leaf = Some(leaf);

        if let Some(table) = self.view.lines.writable() {
            self.dice = self.dice.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let roll = (self.dice | 1 << (32 - ROLLS)).leading_zeros() as usize;
            let lesson = kernel.lesson(leaf, roll);
            for (pair, &at) in lines[..pairs].iter().enumerate() {
                let slots = kernel.load(&self.step.nodes[pair]);
                kernel.put(kernel.learn(slots, &lesson, &model.rates[pair]), table, at, 0);
            }
        }
    }

    #[inline(always)]
    fn move_on(&mut self, index: usize, lane: &mut Lane<'a, C>, leaf: usize) {
        let mut byte = match self.model.branches.follow(lane.step, leaf) {
            Branch::Byte(byte) => byte,
            Branch::Step(step) => return self.start_step(lane, step),
        };
        if let Some(flag) = lane.idle_flag.take() {
            self.teach_flag(flag, byte == lane.tracker.near.guess.byte());
        }
        loop {
            lane.tracker.push(self.kernel, &self.rules, &mut self.view.history, byte);
            let overran = lane.source.split_off_first().is_none();
            if lane.tracker.position == lane.end || (self.records && byte == b'\n') {
                lane.busy = self.framing.boundary(index, lane, &mut self.view.history, overran);
                if !lane.busy {
                    return;
                }
            }
            if !self.bypass(lane) {
                return self.start_byte(lane);
            }
            byte = lane.tracker.near.guess.byte();
        }
    }

    /// Deep in a match that rarely fails here, one flag stands for the whole byte.
    #[inline(always)]
    fn bypass(&mut self, lane: &mut Lane<'a, C>) -> bool {
        let near = &lane.tracker.near;
        if self.view.layout.bypass == 0 || near.length < BYPASS_LENGTH {
            return false;
        }
        let context = lane.tracker.signals[word::RECENT] << 8 | u32::from(near.guess.byte());
        let context = context.wrapping_add(u32::from(near.length >= 32).wrapping_mul(0x9E37_79B1));
        let flag = (context.wrapping_mul(0x2C1B_3C6D) >> (32 - FLAG_BITS)) as usize;
        let doubt = self.view.flags[flag] ^ FIRST_DOUBT;
        if doubt >= self.view.layout.bypass {
            lane.idle_flag = Some(flag);
            return false;
        }
        let hit = !lane.channel.flag(doubt, lane.upcoming() != near.guess.byte());
        self.teach_flag(flag, hit);
        if !hit {
            lane.tracker.refute();
        }
        hit
    }

    /// The doubt never reaches 0, which the coder could not represent.
    #[inline(always)]
    fn teach_flag(&mut self, flag: usize, hit: bool) {
        let doubt = self.view.flags[flag] ^ FIRST_DOUBT;
        let doubt = if hit {
            doubt - doubt / 32 - u16::from((5..32).contains(&doubt))
        } else {
            doubt + !doubt / 16
        };
        self.view.flags.set(flag, doubt ^ FIRST_DOUBT);
    }

    #[inline(always)]
    fn start_byte(&mut self, lane: &mut Lane<'a, C>) {
        let selector = usize::from(self.model.shape.selector);
        let value = lane.tracker.signals[selector / 4 % WORDS] >> (selector % 4 * 8);
        lane.class = self.model.classes[usize::from(value as u8)];
        lane.hashes = self.model.hasher.hash(&lane.tracker.signals);
        self.start_step(lane, 0);
    }

    #[inline(always)]
    fn start_step(&mut self, lane: &mut Lane<'a, C>, step: usize) {
        lane.step = step;
        lane.addresses = Addresses::new(&lane.hashes, step, self.view.layout.table_bits.into());
        let table = self.view.lines.as_ptr();
        for lines in
            lane.addresses.lines.0.as_chunks::<2>().0.iter().take(self.model.sets.inputs / 2)
        {
            self.kernel.prefetch(table.wrapping_add(lines[0] as usize));
            self.kernel.prefetch(table.wrapping_add(lines[1] as usize));
        }
    }
}
