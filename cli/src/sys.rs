//! The system calls that the standard library lacks.
#![allow(unsafe_code)]

use libc::c_int;

pub fn ignore(signal: c_int) {
    // SAFETY: no handler is installed, so no code of ours runs in a signal's context.
    unsafe { libc::signal(signal, libc::SIG_IGN) };
}

pub fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only fills it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// The mode that the umask gives to a new file.
pub fn new_file_mode() -> u32 {
    // SAFETY: `umask` cannot fail, and touches no memory. It can only be read by setting it.
    let mask = unsafe {
        let mask = libc::umask(0o077);
        libc::umask(mask);
        mask
    };
    #[allow(clippy::useless_conversion, reason = "`mode_t` has 16 bits on some systems")]
    u32::from(0o666 & !mask)
}
