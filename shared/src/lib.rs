//! The profile, and the model that it drives.
//!
//! This crate is an internal part of `premix`. Programs use the `premix` crate, never this one.
#![doc(hidden)]

pub mod error;
pub mod filter;
pub mod wire;
