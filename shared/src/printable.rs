//! Turns any text or path into one line that is safe in a terminal, in JSON and in SVG.

use std::path::Path;

/// Terminals obey these, or XML forbids them.
fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(character, '\u{fffe}' | '\u{ffff}')
}

pub fn one_line(text: &str) -> String {
    let escape =
        |c: char| if is_unprintable(c) { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escape).collect()
}

/// Any path as one line of text. Different paths stay different.
pub fn printable(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text += &one_line(&chunk.valid().replace('\\', r"\\"));
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text
}
