//! Finds where the kind of data changes, and the built-in profile for each part, from content alone.

mod choose;
mod cuts;
mod noise;
pub mod trial;

use std::ops::Range;

pub use cuts::cuts;
pub use noise::is_noise;
use premix_shared::error::Result;

use crate::level::Level;
use crate::profile::Profile;

/// Splits `data` into blocks, each with its profile, or with none if it will not shrink.
pub fn detect(
    data: &[u8],
    level: &Level,
    fit: bool,
) -> Result<Vec<(Range<usize>, Option<Profile>)>> {
    let mut parts: Vec<(Range<usize>, Option<&str>)> = Vec::new();
    let (ends, mut start) = (cuts(data), 0);
    for &end in ends.iter().chain([&data.len()]) {
        // Byte counts also change inside one kind of data, and a cut there would only lose history.
        let kind = if ends.is_empty() { None } else { choose::rough_kind(&data[start..end])? };
        match parts.last_mut() {
            Some((range, last)) if *last == kind => range.end = end,
            _ => parts.push((start..end, kind)),
        }
        start = end;
    }
    parts
        .into_iter()
        .map(|(range, _)| Ok((range.clone(), choose::profile(&data[range], level, fit)?)))
        .collect()
}
