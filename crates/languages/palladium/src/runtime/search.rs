//! Finding things in strings, and cutting them there.

use std::ops::Range;

use memchr::memmem;
use smalliron_iridium::values::{Tag, Value};

use super::heap::{Heap, count_value, starts_character};
use super::progress::Cursor;
use super::strings::first_character;
use super::{Cpu, Done, value_error};
use crate::text::is_space;

const NOT_FOUND: usize = usize::MAX;

/// How many bytes at the start are characters that pass the test.
fn leading(bytes: &[u8], test: impl Fn(char) -> bool) -> usize {
    let mut length = 0;
    while let Some((_, width)) = first_character(&bytes[length..]).filter(|&(it, _)| test(it)) {
        length += width;
    }
    length
}

fn find_in(haystack: &[u8], needle: &[u8], backwards: bool) -> Option<usize> {
    match (needle, backwards) {
        (&[byte], false) => memchr::memchr(byte, haystack),
        (_, false) => memmem::find(haystack, needle),
        (_, true) => memmem::rfind(haystack, needle),
    }
}

impl Cpu<'_> {
    /// The offset of the first or last `needle` that lies within some bytes of a string.
    pub fn search(
        &mut self,
        string: Value,
        within: Range<usize>,
        needle: Value,
        backwards: bool,
    ) -> Done<Option<usize>> {
        let found =
            self.stepwise(Cursor { count: NOT_FOUND, ..Cursor::default() }, |cpu, cursor| {
                let heap = Heap::of(cpu.state);
                let (haystack, needle) = (
                    heap.bytes(string).get(within.clone()).unwrap_or_default(),
                    heap.bytes(needle),
                );
                // Windows overlap by the needle's length.
                let stride = cpu.kept.progress.piece().max(needle.len());
                let (near, far) =
                    (cursor.at, haystack.len().min(cursor.at + stride + needle.len()));
                let window =
                    if backwards { haystack.len() - far..haystack.len() - near } else { near..far };
                let found = find_in(&haystack[window.clone()], needle, backwards);
                cpu.kept.progress.spend_bytes(found.filter(|_| !backwards).unwrap_or(window.len()));
                cursor.count = found.map_or(NOT_FOUND, |it| within.start + window.start + it);
                cursor.at += stride;
                Ok(found.is_none() && far < haystack.len())
            })?;
        Ok(Some(found.count).filter(|&it| it != NOT_FOUND))
    }

    /// The bytes between the optional bounds of `find` and its kin; `None` if they cross.
    fn between(&mut self, string: Value, start: Value, end: Value) -> Done<Option<Range<usize>>> {
        let length = self.heap().length(self.expect_string(string)?) as i64;
        let from_start =
            |bound: i64| if bound < 0 { (bound + length).max(0) } else { bound } as usize;
        let start = self.slice_bound(start)?.map_or(0, from_start);
        let end = self.slice_bound(end)?.map_or(usize::MAX, from_start).min(length as usize);
        Ok((start <= end).then(|| self.byte_offset(string, start)..self.byte_offset(string, end)))
    }

    pub fn find_text(
        &mut self,
        string: Value,
        needle: Value,
        [start, end]: [Value; 2],
        backwards: bool,
    ) -> Done {
        let (needle, within) = (self.expect_string(needle)?, self.between(string, start, end)?);
        let found = within
            .map(|within| self.search(string, within, needle, backwards))
            .transpose()?
            .flatten();
        Ok(found.map_or(Value::int(-1), |offset| count_value(self.character_index(string, offset))))
    }

    /// Calls `found` with the bytes before each of up to `most` needles. Gives their number, and where
    /// the last one ends. An empty needle is found around every character.
    fn each_match(
        &mut self,
        string: Value,
        within: Range<usize>,
        needle: Value,
        most: usize,
        mut found: impl FnMut(&mut Self, Range<usize>) -> Done<()>,
    ) -> Done<Cursor> {
        let length = self.heap().bytes(self.expect_string(needle)?).len();
        self.stepwise(Cursor { at: within.start, ..Cursor::default() }, |cpu, cursor| {
            let rest = cpu.heap().bytes(string).get(cursor.at..within.end).unwrap_or_default();
            let next = match (length, cursor.count) {
                _ if cursor.count == most => None,
                (0, 0) => Some(0),
                (0, _) => first_character(rest).map(|(_, width)| width),
                _ => find_in(rest, cpu.heap().bytes(needle), false),
            };
            let searched = if cursor.count == most { 0 } else { next.unwrap_or(rest.len()) };
            cpu.kept.progress.spend_bytes(searched);
            let Some(distance) = next else { return Ok(false) };
            found(cpu, cursor.at..cursor.at + distance)?;
            (cursor.at, cursor.count) = (cursor.at + distance + length, cursor.count + 1);
            Ok(true)
        })
    }

    fn whole(&self, string: Value) -> Done<Range<usize>> {
        Ok(0..self.heap().bytes(self.expect_string(string)?).len())
    }

    fn at_most(&self, count: Value) -> Done<usize> {
        Ok(self.expect_int(count)?.try_into().unwrap_or(usize::MAX))
    }

    pub fn count_text(&mut self, string: Value, needle: Value, [start, end]: [Value; 2]) -> Done {
        let (needle, within) = (self.expect_string(needle)?, self.between(string, start, end)?);
        let Some(within) = within else { return Ok(Value::int(0)) };
        self.each_match(string, within, needle, usize::MAX, |_, _| Ok(()))
            .map(|it| count_value(it.count))
    }

    pub fn replace(&mut self, string: Value, old: Value, new: Value, count: Value) -> Done {
        let (whole, new, most) =
            (self.whole(string)?, self.expect_string(new)?, self.at_most(count)?);
        let last = self.each_match(string, whole, old, most, |cpu, before| {
            cpu.draft_part(string, before).and_then(|()| cpu.draft_string(new))
        })?;
        self.once(|cpu| cpu.draft_part(string, last.at..usize::MAX).map(|()| string))?;
        self.finish_draft()
    }

    fn append_part(&mut self, list: Value, string: Value, bytes: Range<usize>) -> Done<()> {
        self.kept.progress.spend(8);
        self.part_of(string, bytes, None).and_then(|part| self.append(list, part))
    }

    pub fn split(&mut self, string: Value, separator: Value, count: Value) -> Done {
        let (whole, most, list) =
            (self.whole(string)?, self.at_most(count)?, self.blank(Tag::List, 0)?.0);
        if separator == Value::NONE {
            return self.split_words(string, most, list);
        }
        if self.whole(separator)?.is_empty() {
            return Err(value_error("empty separator"));
        }
        let last = self.each_match(string, whole.clone(), separator, most, |cpu, it| {
            cpu.append_part(list, string, it)
        })?;
        self.once(|cpu| cpu.append_part(list, string, last.at..whole.end).map(|()| list))
    }

    fn split_words(&mut self, string: Value, most: usize, list: Value) -> Done {
        self.stepwise(Cursor::default(), |cpu, cursor| {
            let bytes = cpu.heap().bytes(string);
            let start = cursor.at + leading(bytes.get(cursor.at..).unwrap_or_default(), is_space);
            if start >= bytes.len() {
                return Ok(false);
            }
            let length = leading(&bytes[start..], |it| cursor.count == most || !is_space(it));
            (cursor.at, cursor.count) = (start + length, cursor.count + 1);
            cpu.append_part(list, string, start..cursor.at).map(|()| true)
        })?;
        Ok(list)
    }

    pub fn split_lines(&mut self, string: Value) -> Done {
        let (whole, list) = (self.whole(string)?, self.blank(Tag::List, 0)?.0);
        self.stepwise(Cursor::default(), |cpu, cursor| {
            let rest = cpu.heap().bytes(string).get(cursor.at..).unwrap_or_default();
            if rest.is_empty() {
                return Ok(false);
            }
            let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            let line = cursor.at..cursor.at + length;
            cursor.at = line.end + if rest[length..].starts_with(b"\r\n") { 2 } else { 1 };
            cpu.append_part(list, string, line).map(|()| cursor.at < whole.end)
        })?;
        Ok(list)
    }

    /// Bit 0 of `sides` is for the start, and bit 1 for the end.
    pub fn strip(&mut self, string: Value, characters: Value, sides: Value) -> Done {
        let whole = self.whole(string)?;
        let characters =
            (characters != Value::NONE).then(|| self.expect_string(characters)).transpose()?;
        let kept =
            self.stepwise(Cursor { count: whole.end, ..Cursor::default() }, |cpu, cursor| {
                let heap = cpu.heap();
                let rest = heap.bytes(string).get(cursor.at..cursor.count).unwrap_or_default();
                let stripped = |bytes: &[u8]| {
                    let (character, width) = first_character(bytes)?;
                    let is_listed =
                        |listed| find_in(heap.bytes(listed), &bytes[..width], false).is_some();
                    characters.map_or(is_space(character), is_listed).then_some(width)
                };
                let last = rest
                    .iter()
                    .rev()
                    .take(4)
                    .position(|&it| starts_character(it))
                    .map_or(0, |it| it + 1);
                if let Some(width) = stripped(rest).filter(|_| sides.0 & 1 != 0) {
                    cursor.at += width;
                } else if let Some(width) =
                    stripped(&rest[rest.len() - last..]).filter(|_| sides.0 & 2 != 0)
                {
                    cursor.count -= width;
                } else {
                    return Ok(false);
                }
                Ok(true)
            })?;
        self.part_of(string, kept.at..kept.count, None)
    }

    pub fn has_affix(&mut self, string: Value, affix: Value, is_at_end: bool) -> Done {
        let heap = self.heap();
        let (string, affix) =
            (heap.bytes(self.expect_string(string)?), heap.bytes(self.expect_string(affix)?));
        Ok(Value::bool(if is_at_end { string.ends_with(affix) } else { string.starts_with(affix) }))
    }
}
