//! The linear engine: adaptive distributions of five orders, blended with static weights.

pub mod blend;
mod cdf;
mod model;
mod slot;
mod walk;

pub use cdf::{Cdf, Interval, TOTAL, TOTAL_BITS};
pub use model::{Model, ORDERS, SETS, WEIGHT_TOTAL, Weights, check, top_order};
pub use walk::{Channel, Step, walk_block};
