//! The host's input as programs see it: one stream of UTF-16 code units.

use std::collections::VecDeque;

use smalliron_core::{Io, Stop};

/// What stands for a code unit at the end of input.
pub(super) const END_OF_INPUT: u16 = 0xFFFF;

/// A read that has to wait returns `Err`, having consumed nothing.
#[derive(Clone, Default)]
pub(crate) struct InputStream {
    /// UTF-8 that has come from the host.
    bytes: VecDeque<u8>,
    /// How many of those are known not to be a line feed.
    searched: usize,
    /// The second half of a character whose first has been read.
    low_surrogate: Option<u16>,
    /// The bytes of the current line that were too many to keep.
    dropped: u64,
    ended: bool,
}

/// A line of input, without its line end.
pub(crate) enum Line {
    Text(String),
    /// It had about this many bytes, more than could be stored.
    TooLong(u64),
}

impl InputStream {
    /// Gets more bytes, and says whether there were any.
    fn refill(&mut self, io: &mut Io) -> Result<bool, Stop> {
        if !self.ended {
            match io.read()? {
                Some(more) => self.bytes.extend(more),
                None => self.ended = true,
            }
        }
        Ok(!self.ended)
    }

    pub fn is_at_end(&mut self, io: &mut Io) -> Result<bool, Stop> {
        Ok(self.low_surrogate.is_none() && self.bytes.is_empty() && !self.refill(io)?)
    }

    /// Whether a person is typing the input, and has no key ready.
    pub fn is_idle(&mut self, io: &mut Io) -> bool {
        let is_drained = self.low_surrogate.is_none() && self.bytes.is_empty() && !self.ended;
        let Some(keys) = is_drained.then(|| io.read_keys()).flatten() else { return false };
        self.bytes.extend(keys);
        self.bytes.is_empty()
    }

    /// The next code unit, or `None` at the end.
    pub fn code_unit(&mut self, io: &mut Io) -> Result<Option<u16>, Stop> {
        if let Some(unit) = self.low_surrogate.take() {
            return Ok(Some(unit));
        }
        let (character, length) = loop {
            let first: Vec<u8> = self.bytes.iter().copied().take(4).collect();
            let cut_short = str::from_utf8(&first)
                .is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none());
            if (first.is_empty() || cut_short) && self.refill(io)? {
                continue;
            }
            let Some(chunk) = first.utf8_chunks().next() else { return Ok(None) };
            break match chunk.valid().chars().next() {
                Some(character) => (character, character.len_utf8()),
                None => (char::REPLACEMENT_CHARACTER, chunk.invalid().len()),
            };
        };
        self.bytes.drain(..length);
        self.searched = self.searched.saturating_sub(length);
        let mut units = [0; 2];
        let units = character.encode_utf16(&mut units);
        self.low_surrogate = units.get(1).copied();
        Ok(Some(units[0]))
    }

    /// The next line; empty at the end. One of more than `room` bytes is consumed but not kept.
    pub fn line(&mut self, io: &mut Io, room: u64) -> Result<Line, Stop> {
        let length = loop {
            if let Some(at) = self.bytes.range(self.searched..).position(|&byte| byte == b'\n') {
                break self.searched + at + 1;
            }
            if self.bytes.len() as u64 > room {
                self.dropped += self.bytes.len() as u64;
                self.bytes.clear();
            }
            self.searched = self.bytes.len();
            if !self.refill(io)? {
                break self.bytes.len();
            }
        };
        self.searched = 0;
        let bytes: Vec<u8> = self.bytes.drain(..length).collect();
        let bytes = bytes.strip_suffix(b"\r\n").or(bytes.strip_suffix(b"\n")).unwrap_or(&bytes);
        let half = self.low_surrogate.take().map(|_| char::REPLACEMENT_CHARACTER);
        Ok(match std::mem::take(&mut self.dropped) {
            0 => {
                Line::Text(half.into_iter().chain(String::from_utf8_lossy(bytes).chars()).collect())
            }
            dropped => Line::TooLong(dropped + bytes.len() as u64),
        })
    }
}
