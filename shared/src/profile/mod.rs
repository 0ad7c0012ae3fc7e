//! A profile: everything that a decoder needs to know about one kind of data.

mod file;
mod shape;

use serde::{Deserialize, Serialize};

pub use file::{MAX_PROFILE_BYTES, content_hash};
pub use shape::{CLASSES, Context, MAX_INPUTS, MAX_STRIDE, Shape};

use crate::error::{ErrorKind, Result, ensure, error};
use crate::linear;
use crate::logistic::{self, Layout};

/// The most sample bytes that a primer may unpack to.
pub const MAX_PRIMER_BYTES: usize = 16 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Profile {
    pub shape: Shape,
    pub mixer: Mixer,
    /// Present in profiles for records.
    pub primer: Option<Primer>,
}

/// The engine, and its trained weights. New engines go at the end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mixer {
    /// Weights by set, column and node state; 64 is 1.0.
    Logistic(Vec<i8>),
    /// Weights by set and order. Each set sums to 256.
    Linear(Vec<linear::Weights>),
}

/// Sample records, which fill the tables that every other record is coded against.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Primer {
    pub records: u32,
    /// The samples' length, with a newline after each that has none.
    pub length: u32,
    pub table_bits: u8,
    pub bypass: u16,
    /// Out of 65536: that a newline ends its record; that such a newline is part of the record.
    pub end_odds: [u16; 2],
    pub packed: Vec<u8>,
}

impl Primer {
    pub fn layout(&self) -> Layout {
        Layout::serial(self.length as usize, self.table_bits, self.bypass)
    }

    fn check(&self) -> Result<()> {
        if self.length as usize > MAX_PRIMER_BYTES {
            let message =
                format!("the primer needs {} bytes; the limit is {MAX_PRIMER_BYTES}", self.length);
            return Err(error(ErrorKind::LimitExceeded, message));
        }
        self.layout().check()?;
        ensure(
            (1..=self.length).contains(&self.records),
            "the primer's record count is out of range",
        )?;
        ensure(!self.end_odds.contains(&0), "a probability is zero")
    }
}

impl Profile {
    /// Range-checks everything, so that no later use can fail.
    pub fn check(&self) -> Result<()> {
        self.shape.check()?;
        match &self.mixer {
            Mixer::Logistic(weights) => logistic::check(&self.shape, weights)?,
            Mixer::Linear(weights) => {
                ensure(self.primer.is_none(), "a linear profile has a primer")?;
                linear::check(&self.shape, weights)?;
            }
        }
        self.primer.as_ref().map_or(Ok(()), Primer::check)
    }
}
