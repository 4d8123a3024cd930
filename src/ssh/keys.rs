//! Which keys a terminal's bytes stand for.

use tui_input::InputRequest::{self, *};

use super::inbox::CTRL_C;

const ESCAPE: u8 = 0x1B;
/// No key's sequence is longer, so more of one need not be kept.
const LONGEST_SEQUENCE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Edit(InputRequest),
    Enter,
    Tab,
    Older,
    Newer,
    ClearScreen,
    Interrupt,
    EndOrDelete,
}

#[derive(Default)]
pub struct Decoder {
    /// The start of a character or of an escape sequence.
    begun: Vec<u8>,
    follows_return: bool,
    is_pasting: bool,
}

impl Decoder {
    /// The key that this byte completes, if it is one that means something.
    pub fn push(&mut self, byte: u8) -> Option<Key> {
        let follows_return = std::mem::replace(&mut self.follows_return, byte == b'\r');
        let mut begun = std::mem::take(&mut self.begun);
        match (&begun[..], byte) {
            (_, ESCAPE) => self.begun = vec![ESCAPE],
            ([ESCAPE], 0x7F) => return Some(Key::Edit(DeletePrevWord)),
            (_, b'\n') if follows_return => {}
            (_, b'\t') if self.is_pasting => return Some(Key::Edit(InsertChar('\t'))),
            (_, ..0x20 | 0x7F) => return control_key(byte),
            ([ESCAPE], b'[' | b'O') | ([ESCAPE, _, ..], ..0x40) => {
                begun.extend((begun.len() < LONGEST_SEQUENCE).then_some(byte));
                self.begun = begun;
            }
            ([ESCAPE], b'b') => return Some(Key::Edit(GoToPrevWord)),
            ([ESCAPE], b'f') => return Some(Key::Edit(GoToNextWord)),
            ([ESCAPE], b'd') => return Some(Key::Edit(DeleteNextWord)),
            ([ESCAPE, _, parameters @ ..], _) => return self.special_key(parameters, byte),
            ([ESCAPE], _) | (_, ..0x80 | 0xC0..) => return self.character(vec![byte]),
            _ => return self.character([&begun[..], &[byte]].concat()),
        }
        None
    }

    fn character(&mut self, bytes: Vec<u8>) -> Option<Key> {
        match str::from_utf8(&bytes) {
            Ok(text) => return text.chars().next().map(|it| Key::Edit(InsertChar(it))),
            Err(error) if error.error_len().is_none() => self.begun = bytes,
            Err(_) => {}
        }
        None
    }

    fn special_key(&mut self, parameters: &[u8], last: u8) -> Option<Key> {
        Some(Key::Edit(match (parameters, last) {
            (_, b'A') => return Some(Key::Older),
            (_, b'B') => return Some(Key::Newer),
            (b"", b'C') => GoToNextChar,
            (b"", b'D') => GoToPrevChar,
            (_, b'C') => GoToNextWord,
            (_, b'D') => GoToPrevWord,
            (_, b'H') | (b"1" | b"7", b'~') => GoToStart,
            (_, b'F') | (b"4" | b"8", b'~') => GoToEnd,
            (b"3", b'~') => DeleteNextChar,
            (b"200" | b"201", b'~') => {
                self.is_pasting = parameters == b"200";
                return None;
            }
            _ => return None,
        }))
    }
}

fn control_key(byte: u8) -> Option<Key> {
    Some(match (byte, byte ^ 0x40) {
        (b'\r' | b'\n', _) => Key::Enter,
        (b'\t', _) => Key::Tab,
        (CTRL_C, _) => Key::Interrupt,
        (0x7F, _) | (_, b'H') => Key::Edit(DeletePrevChar),
        (_, b'A') => Key::Edit(GoToStart),
        (_, b'B') => Key::Edit(GoToPrevChar),
        (_, b'D') => Key::EndOrDelete,
        (_, b'E') => Key::Edit(GoToEnd),
        (_, b'F') => Key::Edit(GoToNextChar),
        (_, b'K') => Key::Edit(DeleteTillEnd),
        (_, b'L') => Key::ClearScreen,
        (_, b'N') => Key::Newer,
        (_, b'P') => Key::Older,
        (_, b'U') => Key::Edit(DeleteFromStart),
        (_, b'W') => Key::Edit(DeletePrevWord),
        (_, b'Y') => Key::Edit(Yank),
        _ => return None,
    })
}
