//! Swaps a table's separator with the comma, so that one model of CSV serves every dialect.

use super::lines::lines;
use super::{Filtered, ensure_fits, ensure_used_up, sample};
use crate::error::Result;
use crate::wire::Cursor;

pub fn apply(data: &[u8]) -> Option<Filtered> {
    let separator = detect(data)?;
    let mut body = data.to_vec();
    swap_with_comma(&mut body, separator);
    Some(Filtered { body, side: vec![separator], stride: None })
}

pub fn undo(mut body: Vec<u8>, mut side: Cursor, limit: usize) -> Result<Vec<u8>> {
    let separator = side.byte()?;
    ensure_used_up(&side)?;
    ensure_fits(body.len(), limit)?;
    swap_with_comma(&mut body, separator);
    Ok(body)
}

fn swap_with_comma(data: &mut [u8], separator: u8) {
    for byte in data {
        *byte ^= if *byte == separator || *byte == b',' { separator ^ b',' } else { 0 };
    }
}

fn detect(data: &[u8]) -> Option<u8> {
    // A window's first and last lines may be cut short.
    let whole_lines = |window| lines(window).skip(1).filter(|line| line.ends_with(b"\n")).take(64);
    let rows: Vec<_> = sample::windows(data, 4, 8192).flat_map(whole_lines).collect();
    let steady = b"|;\t".iter().filter_map(|&byte| Some((steady_count(&rows, byte)?, byte)));
    let (count, separator) = steady.max_by_key(|&(count, _)| count)?;
    // Decimal commas can outnumber the separators by one.
    steady_count(&rows, b',').is_none_or(|commas| commas <= count + 1).then_some(separator)
}

/// How often `separator` is in a row, if three rows in four agree with the one before.
fn steady_count(rows: &[&[u8]], separator: u8) -> Option<usize> {
    let counts: Vec<_> = rows.iter().map(|row| count_in_row(row, separator)).collect();
    let agreeing = counts.windows(2).filter(|pair| pair[0] == pair[1] && pair[0] > 0);
    let (pairs, total) = agreeing.fold((0, 0), |(pairs, total), pair| (pairs + 1, total + pair[0]));
    (pairs >= 2 && 4 * pairs >= 3 * (rows.len() - 1)).then(|| total / pairs)
}

fn count_in_row(row: &[u8], separator: u8) -> usize {
    // Tabs that only indent, and semicolons that only end a statement, separate nothing.
    let inner = row.trim_ascii();
    if !inner.strip_suffix(&[separator]).unwrap_or(inner).contains(&separator) {
        return 0;
    }
    let unquoted = row.split(|&byte| byte == b'"').step_by(2);
    unquoted.flatten().filter(|&&byte| byte == separator).count()
}
