//! Walks one block, cut into lanes.

use std::ops::Range;

use super::model::Model;
use super::tables::{Layout, Tables};
use super::walk::{Channel, Lane, Walk};
use crate::error::Result;
use crate::kernel::Path;
use crate::signal::{PAD, Tracker};

/// Equal parts of `length` bytes. Each starts on a whole stride, so that phases agree.
pub fn lane_ranges(length: usize, lanes: usize, stride: u32) -> impl Iterator<Item = Range<usize>> {
    let part = length / lanes / stride as usize * stride as usize;
    (1..=lanes).map(move |lane| (lane - 1) * part..if lane == lanes { length } else { lane * part })
}

/// Runs `source` through the model, with one channel for each lane.
///
/// A decoder gives an empty `source`, and finds the bytes in the tables that come back.
pub fn walk_block<C: Channel>(
    path: Path,
    model: &Model,
    layout: Layout,
    source: &[u8],
    channels: impl IntoIterator<Item = C>,
) -> Result<(Tables, Vec<C>)> {
    let mut tables = Tables::new(&model.shape, layout)?;
    let lane = |(range, channel): (Range<usize>, C)| {
        let tracker = Tracker::new(PAD + range.start, 0);
        Lane::new(channel, source.get(range.clone()).unwrap_or_default(), tracker, PAD + range.end)
    };
    let mut lanes: Vec<_> = lane_ranges(layout.length, layout.lanes, model.shape.stride)
        .zip(channels)
        .map(lane)
        .collect();
    Walk { model, view: tables.learning(), lanes: &mut lanes, records: None }.run_on(path);
    Ok((tables, lanes.into_iter().map(|lane| lane.channel).collect()))
}
