//! What differs on a terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Stdio;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::sandbox::{Sandbox, finish, run};

struct Terminal {
    screen: File,
    device: File,
}

impl Terminal {
    fn new() -> Self {
        let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        pty::grantpt(&screen).unwrap();
        pty::unlockpt(&screen).unwrap();
        let name = pty::ptsname(&screen, Vec::new()).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let device = rustix::fs::open(name, flags, Mode::empty()).unwrap();
        Self { screen: screen.into(), device: device.into() }
    }

    fn device(&self) -> File {
        self.device.try_clone().unwrap()
    }

    fn read_until(&mut self, end: &str) -> String {
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while !shown.ends_with(end.as_bytes()) {
            self.screen.read_exact(&mut byte).unwrap();
            shown.extend(byte);
        }
        String::from_utf8_lossy(&shown[..shown.len() - end.len()]).into_owned()
    }

    /// All that was written since the last look.
    fn shown(&mut self) -> String {
        self.device.write_all(b"<end>").unwrap();
        self.read_until("<end>")
    }
}

#[test]
fn compressed_bytes_go_to_a_terminal_only_with_force() {
    let (sandbox, mut terminal) = (Sandbox::with("a", "hello"), Terminal::new());
    for arguments in ["", "-c a", "a -o -", "train a -o -"] {
        run(sandbox.command(arguments).stdout(terminal.device())).fails("to a terminal; use -f");
    }
    run(sandbox.command("a").stdout(terminal.device())).ok();
    assert_eq!(terminal.shown(), "");
    run(sandbox.command("-dc a.pmz").stdout(terminal.device())).ok();
    assert_eq!(terminal.shown(), "hello");
    run(sandbox.command("-cf a").stdout(terminal.device())).ok();
    assert!(terminal.shown().contains("PMZ"));
}

#[test]
fn compressed_bytes_come_from_a_terminal_only_with_force() {
    let (sandbox, mut terminal) = (Sandbox::new(), Terminal::new());
    for arguments in ["-d", "-t", "-l"] {
        run(sandbox.command(arguments).stdin(terminal.device())).fails("from a terminal; use -f");
    }
    terminal.screen.write_all(b"typed\n\x04").unwrap();
    let archive = run(sandbox.command("").stdin(terminal.device())).ok();
    assert_eq!(sandbox.pipe("-d", &archive).text(), "typed\n");
    terminal.screen.write_all(b"typed\n").unwrap();
    run(sandbox.command("-tf").stdin(terminal.device())).fails("not a premix archive");
}

#[test]
fn long_work_shows_a_bar_only_on_a_terminal_and_never_when_quiet() {
    let (sandbox, mut loud, mut quiet) = (Sandbox::new(), Terminal::new(), Terminal::new());
    let start = |arguments, stderr: Stdio| {
        let mut command = sandbox.command(arguments);
        command.env("TERM", "xterm").stdin(Stdio::piped()).stderr(stderr).spawn().unwrap()
    };
    // Each waits for input, which makes its work as long as the test needs.
    let children = [
        start("-q", quiet.device().into()),
        start("", Stdio::piped()),
        start("", loud.device().into()),
    ];
    loud.read_until("00:00:01 0 B standard input");
    for child in children {
        finish(child).ok();
    }
    assert_eq!(quiet.shown(), "");
    assert!(loud.shown().ends_with("\x1b[2K"), "the bar is cleared");
}

#[test]
fn training_shows_a_bar() {
    let (sandbox, mut terminal) = (Sandbox::new(), Terminal::new());
    let mut command = sandbox.command("train --records /dev/stdin -o a.pmw");
    command.env("TERM", "xterm").stdin(Stdio::piped()).stderr(terminal.device());
    let child = command.spawn().unwrap();
    terminal.read_until("0% reading the corpus");
    finish(child).fails("");
}
