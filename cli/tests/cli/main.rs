//! Runs the real binary. One test program links once, which keeps the build short.

mod archives;
mod bench;
mod data;
mod interruptions;
mod lab;
mod options;
mod outputs;
mod readme;
mod records;
mod removal;
mod sandbox;
mod sources;
mod terminals;
mod train;
mod usage;
