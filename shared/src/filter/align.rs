//! Starts the body on a number, and puts the most significant byte of each first.

use super::layout::Layout;
use super::{Filtered, ensure_fits, ensure_used_up, record_length, rows};
use crate::error::{Result, ensure};
use crate::wire::{Cursor, put_bytes};

pub fn apply<const WIDTH: usize>(data: &[u8]) -> Option<Filtered> {
    let record = record_length(data).map(|length| length as usize);
    // A record of another size comes back into phase only after several repeats.
    let common_multiple = |length| (1..=WIDTH).map(|n| n * length).find(|n| n % WIDTH == 0);
    let record = record.and_then(common_multiple).filter(|&length| length <= data.len() / 4);
    let fields = record.map_or(1, |length| length / WIDTH);
    let (layout, _) = Layout::detect(data, WIDTH, fields, (data.len() / 64).clamp(512, 8192))?;

    let (head, rest) = data.split_at(layout.phase);
    let (numbers, tail) = rest.split_at(rest.len() / WIDTH * WIDTH);
    let mut body = numbers.to_vec();
    if !layout.big_endian {
        reverse_each::<WIDTH>(&mut body);
    }
    let mut side = vec![u8::from(layout.big_endian)];
    put_bytes(&mut side, head);
    put_bytes(&mut side, tail);

    let number = |index| layout.extend_sign(layout.read(data, index));
    let row = if fields == 1 { rows::row_length(layout.count(data), number) } else { None };
    Some(Filtered { body, side, stride: Some((row.unwrap_or(fields) * WIDTH) as u32) })
}

pub fn undo<const WIDTH: usize>(
    mut body: Vec<u8>,
    mut side: Cursor,
    limit: usize,
) -> Result<Vec<u8>> {
    let big_endian = side.count(1)? == 1;
    let (head, tail) = (side.bytes()?, side.bytes()?);
    ensure_used_up(&side)?;
    ensure(body.len().is_multiple_of(WIDTH), "a number is cut short")?;
    ensure_fits(head.len() + body.len() + tail.len(), limit)?;
    if !big_endian {
        reverse_each::<WIDTH>(&mut body);
    }
    body.reserve_exact(head.len() + tail.len());
    body.splice(..0, head.iter().copied());
    body.extend_from_slice(tail);
    Ok(body)
}

fn reverse_each<const WIDTH: usize>(data: &mut [u8]) {
    data.as_chunks_mut::<WIDTH>().0.iter_mut().for_each(|number| number.reverse());
}
