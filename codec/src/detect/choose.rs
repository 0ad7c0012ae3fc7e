//! Chooses among the shortlisted kinds by ever longer trials, as far as the level allows.

use premix_shared::error::Result;

use super::candidates::{Candidate, ranked};
use crate::block;
use crate::level::Level;
use crate::profile::Profile;

/// Filters need a long stretch to find rows in, even where little of it is then coded.
const LEAST_WINDOW_BYTES: usize = 64 << 10;
/// A fit can make up this much, and a search for contexts this much.
const WITHIN_A_FIT: f64 = 1.25;
const WITHIN_A_SEARCH: f64 = 4.0;
/// A shorter block's fit is too small to change the ranking.
const LEAST_BYTES_FOR_FITTED_TRIAL: usize = 24 << 10;
const REHEARSAL_BYTES: usize = 320 << 10;

fn cheapest<'c, 'a>(
    candidates: &[&'c Candidate<'a>],
    cost: impl Fn(&Candidate<'a>) -> Result<f64>,
) -> Result<&'c Candidate<'a>> {
    let mut best = (f64::INFINITY, candidates[0]);
    for &candidate in candidates.iter().filter(|_| candidates.len() > 1) {
        let bits = cost(candidate)?;
        if std::env::var_os("DBG").is_some() {
            eprintln!("  {} {:.0} {:.0}", candidate.kind, candidate.bits / 8.0, bits / 8.0);
        } // TUNING
        if bits < best.0 {
            best = (bits, candidate);
        }
    }
    Ok(best.1)
}

pub fn profile(data: &[u8], level: &Level, fit: bool) -> Result<Profile> {
    // A long block can afford a longer trial, and has more to lose by a wrong choice.
    let trial_bytes = level.trial_bytes.max(if level.finalists > 1 { data.len() / 24 } else { 0 });
    let candidates = ranked(data, LEAST_WINDOW_BYTES.max(trial_bytes / 2))?;
    let least = candidates[0].bits;
    let within =
        |ratio: f64| candidates.iter().filter(move |candidate| candidate.bits <= ratio * least);

    let finalists: Vec<_> = within(WITHIN_A_FIT).take(level.finalists).collect();
    let fitted_to = (fit && data.len() >= LEAST_BYTES_FOR_FITTED_TRIAL).then_some(data.len());
    let mut best = cheapest(&finalists, |candidate| candidate.cost(level, trial_bytes, fitted_to))?;

    // A search can find structure in plain bytes that a filter would have hidden.
    let plain = within(WITHIN_A_SEARCH).find(|candidate| candidate.filter.is_none());
    if let Some(plain) = plain.filter(|_| fit && level.search_rounds > 0 && best.filter.is_some()) {
        let sample = super::trial::excerpt(data, REHEARSAL_BYTES, 16, 1);
        let brief = Level { search_rounds: 1, set_passes: 0, ..*level };
        let rehearse = |candidate: &Candidate<'_>| {
            block::encode(&sample, &Profile::of_kind(candidate.kind, level)?, &brief, None)
        };
        best = cheapest(&[best, plain], |candidate| Ok(8.0 * rehearse(candidate)?.len() as f64))?;
    }
    Profile::of_kind(best.kind, level)
}
