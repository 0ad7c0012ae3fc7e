//! Learns the linear engine's weights.

pub mod shares;
