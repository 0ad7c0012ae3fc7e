//! Removes unfinished work when a signal ends the process.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io, process, thread};

use libc::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, c_int};
use signal_hook::iterator::Signals;

use crate::sys;

struct Unfinished {
    watching: bool,
    paths: Vec<PathBuf>,
}

static UNFINISHED: Mutex<Unfinished> =
    Mutex::new(Unfinished { watching: false, paths: Vec::new() });

fn lock() -> MutexGuard<'static, Unfinished> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Cleans up, then dies of `signal`, so that the shell sees the true cause.
pub fn die(signal: c_int) -> ! {
    // The lock is never released, so nothing new is made.
    let unfinished = lock();
    for path in &unfinished.paths {
        let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    process::exit(1)
}

fn watch() -> io::Result<()> {
    // What the parent ignores stays ignored, or `nohup` would not work.
    let fatal = [SIGINT, SIGTERM, SIGHUP, SIGXCPU].into_iter().filter(|&s| !sys::is_ignored(s));
    let mut signals = Signals::new(fatal)?;
    thread::Builder::new().spawn(move || signals.forever().next().map(die))?;
    Ok(())
}

/// While this lives, a fatal signal removes its path.
pub struct RemovedOnSignal(PathBuf);

/// Makes a temporary file or folder, with no moment at which a signal would leave it behind.
pub fn temporary<T: AsRef<Path>>(
    make: impl FnOnce() -> io::Result<T>,
) -> io::Result<(T, RemovedOnSignal)> {
    let mut unfinished = lock();
    if !unfinished.watching {
        watch()?;
        unfinished.watching = true;
    }
    let made = make()?;
    let path = made.as_ref().to_owned();
    unfinished.paths.push(path.clone());
    Ok((made, RemovedOnSignal(path)))
}

impl Drop for RemovedOnSignal {
    fn drop(&mut self) {
        lock().paths.retain(|path| *path != self.0);
    }
}
