//! Keeps an even sample of any number of records, in order, in bounded memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use premix_shared::error::{ErrorKind, Result, error};

use crate::corpus::{failed, files};

pub const LEAST_RECORDS: u64 = 50;
const MOST_BYTES: usize = 24 << 20;
/// The rest of a longer record teaches nothing about short ones.
const LONGEST_RECORD: usize = 64 << 10;
/// What keeping a record costs beyond its bytes.
const OVERHEAD: usize = 64;

#[derive(Default)]
pub struct Reservoir {
    /// Each with its random rank. A record stays while its rank is at least `least_rank`.
    kept: Vec<(u32, Box<[u8]>)>,
    least_rank: u32,
    held_bytes: usize,
    seen: u64,
    seen_bytes: u64,
}

impl Reservoir {
    pub fn add(&mut self, record: &[u8]) {
        self.seen += 1;
        self.seen_bytes += record.len() as u64;
        let mixed = self.seen.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let rank = (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).leading_zeros();
        if rank < self.least_rank {
            return;
        }
        let record = &record[..record.len().min(LONGEST_RECORD)];
        self.kept.push((rank, record.into()));
        self.held_bytes += record.len() + OVERHEAD;
        if self.held_bytes > MOST_BYTES {
            self.least_rank += 1;
            self.kept.retain(|(rank, _)| *rank >= self.least_rank);
            self.held_bytes = self.kept.iter().map(|(_, record)| record.len() + OVERHEAD).sum();
        }
    }

    /// A file that is named holds one record on each line. In a folder, each file is one record.
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let mut reservoir = Self::default();
        for root in paths {
            if root.is_dir() {
                for file in files(std::slice::from_ref(root)) {
                    let path = file?.0;
                    reservoir.add_file(&path).map_err(|cause| failed(&path, &cause))?;
                }
            } else {
                reservoir.add_lines(root).map_err(|cause| failed(root, &cause))?;
            }
        }
        Ok(reservoir)
    }

    fn add_file(&mut self, path: &Path) -> io::Result<()> {
        let mut record = Vec::new();
        File::open(path)?.take(LONGEST_RECORD as u64).read_to_end(&mut record)?;
        self.add(&record);
        Ok(())
    }

    fn add_lines(&mut self, path: &Path) -> io::Result<()> {
        let (mut reader, mut line) = (BufReader::new(File::open(path)?), Vec::new());
        while reader.by_ref().take(LONGEST_RECORD as u64).read_until(b'\n', &mut line)? > 0 {
            if !line.ends_with(b"\n") {
                reader.skip_until(b'\n')?;
            }
            self.add(&line);
            line.clear();
        }
        Ok(())
    }

    /// The size of all the records that were offered.
    pub fn seen_bytes(&self) -> u64 {
        self.seen_bytes
    }

    pub(super) fn records(&self) -> Result<Vec<&[u8]>> {
        if self.seen < LEAST_RECORDS {
            let message = format!(
                "there are {} sample records, and training needs at least {LEAST_RECORDS}",
                self.seen
            );
            return Err(error(ErrorKind::CorpusTooSmall, message));
        }
        Ok(self.kept.iter().map(|(_, record)| &**record).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_bounded_even_and_in_order() {
        let mut reservoir = Reservoir::default();
        for number in 0..2_000_000u32 {
            reservoir.add(&number.to_be_bytes());
        }
        let records = reservoir.records().unwrap();
        assert!(records.len() * (4 + OVERHEAD) <= MOST_BYTES && records.is_sorted());
        let median = u32::from_be_bytes(records[records.len() / 2].try_into().unwrap());
        assert!(median.abs_diff(1_000_000) < 20_000);
    }
}
