//! Drops the CR of each CRLF, and lists the LFs that had none.

use super::lines::lines;
use super::{Filtered, ensure_fits, sample};
use crate::error::{Result, ensure};
use crate::wire::{Cursor, put_varint};

pub fn apply(data: &[u8]) -> Option<Filtered> {
    if !mostly_crlf(data) {
        return None;
    }
    let (mut body, mut side) = (Vec::with_capacity(data.len()), Vec::new());
    let mut gap = 0;
    for line in lines(data) {
        if let Some(text) = line.strip_suffix(b"\r\n") {
            body.extend_from_slice(text);
            body.push(b'\n');
            gap += 1;
        } else {
            body.extend_from_slice(line);
            if line.ends_with(b"\n") {
                put_varint(&mut side, std::mem::take(&mut gap));
            }
        }
    }
    (body.len() + side.len() < data.len()).then_some(Filtered { body, side, stride: None })
}

fn mostly_crlf(data: &[u8]) -> bool {
    let (mut paired, mut bare) = (0, 0);
    for line in sample::windows(data, 16, 2048).flat_map(lines) {
        match line {
            [.., b'\r', b'\n'] => paired += 1,
            [.., _, b'\n'] | [b'\n'] => bare += 1,
            _ => {}
        }
    }
    paired > 2 * bare
}

pub fn undo(body: &[u8], mut side: Cursor, limit: usize) -> Result<Vec<u8>> {
    let mut next_gap = || (!side.is_empty()).then(|| side.varint()).transpose();
    let line_feeds = body.iter().filter(|&&byte| byte == b'\n').count();
    let mut out = Vec::with_capacity(limit.min(body.len() + line_feeds));
    let mut gap = next_gap()?;
    for line in lines(body) {
        let (text, end): (_, &[u8]) = match line.strip_suffix(b"\n") {
            None => (line, b""),
            Some(_) if gap == Some(0) => {
                gap = next_gap()?;
                (line, b"")
            }
            Some(text) => {
                gap = gap.map(|gap| gap - 1);
                (text, b"\r\n")
            }
        };
        ensure_fits(out.len() + text.len() + end.len(), limit)?;
        out.extend_from_slice(text);
        out.extend_from_slice(end);
    }
    ensure(gap.is_none(), "a line end is listed past the last line")?;
    Ok(out)
}
