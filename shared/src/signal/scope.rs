//! Tracks the open bracket, the current key and the open tag, for JSON, XML and source code.

const DEPTH: usize = 32;
const KEY: u32 = 0xfff << 8;
const TAG: u32 = 0xfff << 20;

#[derive(Clone, Copy, Default, PartialEq)]
enum Markup {
    #[default]
    Outside,
    Name,
    Attributes,
    Closing,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub signal: u32,
    /// A ring: deeper nesting forgets the outermost scopes.
    outer: [u32; DEPTH],
    depth: usize,
    markup: Markup,
}

impl Scope {
    /// Takes a byte that is no letter. `last_word` hashes the last finished word.
    #[inline]
    pub fn advance(&mut self, byte: u8, previous: u8, last_word: u32) {
        if self.markup == Markup::Name {
            self.markup = if previous != b'<' {
                self.open(last_word & TAG | u32::from(b'<'));
                Markup::Attributes
            } else if byte == b'/' {
                Markup::Closing
            } else {
                Markup::Outside
            };
        }
        match byte {
            b'(' | b'[' | b'{' => self.open(self.signal & !0xff | u32::from(byte)),
            b')' | b']' | b'}' if matches!(self.signal as u8, b'(' | b'[' | b'{') => self.close(),
            b':' | b'=' => self.signal = self.signal & !KEY | last_word >> 12 & KEY,
            b'<' => self.markup = Markup::Name,
            b'>' => {
                match self.markup {
                    Markup::Closing => self.close(),
                    Markup::Attributes if previous == b'/' => self.close(),
                    Markup::Attributes => self.signal = self.signal & TAG | u32::from(b'>'),
                    Markup::Outside | Markup::Name => {}
                }
                self.markup = Markup::Outside;
            }
            _ => {}
        }
    }

    fn open(&mut self, signal: u32) {
        self.outer[self.depth] = std::mem::replace(&mut self.signal, signal);
        self.depth = (self.depth + 1) % DEPTH;
    }

    fn close(&mut self) {
        self.depth = (self.depth + DEPTH - 1) % DEPTH;
        self.signal = std::mem::take(&mut self.outer[self.depth]);
    }
}
