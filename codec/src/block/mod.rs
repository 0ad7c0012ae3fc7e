//! Blocks: filtered, modelled and coded, each without regard to any other.

mod amendment;
mod decode;
mod encode;
mod engine;
#[cfg(feature = "fit")]
mod fit;
mod linear;
mod payload;
#[cfg(test)]
mod tests;

pub use decode::decode;
pub use encode::{encode, stored};
pub use engine::Tuned;
#[cfg(feature = "fit")]
pub use fit::fitted_bits;
pub use payload::Payload;
