//! Decodes one block.

use premix_shared::error::Result;

use super::engine::Tuned;
use super::payload::{Payload, filtered_limit};
use crate::frame::Chunk;
use crate::profile::Profile;

/// Returns the block's bytes only once their checksum has passed. `own` is the frame's profile.
pub fn decode(chunk: &Chunk, own: Option<&Profile>) -> Result<Vec<u8>> {
    let content = match Payload::parse(chunk)? {
        Payload::Stored(content) => content.to_vec(),
        Payload::Modelled(block) => {
            let mut tuned = Tuned::new(&block.profile(own)?, block.stride);
            tuned.amend(block.amendment)?;
            let (body, limit) = (
                tuned.decode(block.layout, &block.lanes)?,
                filtered_limit(chunk.header.length as usize),
            );
            block
                .filters
                .iter()
                .try_rfold(body, |body, (filter, side)| filter.undo(body, side, limit))?
        }
    };
    chunk.header.verify_content(&content)?;
    Ok(content)
}
