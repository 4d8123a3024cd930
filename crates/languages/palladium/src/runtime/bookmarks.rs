//! From characters to bytes and back, in strings that are not ASCII. That takes a walk, which starts
//! from the nearest place that is known.

use smalliron_iridium::values::Value;

use super::Cpu;
use super::heap::{Heap, count_characters, starts_character};

/// A look this close to an earlier one is taken for its continuation, and takes over its bookmark.
const NEAR_BYTES: usize = 256;

#[derive(Clone, Copy, Default)]
struct Spot {
    character: usize,
    byte: usize,
}

/// The latest looks, newest first. A loop may well go through two strings, or one from both ends.
#[derive(Clone, Default)]
pub struct Bookmarks([(Value, Spot); 4]);

impl Bookmarks {
    fn nearest(&self, heap: Heap, string: Value, distance: impl Fn(&Spot) -> usize) -> Spot {
        let end = Spot { character: heap.length(string), byte: heap.bytes(string).len() };
        let marked = self.0.iter().filter(|(its, _)| *its == string).map(|&(_, spot)| spot);
        marked.chain([Spot::default(), end]).min_by_key(distance).unwrap_or_default()
    }

    fn note(&mut self, string: Value, spot: Spot) {
        let is_continued = |(its, old): &(Value, Spot)| {
            *its == string && old.byte.abs_diff(spot.byte) <= NEAR_BYTES
        };
        let replaced = self.0.iter().position(is_continued).unwrap_or(self.0.len() - 1);
        self.0[..=replaced].rotate_right(1);
        self.0[0] = (string, spot);
    }
}

impl Cpu<'_> {
    /// Where a character starts.
    pub fn byte_offset(&mut self, string: Value, index: usize) -> usize {
        let heap = Heap::of(self.state);
        let (bytes, length) = (heap.bytes(string), heap.length(string));
        if bytes.len() == length || index >= length {
            return if index >= length { bytes.len() } else { index };
        }
        let known = self.kept.bookmarks.nearest(heap, string, |it| it.character.abs_diff(index));
        let is_start = |&at: &usize| bytes.get(at).copied().is_some_and(starts_character);
        let found = match index.checked_sub(known.character) {
            Some(ahead) => (known.byte..bytes.len()).filter(is_start).nth(ahead),
            None => (0..known.byte).rev().filter(is_start).nth(known.character - index - 1),
        };
        let byte = found.unwrap_or(bytes.len());
        self.kept.progress.spend_bytes(known.byte.abs_diff(byte));
        self.kept.bookmarks.note(string, Spot { character: index, byte });
        byte
    }

    /// Which character starts there.
    pub fn character_index(&mut self, string: Value, byte: usize) -> usize {
        let heap = Heap::of(self.state);
        if heap.is_ascii(string) {
            return byte;
        }
        let known = self.kept.bookmarks.nearest(heap, string, |it| it.byte.abs_diff(byte));
        let between = heap.bytes(string).get(known.byte.min(byte)..known.byte.max(byte));
        let count = count_characters(between.unwrap_or_default());
        let character = if byte >= known.byte {
            known.character + count
        } else {
            known.character.saturating_sub(count)
        };
        self.kept.progress.spend_bytes(known.byte.abs_diff(byte));
        self.kept.bookmarks.note(string, Spot { character, byte });
        character
    }
}
