//! Makes the relative addresses in x86 code absolute, so that uses of one target look alike.
//!
//! Jumps stay relative: their targets are near and seldom shared, and converting them measures worse.

use super::{Filtered, ensure_fits, ensure_used_up, sample};
use crate::error::Result;
use crate::wire::Cursor;

const CALL: u8 = 0xe8;
/// Opcodes that often take a RIP-relative operand. Some are the byte after `0F`.
const MEMORY_OPCODES: [u8; 31] = [
    0x03, 0x10, 0x11, 0x28, 0x29, 0x2b, 0x2e, 0x2f, 0x39, 0x3b, 0x54, 0x57, 0x58, 0x59, 0x5c, 0x5e,
    0x63, 0x6f, 0x7e, 0x80, 0x83, 0x88, 0x89, 0x8b, 0x8d, 0xb6, 0xb7, 0xc6, 0xc7, 0xf6, 0xff,
];

pub fn apply(data: &[u8]) -> Option<Filtered> {
    let rip_relative = detect(data)?;
    let mut body = data.to_vec();
    convert(&mut body, rip_relative, |operand, end| {
        let relative = u32::from_le_bytes(operand);
        if is_near(operand[3]) { wrap(relative.wrapping_add(end)) } else { relative }.to_be_bytes()
    });
    Some(Filtered { body, side: vec![rip_relative.into()], stride: None })
}

pub fn undo(mut body: Vec<u8>, mut side: Cursor, limit: usize) -> Result<Vec<u8>> {
    let rip_relative = side.count(1)? == 1;
    ensure_used_up(&side)?;
    ensure_fits(body.len(), limit)?;
    convert(&mut body, rip_relative, |operand, end| {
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
fn convert(data: &mut [u8], rip_relative: bool, change: impl Fn([u8; 4], u32) -> [u8; 4]) {
    // The bytes from an opcode to its operand, if both tables have that bit. It spares a branch.
    let mut by_opcode = [0u8; 256];
    by_opcode[usize::from(CALL)] = 1;
    for opcode in MEMORY_OPCODES {
        by_opcode[usize::from(opcode)] = 2 * u8::from(rip_relative);
    }
    let by_modrm: [u8; 256] = std::array::from_fn(|modrm| if modrm & 0xc7 == 5 { 3 } else { 1 });
    let lead = |pair: &[u8]| by_opcode[usize::from(pair[0])] & by_modrm[usize::from(pair[1])];

    let mut at = 0;
    while let Some(skipped) = data[at..].windows(2).position(|pair| lead(pair) != 0) {
        at += skipped + usize::from(lead(&data[at + skipped..]));
        let Some(operand) = data[at..].first_chunk_mut::<4>() else { return };
        at += 4;
        if is_near(operand[0]) || is_near(operand[3]) {
            *operand = change(*operand, at as u32);
        }
    }
}

/// If `data` is x86 code, whether it is 64-bit. In 32-bit code only calls are relative.
fn detect(data: &[u8]) -> Option<bool> {
    let (mut total, mut calls, mut strays, mut wide_moves, mut moves) = (0, 0, 0, 0, 0);
    for bytes in sample::windows(data, 64, 512).flat_map(|window| window.windows(5)) {
        total += 1;
        moves += usize::from(matches!(bytes[0], 0x89 | 0x8b));
        match *bytes {
            // Small numbers in tables would pass for calls, but for their runs of 00 or FF.
            [CALL, low, middle, _, top] if is_near(top) && low != middle => calls += 1,
            // No compiler emits these, so they show how often data looks like a call by chance.
            [0xd6 | 0xea, low, middle, _, top] if is_near(top) && low != middle => strays += 1,
            [0x48 | 0x4c, 0x89 | 0x8b | 0x8d, ..] => wide_moves += 1,
            _ => {}
        }
    }
    let is_code = calls >= 4 && calls * 1024 > total && calls > 3 * strays && moves > calls;
    is_code.then_some(wide_moves * 8 > moves)
}
