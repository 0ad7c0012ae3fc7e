//! The `.pmw` file: magic, version, length, body, and a hash of the body.

use bincode::config::{self, Config};
use xxhash_rust::xxh3::xxh3_64;

use super::Profile;
use crate::error::{ErrorKind, Result, corrupt, ensure, error, newer};
use crate::wire::Cursor;

const MAGIC: [u8; 4] = *b"\x89PMW";
const VERSION: u8 = 1;
const HEADER: usize = 9;
const TRAILER: usize = 8;
pub const MAX_PROFILE_BYTES: usize = 16 << 20;

/// Without the limit, a damaged length would make bincode allocate without bound.
fn encoding() -> impl Config {
    config::standard().with_limit::<{ MAX_PROFILE_BYTES + (1 << 20) }>()
}

/// The identity of the profile in a checked `.pmw` file.
pub fn content_hash(file: &[u8]) -> u64 {
    file.last_chunk().copied().map_or(0, u64::from_le_bytes)
}

impl Profile {
    pub fn to_file(&self) -> Vec<u8> {
        let body = bincode::serde::encode_to_vec(self, encoding())
            .expect("a profile has only plain fields");
        let length = (body.len() as u32).to_le_bytes();
        [&MAGIC[..], &[VERSION], &length, &body, &xxh3_64(&body).to_le_bytes()].concat()
    }

    pub fn from_file(file: &[u8]) -> Result<Self> {
        if file.is_empty() || !MAGIC.starts_with(&file[..file.len().min(MAGIC.len())]) {
            return Err(error(ErrorKind::NotAProfile, "not a premix profile"));
        }
        let truncated = || error(ErrorKind::Truncated, "the profile is truncated");
        let mut cursor =
            Cursor(file.get(MAGIC.len()..).filter(|_| file.len() >= HEADER).ok_or_else(truncated)?);
        match cursor.byte()? {
            VERSION => {}
            0 => return Err(corrupt("the profile's version is zero")),
            version => return Err(newer(format_args!("profile format {version}"))),
        }
        let length = u32::from_le_bytes(cursor.array()?) as usize;
        if length > MAX_PROFILE_BYTES - HEADER - TRAILER {
            let message =
                format!("the profile needs {length} bytes; the limit is {MAX_PROFILE_BYTES}");
            return Err(error(ErrorKind::LimitExceeded, message));
        }
        let body = cursor.take(length).map_err(|_| truncated())?;
        let hash = u64::from_le_bytes(cursor.array().map_err(|_| truncated())?);
        ensure(hash == xxh3_64(body) || cfg!(fuzzing), "the profile's checksum is wrong")?;
        let (profile, used): (Self, usize) = bincode::serde::decode_from_slice(body, encoding())
            .map_err(|_| corrupt("the profile is malformed"))?;
        ensure(used == body.len() && cursor.is_empty(), "the profile has trailing bytes")?;
        profile.check()?;
        Ok(profile)
    }
}
