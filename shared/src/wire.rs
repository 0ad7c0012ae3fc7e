//! The integer encodings that every format shares.

use crate::error::{Result, corrupt};

/// Appends `value` as LEB128: seven bits a byte, lowest first.
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Appends `bytes` after their length.
pub fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_varint(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Maps 0, -1, 1, -2 ... to 0, 1, 2, 3 ...
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

pub fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// Reads a LEB128 number from a source of bytes.
pub fn read_varint(mut next_byte: impl FnMut() -> Result<u8>) -> Result<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = next_byte()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < if shift < 63 { 0x80 } else { 2 } {
            return Ok(value);
        }
    }
    Err(corrupt("a number is too long"))
}

/// Reads fields from bytes that are known to be complete, so that running out means damage.
#[derive(Clone, Debug)]
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| corrupt("a field runs past its end"))
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        Ok(bytes)
    }

    pub fn varint(&mut self) -> Result<u64> {
        read_varint(|| self.byte())
    }

    /// Reads a number that must be at most `most`.
    pub fn count(&mut self, most: usize) -> Result<usize> {
        let value = self.varint()?;
        if value > most as u64 {
            return Err(corrupt("a number is out of range"));
        }
        Ok(value as usize)
    }

    /// Reads what [`put_bytes`] wrote.
    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let count = self.count(self.0.len())?;
        self.take(count)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
