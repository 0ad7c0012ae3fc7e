//! Makes the relative addresses in x86 code absolute, so that uses of one target look alike.

use super::{Filtered, ensure_fits, ensure_used_up, sample};
use crate::error::Result;
use crate::wire::Cursor;

// The kinds of instruction whose operand can be converted, as bits of a set.
const CALL: u8 = 1;
const JUMP: u8 = 2;
const RIP_RELATIVE: u8 = 4;
const BRANCH: u8 = 8;
const ALL_KINDS: u8 = CALL | JUMP | RIP_RELATIVE | BRANCH;

/// Opcodes that often take a RIP-relative operand. Some are the byte after `0F`.
const MEMORY_OPCODES: &[u8] = &[
    0x03, 0x10, 0x11, 0x28, 0x29, 0x2b, 0x2e, 0x2f, 0x39, 0x3b, 0x54, 0x57, 0x58, 0x59, 0x5c, 0x5e,
    0x63, 0x6f, 0x7e, 0x80, 0x83, 0x88, 0x89, 0x8b, 0x8d, 0xb6, 0xb7, 0xc6, 0xc7, 0xf6, 0xff,
];

/// For each byte, the kinds that it can be the first and the second byte of.
const KINDS: [[u8; 256]; 2] = {
    let (mut first, mut second) = ([0; 256], [CALL | JUMP; 256]);
    (first[0xe8], first[0xe9], first[0x0f]) = (CALL, JUMP, BRANCH);
    let mut index = 0;
    while index < 256 {
        if index < MEMORY_OPCODES.len() {
            first[MEMORY_OPCODES[index] as usize] = RIP_RELATIVE;
        }
        if index & 0xc7 == 0x05 {
            second[index] |= RIP_RELATIVE;
        } else if index & 0xf0 == 0x80 {
            second[index] |= BRANCH;
        }
        index += 1;
    }
    [first, second]
};

pub fn apply(data: &[u8]) -> Option<Filtered> {
    let kinds = detect(data)?;
    let mut body = data.to_vec();
    convert(&mut body, kinds, |operand, end| {
        let relative = u32::from_le_bytes(operand);
        if is_near(operand[3]) { wrap(relative.wrapping_add(end)) } else { relative }.to_be_bytes()
    });
    Some(Filtered { body, side: vec![kinds], stride: None })
}

pub fn undo(mut body: Vec<u8>, mut side: Cursor, limit: usize) -> Result<Vec<u8>> {
    let kinds = side.count(ALL_KINDS.into())? as u8;
    ensure_used_up(&side)?;
    ensure_fits(body.len(), limit)?;
    convert(&mut body, kinds, |operand, end| {
        let absolute = u32::from_be_bytes(operand);
        if is_near(operand[0]) { wrap(absolute.wrapping_sub(end)) } else { absolute }.to_le_bytes()
    });
    Ok(body)
}

/// Whether an address with this top byte is within 16 MB.
fn is_near(top: u8) -> bool {
    top == 0 || top == 0xff
}

/// Extends the sign of 25 bits, so that near addresses stay near.
fn wrap(address: u32) -> u32 {
    ((address << 7) as i32 >> 7) as u32
}

/// Replaces operands by what `change` makes of them and of the offset where they end.
///
/// Both directions find the same operands: the walk steps over each, and the test for whether to
/// change one holds of its reversal too.
fn convert(data: &mut [u8], kinds: u8, change: impl Fn([u8; 4], u32) -> [u8; 4]) {
    let kind_of =
        |pair: &[u8]| KINDS[0][usize::from(pair[0])] & KINDS[1][usize::from(pair[1])] & kinds;
    let mut at = 0;
    while let Some(skipped) = data[at..].windows(2).position(|pair| kind_of(pair) != 0) {
        at += skipped;
        at += if kind_of(&data[at..]) & (CALL | JUMP) != 0 { 1 } else { 2 };
        let Some(operand) = data[at..].first_chunk_mut::<4>() else { return };
        at += 4;
        if is_near(operand[0]) || is_near(operand[3]) {
            *operand = change(*operand, at as u32);
        }
    }
}

fn detect(data: &[u8]) -> Option<u8> {
    let (mut total, mut calls, mut strays, mut wide_moves) = (0, 0, 0, 0);
    for bytes in sample::windows(data, 64, 512).flat_map(|window| window.windows(5)) {
        total += 1;
        match *bytes {
            // Small numbers in tables would pass for calls, but for their runs of 00 or FF.
            [0xe8, low, middle, _, top] if is_near(top) && low != middle => calls += 1,
            // No compiler emits these, so they show how often data looks like a call by chance.
            [0xd6 | 0xea, low, middle, _, top] if is_near(top) && low != middle => strays += 1,
            [0x48 | 0x4c, 0x89 | 0x8b | 0x8d, ..] => wide_moves += 1,
            _ => {}
        }
    }
    // In 32-bit code, the operands that would be RIP-relative are absolute already.
    let kinds = if wide_moves * 4 > calls { CALL | RIP_RELATIVE } else { CALL };
    (calls >= 4 && calls * 1024 > total && calls > 3 * strays).then_some(kinds)
}
