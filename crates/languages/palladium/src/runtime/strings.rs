//! Making strings from others.

use std::ops::Range;

use smalliron_iridium::values::{HEAP, Tag, Value, field_offset};

use super::heap::{Heap, count_characters, is_string, starts_character};
use super::progress::Cursor;
use super::{Cpu, Done, Interrupt, type_error, value_error};
use crate::text;

/// The character that `bytes` start with, and its length.
#[inline]
pub fn first_character(bytes: &[u8]) -> Option<(char, usize)> {
    if let first @ ..0x80 = *bytes.first()? {
        return Some((first.into(), 1));
    }
    let character = bytes[..bytes.len().min(4)].utf8_chunks().next()?.valid().chars().next();
    Some(character.map_or((char::REPLACEMENT_CHARACTER, 1), |it| (it, it.len_utf8())))
}

/// The nearest place at or after `offset` that is not within a character.
fn boundary(bytes: &[u8], offset: usize) -> usize {
    let limit = bytes.len().min(offset + 3);
    (offset..limit).find(|&it| starts_character(bytes[it])).unwrap_or(limit)
}

fn is_cased(character: char) -> bool {
    character.is_lowercase() || character.is_uppercase()
}

fn text_address(string: Value) -> u64 {
    string.address() + field_offset(1)
}

impl Cpu<'_> {
    pub fn characters(&mut self, string: Value, start: usize, end: usize) -> Done {
        let bytes = self.byte_offset(string, start)..self.byte_offset(string, end);
        self.part_of(string, bytes, Some(end - start))
    }

    /// The string of some of another's bytes, which may be known to be that many characters.
    pub fn part_of(
        &mut self,
        string: Value,
        range: Range<usize>,
        characters: Option<usize>,
    ) -> Done {
        let heap = self.heap();
        let bytes = heap.bytes(string).get(range.clone()).unwrap_or_default();
        if let Some(known) =
            self.short_string(bytes).or((bytes.len() == heap.bytes(string).len()).then_some(string))
        {
            return Ok(known);
        }
        let count = bytes.len();
        let part = self.once(|cpu| {
            let heap = cpu.heap();
            let counted = || {
                if heap.is_ascii(string) {
                    count
                } else {
                    count_characters(&heap.bytes(string)[range.clone()])
                }
            };
            cpu.blank_string(count, characters.unwrap_or_else(counted))
        })?;
        self.copy(text_address(string) + range.start as u64, text_address(part), count)
            .map(|()| part)
    }

    fn put_text(&mut self, string: Value, address: u64) -> Done<()> {
        match string.tag() {
            Tag::Char => self.state[HEAP]
                .write(address, &[string.0 as u8])
                .map_err(|_| Interrupt::OutOfMemory),
            _ => self.copy(text_address(string), address, self.heap().bytes(string).len()),
        }
    }

    pub fn add_strings(&mut self, a: Value, b: Value) -> Done {
        let heap = self.heap();
        let (first, second, length) =
            (heap.bytes(a).len(), heap.bytes(b).len(), heap.length(a) + heap.length(b));
        if first == 0 || second == 0 {
            return Ok(if first == 0 { b } else { a });
        }
        let sum = self.once(|cpu| cpu.blank_string(first + second, length))?;
        self.put_text(a, text_address(sum))?;
        self.put_text(b, text_address(sum) + first as u64).map(|()| sum)
    }

    pub fn repeat_string(&mut self, string: Value, times: usize) -> Done {
        let (bytes, length) = (self.heap().bytes(string).len(), self.heap().length(string));
        if bytes == 0 || times <= 1 {
            return if times == 1 { Ok(string) } else { self.string("") };
        }
        let whole = self.once(|cpu| cpu.blank_string(bytes * times, length * times))?;
        self.put_text(string, text_address(whole))?;
        self.fill_by_doubling(text_address(whole), bytes, text_address(whole), bytes * times)
            .map(|()| whole)
    }

    /// Adds to the draft. Like all that does, it belongs in a loop or in [`once`](Self::once).
    pub fn draft_part(&mut self, string: Value, range: Range<usize>) -> Done<()> {
        let bytes = Heap::of(self.state).bytes(string);
        let bytes = bytes.get(range.start..range.end.min(bytes.len())).unwrap_or_default();
        self.kept.progress.spend_bytes(bytes.len());
        self.kept.progress.draft.extend_from_slice(bytes);
        self.check_draft()
    }

    pub fn draft_string(&mut self, string: Value) -> Done<()> {
        self.draft_part(string, 0..usize::MAX)
    }

    pub fn draft_text(&mut self, text: &str) -> Done<()> {
        self.kept.progress.spend_bytes(text.len());
        self.kept.progress.draft.extend_from_slice(text.as_bytes());
        self.check_draft()
    }

    fn check_draft(&self) -> Done<()> {
        if self.kept.progress.draft.len() as u64 > self.capacity() {
            Err(Interrupt::OutOfMemory)
        } else {
            Ok(())
        }
    }

    pub fn finish_draft(&mut self) -> Done {
        if let Some(short) = self.short_string(&self.kept.progress.draft) {
            return Ok(short);
        }
        let bytes = self.kept.progress.draft.len();
        let string = self.once(|cpu| cpu.blank_string(bytes, 0))?;
        self.in_pieces(bytes, |cpu, range| {
            let piece = &cpu.kept.progress.draft[range.clone()];
            let length = Heap::of(cpu.state).length(string) + count_characters(piece);
            cpu.state[HEAP].write(text_address(string) + range.start as u64, piece).ok();
            cpu.set_length(string, length);
            Ok(())
        })?;
        Ok(string)
    }

    /// Shows `turn` a string in pieces of whole characters, and adds what it writes to the draft. It
    /// has a number of its own to keep between them, which is the result.
    pub fn through_text(
        &mut self,
        string: Value,
        mut turn: impl FnMut(&str, &mut usize, &mut String),
    ) -> Done<usize> {
        let (string, mut written) = (self.expect_string(string)?, String::new());
        let cursor = self.stepwise(Cursor::default(), |cpu, cursor| {
            let bytes = Heap::of(cpu.state).bytes(string);
            let end = boundary(bytes, cursor.at + cpu.kept.progress.piece());
            let (piece, has_more) =
                (bytes.get(cursor.at..end).unwrap_or_default(), end < bytes.len());
            written.clear();
            turn(&String::from_utf8_lossy(piece), &mut cursor.count, &mut written);
            cpu.kept.progress.spend(piece.len());
            cursor.at = end;
            cpu.draft_text(&written).map(|()| has_more)
        })?;
        Ok(cursor.count)
    }

    pub fn join(&mut self, separator: Value, parts: Value) -> Done {
        let (separator, parts) =
            (self.expect_string(separator)?, self.heap().elements(self.expect_sequence(parts)?));
        self.for_each(parts.len, |cpu, index| {
            let part = cpu.heap().element(parts, index);
            if !is_string(part) {
                let found = cpu.heap().type_name(part);
                return Err(type_error(format!(
                    "sequence item {index}: expected str instance, {found} found"
                )));
            }
            cpu.draft_part(separator, 0..if index == 0 { 0 } else { usize::MAX })?;
            cpu.draft_string(part)
        })?;
        self.finish_draft()
    }

    /// `how` is `u`pper, `l`ower, `c`apitalize or `t`itle.
    pub fn recase(&mut self, string: Value, how: Value) -> Done {
        self.through_text(string, |piece, is_within_word, out| match how.0 as u8 {
            b'u' => *out = piece.to_uppercase(),
            b'l' => *out = piece.to_lowercase(),
            how => piece.chars().for_each(|character| {
                let mut upper = character.to_uppercase();
                match *is_within_word {
                    0 => out
                        .extend(upper.next().into_iter().chain(upper.flat_map(char::to_lowercase))),
                    _ => out.extend(character.to_lowercase()),
                }
                *is_within_word = usize::from(how == b'c' || is_cased(character));
            }),
        })?;
        self.finish_draft()
    }

    /// `what` is `d`igit, `a`lpha, al`n`um, `s`pace, `u`pper or `l`ower.
    pub fn classify(&mut self, string: Value, what: Value) -> Done {
        const FITS: usize = 1;
        const SPOILS: usize = 2;
        let verdict = |fits| if fits { FITS } else { SPOILS };
        let of = |character: char| match what.0 as u8 {
            b'd' => verdict(character.is_ascii_digit()),
            b'a' => verdict(character.is_alphabetic()),
            b'n' => verdict(character.is_alphabetic() || character.is_ascii_digit()),
            b's' => verdict(text::is_space(character)),
            _ if !is_cased(character) => 0,
            case => verdict(character.is_uppercase() == (case == b'u')),
        };
        let seen = match string.tag() {
            Tag::Char => of((string.0 as u8).into()),
            _ => self.through_text(string, |piece, seen, _| {
                piece.chars().for_each(|it| *seen |= of(it))
            })?,
        };
        Ok(Value::bool(seen == FITS))
    }

    pub fn character_of_code(&mut self, code: Value) -> Done {
        let character = u32::try_from(self.expect_int(code)?).ok().and_then(char::from_u32);
        let character =
            character.ok_or_else(|| value_error("chr() arg is not the code of a character"))?;
        self.string(character.encode_utf8(&mut [0; 4]))
    }

    pub fn code_of_character(&mut self, string: Value) -> Done {
        let heap = self.heap();
        let only = first_character(heap.bytes(self.expect_string(string)?))
            .filter(|_| heap.length(string) == 1);
        only.map(|(it, _)| Value::int(it as i32))
            .ok_or_else(|| type_error("ord() expected a character"))
    }
}
