//! Reversible transforms that make data easier to model.

use crate::error::{Result, newer};

/// A transform. Its number is stored in archives and profiles, and is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// UTF-16 of either byte order becomes UTF-8.
    Utf16 = 1,
    /// CRLF line ends become LF.
    Crlf = 2,
    /// A table's separator trades places with the comma.
    Separator = 3,
    /// Relative x86-64 addresses become absolute.
    X86 = 4,
    /// Sequence lines are joined, and put in upper case.
    Fasta = 5,
    /// Numbers of 2, 4 or 8 bytes are aligned, and put most significant byte first.
    Align16 = 6,
    Align32 = 7,
    Align64 = 8,
    /// Numbers become the sizes of a linear predictor's errors.
    Predict = 9,
}

/// What a filter makes of its input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filtered {
    /// The bytes that the model codes.
    pub body: Vec<u8>,
    /// What else undoing needs. It is stored as it is.
    pub side: Vec<u8>,
    /// The length of a row or record of `body`, where the filter knows it.
    pub stride: Option<u32>,
}

impl Filter {
    pub const ALL: [Self; 9] = [
        Self::Utf16,
        Self::Crlf,
        Self::Separator,
        Self::X86,
        Self::Fasta,
        Self::Align16,
        Self::Align32,
        Self::Align64,
        Self::Predict,
    ];

    pub fn from_id(id: u8) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|&filter| filter as u8 == id);
        known.ok_or_else(|| newer(format_args!("filter {id}")))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf16 => "utf16",
            Self::Crlf => "crlf",
            Self::Separator => "separator",
            Self::X86 => "x86",
            Self::Fasta => "fasta",
            Self::Align16 => "align16",
            Self::Align32 => "align32",
            Self::Align64 => "align64",
            Self::Predict => "predict",
        }
    }
}
