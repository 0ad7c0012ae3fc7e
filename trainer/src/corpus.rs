//! Reads a bounded, even sample of files and folders, and holds a tenth of it out.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use premix_shared::error::{Error, ErrorKind, Result, error};
use premix_shared::printable::printable;
use walkdir::WalkDir;

/// Less than this cannot be both trained on and held out.
pub const LEAST_BYTES: u64 = 8192;
/// More data than this barely changes the weights, so memory stops growing here.
const MOST_BYTES: u64 = 32 << 20;
const MOST_SLICES: u64 = 4096;
const SLICE_BYTES: u64 = 2 << 20;
const LEAST_HELD_OUT: usize = 512;

#[derive(Default)]
pub struct Corpus {
    pub training: Vec<Vec<u8>>,
    pub held_out: Vec<Vec<u8>>,
    /// The size of all the files, read or not.
    pub bytes: u64,
}

/// An error that names the file.
pub fn failed(path: &Path, cause: &io::Error) -> Error {
    io::Error::new(cause.kind(), format!("{}: {cause}", printable(path))).into()
}

/// Every regular file under `paths`, with its size, in an order that does not depend on the disk.
pub fn files(paths: &[PathBuf]) -> impl Iterator<Item = Result<(PathBuf, u64)>> {
    let under = |root: &PathBuf| {
        let root = root.clone();
        WalkDir::new(&root).sort_by_file_name().into_iter().filter_map(move |entry| {
            let path = match entry {
                Ok(entry) => entry.into_path(),
                Err(cause) => {
                    let path = cause.path().unwrap_or(&root).to_owned();
                    return Some(Err(failed(
                        &path,
                        &cause.into_io_error().unwrap_or(io::ErrorKind::Other.into()),
                    )));
                }
            };
            match path.metadata() {
                Ok(metadata) if metadata.is_file() => Some(Ok((path, metadata.len()))),
                Ok(metadata) if path == root && !metadata.is_dir() => {
                    Some(Err(failed(&path, &io::Error::other("not a regular file or a folder"))))
                }
                Err(cause) if path == root => Some(Err(failed(&path, &cause))),
                _ => None,
            }
        })
    };
    paths.iter().flat_map(under)
}

fn read_slice(path: &Path, start: u64) -> io::Result<Vec<u8>> {
    let (mut file, mut slice) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(start))?;
    file.take(SLICE_BYTES).read_to_end(&mut slice)?;
    Ok(slice)
}

/// Picks evenly spaced slices of files, so that their total stays bounded.
#[derive(Default)]
struct Picker {
    bytes: u64,
    slices: u64,
    credit: f64,
}

impl Picker {
    /// Every file is counted before any is picked from.
    fn count(&mut self, size: u64) {
        self.bytes += size;
        self.slices += size.div_ceil(SLICE_BYTES);
    }

    /// Where the picked slices of the next file start.
    fn pick(&mut self, size: u64) -> impl Iterator<Item = u64> {
        let share = (MOST_BYTES as f64 / self.bytes as f64)
            .min(MOST_SLICES as f64 / self.slices as f64)
            .min(1.0);
        (0..size).step_by(SLICE_BYTES as usize).filter(move |_| {
            let due = self.credit <= 0.0;
            self.credit += f64::from(u8::from(due)) - share;
            due
        })
    }
}

impl Corpus {
    pub fn read(paths: &[PathBuf]) -> Result<Self> {
        let (mut picker, mut slices) = (Picker::default(), Vec::new());
        for file in files(paths) {
            picker.count(file?.1);
        }
        for file in files(paths) {
            let (path, size) = file?;
            for start in picker.pick(size) {
                slices.push(read_slice(&path, start).map_err(|cause| failed(&path, &cause))?);
            }
        }
        Self::split(slices, picker.bytes)
    }

    pub fn of(files: &[&[u8]]) -> Result<Self> {
        let (mut picker, mut slices) = (Picker::default(), Vec::new());
        files.iter().for_each(|file| picker.count(file.len() as u64));
        for file in files {
            let slice = |start: u64| {
                file[start as usize..].iter().copied().take(SLICE_BYTES as usize).collect()
            };
            slices.extend(picker.pick(file.len() as u64).map(slice));
        }
        Self::split(slices, picker.bytes)
    }

    /// Holds out the end of each long slice, and some short ones whole.
    fn split(slices: Vec<Vec<u8>>, bytes: u64) -> Result<Self> {
        let read: usize = slices.iter().map(Vec::len).sum();
        if (read as u64) < LEAST_BYTES {
            let message =
                format!("the corpus gives {read} bytes, and training needs at least {LEAST_BYTES}");
            return Err(error(ErrorKind::CorpusTooSmall, message));
        }
        let (mut corpus, mut owed) = (Self { bytes, ..Self::default() }, 0);
        for mut slice in slices {
            owed += slice.len();
            if owed / 10 >= slice.len().min(LEAST_HELD_OUT) {
                // A cut on a multiple of 16 keeps numbers and UTF-16 aligned.
                let held_out = slice.split_off(
                    slice.len().saturating_sub(owed / 10).next_multiple_of(16).min(slice.len()),
                );
                owed -= 10 * held_out.len();
                corpus.held_out.push(held_out);
            }
            corpus.training.push(slice);
        }
        corpus.training.retain(|slice| !slice.is_empty());
        corpus.held_out.retain(|slice| !slice.is_empty());
        Ok(corpus)
    }
}

/// A part of each slice, from its middle, of about `bytes` in all.
pub fn excerpts(slices: &[Vec<u8>], bytes: usize) -> Vec<&[u8]> {
    const SHORTEST: usize = 32 << 10;
    let length = (bytes / slices.len().max(1)).max(SHORTEST);
    let available: usize = slices.iter().map(|slice| slice.len().min(length)).sum();
    let excerpts = slices.iter().step_by(available.div_ceil(bytes + bytes / 2).max(1));
    excerpts
        .map(|slice| {
            &slice[slice.len().saturating_sub(length) / 32 * 16..][..length.min(slice.len())]
        })
        .collect()
}
