//! Replaces each sample of smooth numeric data by a token for the size of a predictor's error.

mod bits;
mod cost;
mod detect;
mod fit;
mod format;
mod fraction;
mod least_squares;
mod plan;
mod predictor;
mod token;

use super::{Filtered, ensure_fits};
use crate::error::{Result, ensure};
use crate::wire::{Cursor, put_bytes};
use bits::{BitReader, BitWriter};
use format::Format;
use predictor::{MOST_CHANNELS, Predictor};
use token::{ESCAPE, REPEAT_ESCAPE};

pub fn apply(data: &[u8]) -> Option<Filtered> {
    let plan::Plan { format, predictor, row } = plan::plan(data)?;
    let (layout, channels) = (format.layout, predictor.channels());
    let frames = layout.count(data) / channels;
    let mut side = Vec::new();
    format.write(&mut side);
    predictor.write(&mut side);
    put_bytes(&mut side, &data[..layout.phase]);
    put_bytes(&mut side, &data[layout.phase + frames * channels * layout.width..]);

    let mut body = vec![0; frames * channels];
    let mut raw = BitWriter::after(side);
    let mut escaped = [0; MOST_CHANNELS];
    predictor.walk(frames, |frame, channel, prediction| {
        let word = layout.read(data, frame * channels + channel);
        let value = format.value(word);
        let (token, bits, count) = match value {
            Some(value) => token::split(value.wrapping_sub(prediction)),
            None if std::mem::replace(&mut escaped[channel], word) == word => (REPEAT_ESCAPE, 0, 0),
            None => (ESCAPE, word, layout.bits()),
        };
        body[channel * frames + frame] = token;
        raw.put(bits, count);
        value
    });
    Some(Filtered { body, side: raw.finish(), stride: Some(row.unwrap_or(1) as u32) })
}

pub fn undo(body: &[u8], mut side: Cursor, limit: usize) -> Result<Vec<u8>> {
    let format = Format::read(&mut side)?;
    let predictor = Predictor::read(&mut side)?;
    let (head, tail) = (side.bytes()?, side.bytes()?);
    let (layout, channels) = (format.layout, predictor.channels());
    ensure(body.len().is_multiple_of(channels), "channels differ in length")?;
    ensure(
        body.iter().fold(0, |most, &token| token.max(most)) <= REPEAT_ESCAPE,
        "a token is unknown",
    )?;
    let end = body.len().saturating_mul(layout.width).saturating_add(head.len());
    ensure_fits(end.saturating_add(tail.len()), limit)?;

    // Every sample is stored as eight bytes, and the next overwrites the excess.
    let mut out = vec![0; end + tail.len() + 8];
    out[..head.len()].copy_from_slice(head);
    let mut at = head.len();
    let frames = body.len() / channels;
    let mut raw = BitReader::new(side.0);
    let mut escaped = [0; MOST_CHANNELS];
    predictor.walk(frames, |frame, channel, prediction| {
        let token = body[channel * frames + frame];
        let value = (token < ESCAPE).then(|| prediction.wrapping_add(token::join(token, &mut raw)));
        if token == ESCAPE {
            escaped[channel] = raw.take(layout.bits());
        }
        let word = value.map_or_else(|| escaped[channel], |value| format.word(value));
        out[at..at + 8].copy_from_slice(&layout.bytes(word));
        at += layout.width;
        value
    });
    raw.finish()?;
    out.truncate(end);
    out.extend_from_slice(tail);
    Ok(out)
}
