//! Estimators of the chance of a 1, as filters over the bits so far.

use std::collections::VecDeque;

use crate::mixers::{Mixer, OnlineLinear};

const FAST_SHIFT: u32 = 2;
const SLOW_SHIFT: u32 = 5;
/// Estimators that could be certain stay this far from it.
const MARGIN: f32 = 0.01;

pub trait Estimator {
    fn chance(&self) -> f32;
    fn learn(&mut self, bit: bool);

    /// The fast part's weight, where that changes.
    fn fast_weight(&self) -> Option<f32> {
        None
    }
}

pub fn all() -> [(&'static str, Box<dyn Estimator>); 7] {
    let parts = || [FAST_SHIFT, SLOW_SHIFT].map(Geometric::new);
    [
        ("Laplace", Box::new(Laplace::default())),
        ("geometric, shift 2", Box::new(Geometric::new(FAST_SHIFT))),
        ("geometric, shift 5", Box::new(Geometric::new(SLOW_SHIFT))),
        ("window", Box::new(Window::default())),
        ("bilateral", Box::new(Bilateral::default())),
        ("two-speed", Box::new(TwoSpeed(parts()))),
        ("mixed", Box::new(Mixed { parts: parts(), mixer: OnlineLinear::new(2, Mixed::RATE) })),
    ]
}

#[derive(Default)]
struct Laplace {
    counts: [u32; 2],
}

impl Estimator for Laplace {
    fn chance(&self) -> f32 {
        const PSEUDO_COUNT: f32 = 1.0;
        let [zeros, ones] = self.counts.map(|count| count as f32 + PSEUDO_COUNT);
        ones / (zeros + ones)
    }

    fn learn(&mut self, bit: bool) {
        self.counts[usize::from(bit)] += 1;
    }
}

struct Geometric {
    chance: f32,
    shift: u32,
}

impl Geometric {
    fn new(shift: u32) -> Self {
        Self { chance: 0.5, shift }
    }
}

impl Estimator for Geometric {
    fn chance(&self) -> f32 {
        self.chance
    }

    fn learn(&mut self, bit: bool) {
        // The limit of a 16-bit probability. A long run would otherwise round to certainty.
        const LEAST: f32 = 1.0 / 65536.0;
        let step = (f32::from(bit) - self.chance) / (1 << self.shift) as f32;
        self.chance = (self.chance + step).clamp(LEAST, 1.0 - LEAST);
    }
}

/// The last 8 bits, newest lowest.
struct Window(u8);

impl Default for Window {
    fn default() -> Self {
        Self(0b1010_1010)
    }
}

impl Estimator for Window {
    fn chance(&self) -> f32 {
        (self.0.count_ones() as f32 / 8.0).clamp(MARGIN, 1.0 - MARGIN)
    }

    fn learn(&mut self, bit: bool) {
        self.0 = self.0 << 1 | u8::from(bit);
    }
}

/// Smooths over time, but not across an edge.
struct Bilateral {
    window: Window,
    /// Means of 4 bits, newest first.
    averages: VecDeque<f32>,
}

impl Bilateral {
    /// The age, and the distance from the newest average, that each cut a weight by `e`.
    const AGE: f32 = 8.0;
    const DISTANCE: f32 = 0.2;
    /// Older averages weigh next to nothing.
    const MEMORY: usize = 128;
}

impl Default for Bilateral {
    fn default() -> Self {
        Self { window: Window::default(), averages: [0.5].into() }
    }
}

impl Estimator for Bilateral {
    fn chance(&self) -> f32 {
        let (mut sum, mut total) = (0.0, 0.0);
        for (age, average) in self.averages.iter().enumerate() {
            let distance = (average - self.averages[0]).abs();
            let weight = (-(age as f32) / Self::AGE - distance / Self::DISTANCE).exp();
            sum += weight * average;
            total += weight;
        }
        (sum / total).clamp(MARGIN, 1.0 - MARGIN)
    }

    fn learn(&mut self, bit: bool) {
        self.window.learn(bit);
        self.averages.push_front((self.window.0 & 15).count_ones() as f32 / 4.0);
        self.averages.truncate(Self::MEMORY);
    }
}

struct TwoSpeed([Geometric; 2]);

impl Estimator for TwoSpeed {
    fn chance(&self) -> f32 {
        (self.0[0].chance + self.0[1].chance) / 2.0
    }

    fn learn(&mut self, bit: bool) {
        self.0.iter_mut().for_each(|part| part.learn(bit));
    }
}

struct Mixed {
    parts: [Geometric; 2],
    mixer: OnlineLinear,
}

impl Mixed {
    /// High, so that the weights cross their whole range within a few bits.
    const RATE: f32 = 0.5;
}

impl Estimator for Mixed {
    fn chance(&self) -> f32 {
        self.mixer.predict(&self.parts.each_ref().map(Geometric::chance))
    }

    fn learn(&mut self, bit: bool) {
        let of_bit = |part: &Geometric| if bit { part.chance } else { 1.0 - part.chance };
        self.mixer.mix(&self.parts.each_ref().map(of_bit));
        self.parts.iter_mut().for_each(|part| part.learn(bit));
    }

    fn fast_weight(&self) -> Option<f32> {
        Some(self.mixer.weights[0])
    }
}
