//! Runs a profile's engine over a block's body, in either direction.

use premix_shared::error::Result;
use premix_shared::kernel::Path;
use premix_shared::logistic::{Layout, Model, Sets, walk_block};
use premix_shared::profile::{Mixer, Shape};

use super::{amendment, linear};
use crate::profile::Profile;
use crate::range::{RangeDecoder, RangeEncoder};

/// A profile as one block uses it.
#[derive(Clone)]
pub struct Tuned {
    pub shape: Shape,
    pub mixer: Mixer,
}

impl Tuned {
    pub fn new(profile: &Profile, stride: u32) -> Self {
        let parts = profile.parts();
        Self { shape: Shape { stride, ..parts.shape.clone() }, mixer: parts.mixer.clone() }
    }

    /// Applies the changes that a block transmits. The encoder does so too, from the same bytes.
    pub fn amend(&mut self, amendment: &[u8]) -> Result<()> {
        if amendment.is_empty() {
            return Ok(());
        }
        match &mut self.mixer {
            Mixer::Logistic(weights) => {
                let delta = amendment::decode(amendment, &mut self.shape)?;
                *weights = delta.apply(Sets::of(&self.shape), weights);
                Ok(())
            }
            Mixer::Linear(weights) => linear::amend(weights, amendment),
        }
    }

    /// Returns each lane's stream.
    pub fn encode(&self, layout: Layout, body: &[u8]) -> Result<Vec<Vec<u8>>> {
        match &self.mixer {
            Mixer::Logistic(weights) => {
                let model = Model::new(&self.shape, weights);
                let encoders = std::iter::repeat_with(RangeEncoder::default);
                let (_, encoders) = walk_block(Path::current()?, &model, layout, body, encoders)?;
                Ok(encoders.into_iter().map(RangeEncoder::finish).collect())
            }
            Mixer::Linear(weights) => linear::encode(&self.shape, weights, layout, body),
        }
    }

    pub fn decode(&self, layout: Layout, lanes: &[&[u8]]) -> Result<Vec<u8>> {
        match &self.mixer {
            Mixer::Logistic(weights) => {
                let model = Model::new(&self.shape, weights);
                let decoders = lanes.iter().map(|lane| RangeDecoder::new(lane));
                Ok(walk_block(Path::current()?, &model, layout, &[], decoders)?.0.into_text())
            }
            Mixer::Linear(weights) => linear::decode(&self.shape, weights, layout, lanes),
        }
    }
}
