//! The most that an archive or a profile may ask for. More is refused before it is allocated.

/// The most bytes that one block holds. It is also the longest line of a record archive.
pub const MAX_BLOCK_BYTES: usize = 256 << 20;
/// The largest table of a model.
pub const MAX_TABLE_BYTES: usize = 64 << premix_shared::logistic::MAX_TABLE_BITS;
/// The most bytes that a profile's sample records unpack to.
pub const MAX_PRIMER_BYTES: usize = premix_shared::profile::MAX_PRIMER_BYTES;
/// The largest profile file.
pub const MAX_PROFILE_BYTES: usize = premix_shared::profile::MAX_PROFILE_BYTES;

use premix_shared::error::{ErrorKind, Result, error};

/// Refuses `what` if it needs more bytes than `limit`.
pub(crate) fn within(what: &str, needed: u64, limit: u64) -> Result<()> {
    if needed <= limit {
        return Ok(());
    }
    let mebibytes = needed.div_ceil(1 << 20);
    Err(error(
        ErrorKind::LimitExceeded,
        format!("{what} needs {needed} bytes ({mebibytes} MiB); the limit is {limit}"),
    ))
}
