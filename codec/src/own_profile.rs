//! A frame's own profile, which travels in it or is named by its hash.

use premix_shared::error::{ErrorKind, Result, corrupt, error};
use premix_shared::profile::content_hash;

use crate::block::{self, Payload};
use crate::frame::{Chunk, Tag};
use crate::level::Level;
use crate::limits::within;
use crate::options::{DEFAULT_LEVEL, DecodeOptions};
use crate::profile::Profile;

pub fn to_chunk(profile: &Profile, embed: bool) -> Result<Chunk> {
    let file = profile.as_bytes();
    if !embed {
        let hash = profile.hash().to_le_bytes();
        return Ok(Chunk::new(Tag::ProfileHash, &hash, 0, block::stored(&hash)));
    }
    // A primer is already packed, and `get` should not wait for it to be decoded twice.
    let payload = match profile.parts().primer {
        Some(_) => block::stored(file),
        None => block::encode(
            file,
            &Profile::builtin("table", DEFAULT_LEVEL)?,
            &Level::new(DEFAULT_LEVEL)?,
            None,
        )?,
    };
    Ok(Chunk::new(Tag::Profile, file, 0, payload))
}

/// The hash of the profile that either kind of chunk stands for.
pub fn hash_in(chunk: &Chunk) -> Result<u64> {
    Ok(content_hash(&block::decode(chunk, None)?))
}

pub fn from_chunk(chunk: &Chunk, options: &DecodeOptions) -> Result<Profile> {
    within("decoding", Payload::memory(chunk)? + 2 * chunk.header.length, options.memory_limit)?;
    if chunk.header.tag == Tag::Profile {
        return Profile::from_bytes(&block::decode(chunk, None)?).map_err(|cause| {
            match cause.kind() {
                ErrorKind::NotAProfile | ErrorKind::Truncated => {
                    corrupt("the archive's profile is malformed")
                }
                _ => cause,
            }
        });
    }
    let hash = hash_in(chunk)?;
    options.profiles.iter().find(|profile| profile.hash() == hash).cloned().ok_or_else(|| {
        let given: Vec<String> = options.profiles.iter().map(Profile::name).collect();
        let given = if given.is_empty() {
            "and none was given".to_owned()
        } else {
            format!("not {}", given.join(" or "))
        };
        error(
            ErrorKind::MissingProfile,
            format!("the archive needs the profile with hash {hash:016x}, {given}"),
        )
    })
}
