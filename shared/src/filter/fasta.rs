//! Joins the sequence lines of nucleotide FASTA, and puts them in upper case.

use super::lines::lines;
use super::{Filtered, ensure_fits, sample};
use crate::error::{Result, ensure};
use crate::wire::{Cursor, put_bytes, put_varint};

pub fn apply(data: &[u8]) -> Option<Filtered> {
    if !mostly_nucleotides(data) {
        return None;
    }
    let mut body = Vec::with_capacity(data.len());
    let (mut widths, mut cases) = (WidthRuns::default(), CaseRuns::default());
    let mut lines = lines(data).peekable();
    while let Some(line) = lines.next() {
        if !is_sequence(line) {
            body.extend_from_slice(line);
            continue;
        }
        let (bases, end) = split_end(line);
        let is_last = !lines.peek().is_some_and(|next| is_sequence(next));
        widths.add(bases.len(), is_last);
        cases.add(bases);
        body.extend(bases.iter().map(u8::to_ascii_uppercase));
        if is_last {
            body.extend_from_slice(end);
        }
    }
    widths.end_run();
    let mut side = Vec::new();
    put_bytes(&mut side, &widths.coded);
    side.extend(cases.coded);
    (side.len() <= data.len() / 32 + 16).then_some(Filtered { body, side, stride: None })
}

fn is_sequence(line: &[u8]) -> bool {
    !matches!(line, [b'>' | b'\n', ..])
}

/// Parts a line from its line feed.
fn split_end(line: &[u8]) -> (&[u8], &[u8]) {
    line.split_at(line.len() - usize::from(line.ends_with(b"\n")))
}

fn mostly_nucleotides(data: &[u8]) -> bool {
    let windows = sample::windows(data, 8, 1024);
    let total: usize = windows.clone().map(<[u8]>::len).sum();
    let counts = sample::histogram(windows.flat_map(lines).filter(|line| is_sequence(line)));
    let count =
        |bytes: &[u8]| bytes.iter().map(|&b| counts[usize::from(b)] as usize).sum::<usize>();
    let bases = count(b"ACGTUNacgtun");
    let others = counts.iter().sum::<u32>() as usize - bases - count(b"\n-");
    bases >= 32 && bases * 4 > total && others * 8 < bases
}

/// Runs of sequence lines of one width.
#[derive(Default)]
struct WidthRuns {
    coded: Vec<u8>,
    width: usize,
    lines: u64,
}

impl WidthRuns {
    fn add(&mut self, width: usize, is_last: bool) {
        // The body shows where a sequence ends, so a short last line does not break the run.
        if width > self.width || (width < self.width && !is_last) {
            self.end_run();
            self.width = width;
        }
        self.lines += 1;
    }

    fn end_run(&mut self) {
        if self.lines > 0 {
            put_varint(&mut self.coded, self.width as u64);
            put_varint(&mut self.coded, std::mem::take(&mut self.lines));
        }
    }
}

/// The lengths of runs in upper and lower case by turns. The last run is left open.
#[derive(Default)]
struct CaseRuns {
    coded: Vec<u8>,
    lower: bool,
    length: u64,
}

impl CaseRuns {
    fn add(&mut self, bases: &[u8]) {
        for base in bases {
            if if self.lower { base.is_ascii_uppercase() } else { base.is_ascii_lowercase() } {
                put_varint(&mut self.coded, std::mem::take(&mut self.length));
                self.lower = !self.lower;
            }
            self.length += 1;
        }
    }
}

pub fn undo(body: &[u8], mut side: Cursor, limit: usize) -> Result<Vec<u8>> {
    let mut widths = Cursor(side.bytes()?);
    let mut cases = CaseReader { runs: side, lower: true, left: 0 };
    let mut out = Vec::with_capacity(longest_output(body, widths.clone())?.min(limit));
    let (mut width, mut lines_left) = (0, 0);
    for line in lines(body) {
        if !is_sequence(line) {
            ensure_fits(out.len() + line.len(), limit)?;
            out.extend_from_slice(line);
            continue;
        }
        let (mut bases, last_end) = split_end(line);
        while !bases.is_empty() {
            if lines_left == 0 {
                (width, lines_left) = (widths.count(body.len())?, widths.varint()?);
                ensure(width > 0 && lines_left > 0, "a run of lines is empty")?;
            }
            lines_left -= 1;
            let (piece, rest) = bases.split_at(width.min(bases.len()));
            let end = if rest.is_empty() { last_end } else { b"\n" };
            let start = out.len();
            ensure_fits(start + piece.len() + end.len(), limit)?;
            out.extend_from_slice(piece);
            cases.restore(&mut out[start..])?;
            out.extend(end.first());
            bases = rest;
        }
    }
    let used_up = lines_left == 0 && widths.is_empty() && cases.runs.is_empty();
    ensure(used_up, "a run goes past the last sequence")?;
    Ok(out)
}

/// Each listed line adds at most one line feed.
fn longest_output(body: &[u8], mut widths: Cursor) -> Result<usize> {
    let mut lines = 0;
    while !widths.is_empty() {
        widths.varint()?;
        lines += widths.count(body.len() - lines)?;
    }
    Ok(body.len() + lines)
}

struct CaseReader<'a> {
    runs: Cursor<'a>,
    lower: bool,
    left: u64,
}

impl CaseReader<'_> {
    fn restore(&mut self, mut bases: &mut [u8]) -> Result<()> {
        while !bases.is_empty() {
            if self.left == 0 {
                self.left = if self.runs.is_empty() { u64::MAX } else { self.runs.varint()? };
                self.lower = !self.lower;
            }
            let (run, rest) = bases.split_at_mut(self.left.min(bases.len() as u64) as usize);
            if self.lower {
                run.make_ascii_lowercase();
            }
            self.left -= run.len() as u64;
            bases = rest;
        }
        Ok(())
    }
}
