//! The built-in profiles.
//!
//! This crate is an internal part of `premix`. Programs use the `premix` crate, never this one.
#![doc(hidden)]

pub struct Builtin {
    /// What archives call it. An id is never reused, and its file never changes.
    pub id: u16,
    pub kind: &'static str,
    pub inputs: usize,
    pub about: &'static str,
    pub file: &'static [u8],
}

macro_rules! builtins {
    ($($kind:literal, $about:literal: $($inputs:literal = $id:literal),+;)+) => {
        &[$($(Builtin {
            id: $id,
            kind: $kind,
            inputs: $inputs,
            about: $about,
            file: include_bytes!(concat!("../profiles/", $kind, "-", $inputs, ".pmw")),
        },)+)+]
    };
}

/// Ids 0 and 1 are taken: they mean a stored block, and the frame's own profile.
pub const BUILTINS: &[Builtin] = builtins! {
    "text", "prose in English and like languages": 4 = 2, 8 = 3, 16 = 4;
    "generic", "mixed or unknown data": 4 = 5, 8 = 6, 16 = 7;
    "utf8", "text in other languages and scripts": 4 = 8, 8 = 9, 16 = 10;
    "source", "source code": 4 = 11, 8 = 12, 16 = 13;
    "markup", "XML and HTML": 4 = 14, 8 = 15, 16 = 16;
    "json", "JSON, laid out or on one line": 4 = 17, 8 = 18, 16 = 19;
    "csv", "tables of text": 4 = 20, 8 = 21, 16 = 22;
    "log", "logs": 4 = 23, 8 = 24, 16 = 25;
    "dna", "nucleotide FASTA": 4 = 26, 8 = 27, 16 = 28;
    "exe", "x86-64 programs and libraries": 4 = 29, 8 = 30, 16 = 31;
    "database", "database files": 4 = 32, 8 = 33, 16 = 34;
    "table", "binary records of a fixed length": 4 = 35, 8 = 36, 16 = 37;
    "num16", "16-bit numbers, in either byte order": 4 = 38, 8 = 39, 16 = 40;
    "num32", "32-bit integers and floats, in either byte order": 4 = 41, 8 = 42, 16 = 43;
    "num64", "64-bit integers and floats, in either byte order": 4 = 44, 8 = 45, 16 = 46;
    "smooth", "sound, pictures and grids of 8 to 64 bits, in either byte order": 4 = 47, 8 = 48, 16 = 49;
};
