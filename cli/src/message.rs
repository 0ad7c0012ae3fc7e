//! Text for people: file names, and lines on standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use premix::{BlockInfo, ErrorKind};

/// Terminals obey these, or XML forbids them.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(character, '\u{fffe}' | '\u{ffff}')
}

fn one_line(text: &str) -> String {
    let escape =
        |c: char| if is_unprintable(c) { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escape).collect()
}

/// Any path as one line of text. Different paths stay different.
pub fn printable(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_bytes().utf8_chunks() {
        text += &one_line(&chunk.valid().replace('\\', r"\\"));
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text
}

/// Unlike `eprintln!`, does not panic when standard error is closed or full.
pub fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{}\n", one_line(&line.to_string())).as_bytes());
}

fn kind(error: &anyhow::Error) -> Option<ErrorKind> {
    let inside_io = || error.downcast_ref::<io::Error>()?.get_ref()?.downcast_ref();
    error.downcast_ref().or_else(inside_io).map(premix::Error::kind)
}

pub fn report(error: &anyhow::Error) {
    let advice = match kind(error) {
        Some(ErrorKind::MissingProfile) => "; pass its .pmw file with -p",
        _ => "",
    };
    say(format_args!("premix: {error:#}{advice}"));
}

/// Original bytes for each compressed byte.
pub fn ratio(original: u64, compressed: u64) -> String {
    format!("{:.3}", original as f64 / compressed.max(1) as f64)
}

pub fn describe_block(number: usize, block: &BlockInfo) -> String {
    let sizes = format!("{} -> {} bytes", block.original_bytes, block.compressed_bytes);
    let filters = if block.filters.is_empty() { "none".into() } else { block.filters.join("+") };
    let coding = match (&block.profile, block.records) {
        (None, 0) => "stored".to_owned(),
        (None, records) => format!("stored, {records} records"),
        (Some(profile), 0) => format!(
            "profile {profile}, filters {filters}, lanes {}, {} fitted bytes",
            block.lanes, block.fitted_bytes
        ),
        (Some(profile), records) => format!("profile {profile}, {records} records"),
    };
    format!("  block {number}: {sizes}, {coding}")
}
