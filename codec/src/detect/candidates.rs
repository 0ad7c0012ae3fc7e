//! Shortlists kinds of data cheaply, and ranks them by a short trial of each.

use premix_shared::error::Result;
use premix_shared::filter::Filter;
use premix_shared::prepare::{Prepared, is_text};
use premix_shared::tree::histogram;

use super::trial;
use crate::block::Tuned;
use crate::level::Level;
use crate::profile::Profile;

const TEXT_KINDS: &[&str] = &["text", "utf8", "source", "markup", "json", "csv", "log"];
const BINARY_KINDS: &[&str] = &["database", "table", "exe", "smooth", "num16", "num32", "num64"];
const WINDOWS: usize = 3;
const TRIAL_BYTES: usize = 24 << 10;
/// The first trial uses each kind's profile for this level, whatever level was asked for.
const TRIAL_LEVEL: u32 = 2;

/// A kind, with stretches of the data as its filter leaves them, each with its stride.
pub struct Candidate<'a> {
    pub kind: &'static str,
    pub filter: Option<Filter>,
    windows: Vec<(Prepared<'a>, u32)>,
    /// What the windows would take, by the first trial.
    pub bits: f64,
}

impl Candidate<'_> {
    /// The bits that the windows would take, judged from `bytes` of them in all.
    pub fn cost(&self, level: &Level, bytes: usize, fitted_to: Option<usize>) -> Result<f64> {
        let profile = Profile::of_kind(self.kind, level)?;
        let cost = |(window, stride): &(Prepared<'_>, u32)| {
            let sample = trial::excerpt(&window.body, bytes / self.windows.len(), *stride, 2);
            let bits = trial::bits(&Tuned::new(&profile, *stride), &sample, level, fitted_to)?;
            Ok(bits * window.body.len() as f64 / sample.len().max(1) as f64
                + 8.0 * window.side_bytes() as f64)
        };
        self.windows.iter().map(cost).sum()
    }
}

/// Evenly spaced stretches of `data`, or all of it if it is short.
fn windows(data: &[u8], window_bytes: usize) -> Vec<Prepared<'_>> {
    let count = if data.len() > WINDOWS * window_bytes { WINDOWS } else { 1 };
    let length = if count == 1 { data.len() } else { window_bytes };
    let start = |index: usize| (data.len() - length) * (2 * index + 1) / (2 * count) / 16 * 16;
    (0..count).map(|index| Prepared::normalised(&data[start(index)..][..length])).collect()
}

fn shortlist(windows: &[Prepared<'_>]) -> Vec<&'static str> {
    let count =
        |holds: fn(&[u8]) -> bool| windows.iter().filter(|window| holds(&window.body)).count();
    if 2 * count(|body| Filter::Fasta.apply(body).is_some()) > windows.len() {
        return vec!["dna"];
    }
    let texts = count(|body| is_text(&histogram(body)));
    let (text, binary) = (
        if texts > 0 { TEXT_KINDS } else { &[] },
        if texts < windows.len() { BINARY_KINDS } else { &[] },
    );
    [text, binary, &["generic"]].concat()
}

/// The shortlist, cheapest first. It is never empty.
pub fn ranked(data: &[u8], window_bytes: usize) -> Result<Vec<Candidate<'_>>> {
    let (windows, level) = (windows(data, window_bytes), Level::new(TRIAL_LEVEL)?);
    let kinds = shortlist(&windows);
    let mut candidates = Vec::new();
    for &kind in &kinds {
        let profile = Profile::of_kind(kind, &level)?;
        let shape = &profile.parts().shape;
        let prepared = windows.iter().map(|window| window.clone().then(shape.filter()));
        let windows: Vec<_> = prepared
            .map(|window| {
                let stride = window.stride_for(shape);
                (window, stride)
            })
            .collect();
        if shape.filter().is_none_or(|filter| windows.iter().any(|(window, _)| window.used(filter)))
        {
            let mut candidate = Candidate { kind, filter: shape.filter(), windows, bits: 0.0 };
            if kinds.len() > 1 {
                candidate.bits = candidate.cost(&level, TRIAL_BYTES, None)?;
            }
            candidates.push(candidate);
        }
    }
    candidates.sort_by(|left, right| left.bits.total_cmp(&right.bits));
    Ok(candidates)
}
