//! Chooses a built-in profile: a cheap shortlist, then the real cost of samples.

use premix_shared::error::Result;
use premix_shared::filter::Filter;
use premix_shared::prepare::Prepared;
use premix_shared::tree::histogram;

use super::noise::is_noise;
use super::trial;
use crate::block::Tuned;
use crate::level::Level;
use crate::profile::Profile;

const TEXT_KINDS: &[&str] = &["text", "utf8", "source", "markup", "json", "csv", "log", "generic"];
const BINARY_KINDS: &[&str] =
    &["generic", "database", "table", "exe", "smooth", "num16", "num32", "num64"];
/// Filters need a long stretch to find rows in, even where little of it is then coded.
const WINDOW_BYTES: usize = 128 << 10;
const WINDOWS: usize = 3;
const FIRST_ROUND_BYTES: usize = 24 << 10;
/// A fit can make up this much, so kinds within it of the best go on to the second round.
const CONTENDING: f64 = 1.25;
const FINALISTS: usize = 3;

/// Stretches of the data, normalised, with how many bytes of it they stand for.
struct Windows<'a> {
    windows: Vec<Prepared<'a>>,
    whole_bytes: usize,
}

/// A kind, with the windows as its filter leaves them.
struct Candidate<'a> {
    kind: &'static str,
    windows: Vec<(Prepared<'a>, u32)>,
    bits: f64,
}

impl<'a> Windows<'a> {
    fn new(data: &'a [u8], window_bytes: usize) -> Self {
        let count = if data.len() > WINDOWS * window_bytes { WINDOWS } else { 1 };
        let length = if count == 1 { data.len() } else { window_bytes };
        let window = |index: usize| {
            &data[(data.len() - length) * (2 * index + 1) / (2 * count) / 16 * 16..][..length]
        };
        Self {
            windows: (0..count).map(|index| Prepared::normalised(window(index))).collect(),
            whole_bytes: data.len(),
        }
    }

    fn shortlist(&self) -> Vec<&'static str> {
        let most = |holds: &dyn Fn(&Prepared<'_>) -> bool| {
            2 * self.windows.iter().filter(|window| holds(window)).count() > self.windows.len()
        };
        if most(&|window| Filter::Fasta.apply(&window.body).is_some()) {
            return vec!["dna"];
        }
        let is_text =
            |window: &&Prepared<'_>| premix_shared::prepare::is_text(&histogram(&window.body));
        match self.windows.iter().filter(is_text).count() {
            0 => BINARY_KINDS.to_vec(),
            texts if texts == self.windows.len() => TEXT_KINDS.to_vec(),
            _ => [TEXT_KINDS, &BINARY_KINDS[1..]].concat(),
        }
    }

    /// The shortlist, cheapest first by a short trial of each kind's smallest profile.
    fn ranked(&self) -> Result<Vec<Candidate<'a>>> {
        let (kinds, smallest) = (self.shortlist(), Level::new(1)?);
        let mut candidates = Vec::new();
        for &kind in &kinds {
            let profile = Profile::builtin(kind, 1)?;
            let filter = profile.parts().shape.filter();
            let prepare = |window: &Prepared<'a>| {
                let prepared = window.clone().then(filter);
                let stride =
                    if TEXT_KINDS[..7].contains(&kind) { None } else { prepared.own_stride() };
                (prepared, stride.unwrap_or(profile.parts().shape.stride))
            };
            let mut candidate =
                Candidate { kind, windows: self.windows.iter().map(prepare).collect(), bits: 0.0 };
            if filter.is_none_or(|filter| {
                candidate.windows.iter().any(|(window, _)| window.used(filter))
            }) {
                if kinds.len() > 1 {
                    candidate.bits =
                        candidate.cost(&profile, &smallest, FIRST_ROUND_BYTES, None)?;
                }
                candidates.push(candidate);
            }
        }
        candidates.sort_by(|left, right| left.bits.total_cmp(&right.bits));
        Ok(candidates)
    }
}

impl Candidate<'_> {
    /// The bits that the windows would take, judged from `bytes` of them in all.
    fn cost(
        &self,
        profile: &Profile,
        level: &Level,
        bytes: usize,
        fitted_to: Option<usize>,
    ) -> Result<f64> {
        let cost = |(window, stride): &(Prepared<'_>, u32)| {
            let sample = trial::excerpt(&window.body, bytes / self.windows.len(), *stride, 4);
            let bits = trial::bits(&Tuned::new(profile, *stride), &sample, level, fitted_to)?;
            Ok(bits * window.body.len() as f64 / sample.len().max(1) as f64
                + 8.0 * window.side_bytes() as f64)
        };
        self.windows.iter().map(cost).sum()
    }
}

/// The likeliest kind, or none for noise.
pub fn rough_kind(data: &[u8]) -> Result<Option<&'static str>> {
    if is_noise(data)? {
        return Ok(None);
    }
    Ok(Some(
        Windows::new(data, WINDOW_BYTES / 2).ranked()?.first().map_or("generic", |best| best.kind),
    ))
}

pub fn profile(data: &[u8], level: &Level, fit: bool) -> Result<Option<Profile>> {
    if is_noise(data)? {
        return Ok(None);
    }
    let windows = Windows::new(data, WINDOW_BYTES.max(level.trial_bytes));
    let mut finalists = windows.ranked()?;
    let bar = finalists.first().map_or(0.0, |best| best.bits * CONTENDING);
    finalists.retain(|candidate| candidate.bits <= bar);
    finalists.truncate(FINALISTS + usize::from(level.inputs > 4));
    let mut best = (f64::INFINITY, Profile::of_kind("generic", level)?);
    for candidate in &finalists {
        let profile = Profile::of_kind(candidate.kind, level)?;
        let fitted_to =
            (fit && windows.whole_bytes > FIRST_ROUND_BYTES).then_some(windows.whole_bytes);
        let bits = if finalists.len() > 1 {
            candidate.cost(&profile, level, WINDOWS * level.trial_bytes, fitted_to)?
        } else {
            0.0
        };
        if std::env::var_os("DBG").is_some() {
            eprintln!("  {} {:.0} {:.0}", candidate.kind, candidate.bits / 8.0, bits / 8.0);
        } // TUNING
        if bits < best.0 {
            best = (bits, profile);
        }
    }
    Ok(Some(best.1))
}
