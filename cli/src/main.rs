//! The `premix` command.

#[cfg(not(unix))]
compile_error!("the premix command needs a Unix system; the premix library does not");

mod args;
mod bench;
mod cleanup;
mod digest;
mod files;
mod get;
mod lab;
mod manual;
mod message;
mod output;
mod profile_choice;
mod profiles;
mod progress;
mod report;
mod stream;
mod sys;
mod table;
mod train;

use std::process::ExitCode;

use anyhow::Result;

use args::{Cli, Command};

fn run(cli: Cli) -> Result<ExitCode> {
    // A wrong PREMIX_SIMD is reported once, and not for each file.
    premix::simd_path()?;
    match cli.command {
        None => return files::run(&cli.files),
        Some(Command::Train(args)) => train::run(&args),
        Some(Command::Profiles(args)) => profiles::run(&args),
        Some(Command::Get(args)) => get::run(&args),
        Some(Command::Compare(args)) => lab::compare(&args),
        Some(Command::Estimators(args)) => lab::estimators(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Man) => manual::man_page(),
    }?;
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    // A write past `ulimit -f` then fails as on a full disk, and its file is removed.
    sys::ignore(libc::SIGXFSZ);
    sys::give_back_large_buffers();
    run(args::parse()).unwrap_or_else(|error| {
        message::report(&error);
        ExitCode::FAILURE
    })
}
