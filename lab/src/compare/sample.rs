//! Reads a file, or an even sample of one that is too large.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// Every prediction is kept, which takes up to about 200 bytes for each of these.
const MOST_BYTES: u64 = 1 << 20;
const PARTS: u64 = 4;

pub struct Sample {
    pub bytes: Vec<u8>,
    /// Unknown for a stream that goes on past the sample.
    pub file_bytes: Option<u64>,
}

pub fn read(path: &Path) -> io::Result<Sample> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    let metadata = file.metadata()?;
    if metadata.is_file() && metadata.len() > MOST_BYTES {
        let (part, size) = (MOST_BYTES / PARTS, metadata.len());
        for index in 0..PARTS {
            // A multiple of 16 keeps numbers and UTF-16 aligned.
            file.seek(SeekFrom::Start((size - part) / (PARTS - 1) * index / 16 * 16))?;
            (&file).take(part).read_to_end(&mut bytes)?;
        }
        return Ok(Sample { bytes, file_bytes: Some(size) });
    }
    let length = file.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64;
    bytes.truncate(MOST_BYTES as usize);
    Ok(Sample { bytes, file_bytes: (length <= MOST_BYTES).then_some(length) })
}
