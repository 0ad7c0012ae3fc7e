//! Learns the linear engine's profiles. Each weight set is a small problem of its own.

mod fit;
mod quantise;
mod sampler;
pub mod shares;
mod train;

pub use fit::fit;
pub use train::train;
