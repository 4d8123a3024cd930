//! The garbage collector: it marks what can be reached, and slides that to the bottom of the heap.
//!
//! There is a bit for each word, set if the word is in a live object. The number of set bits before
//! an object says where it will go, so pointers are corrected in the same pass that moves them, and
//! the whole heap can be in use. The program waits meanwhile, but each piece is a step.

use std::ops::Range;

use smalliron_core::{Memory, Space, State};
use smalliron_iridium::values::{
    CLASSES, COLLECT_AT, FRAME, FRAMES, HEAP, HEAP_SIZE, Tag, Value, WORD, field_offset,
};

use super::classes::{BASE, CHILD, FULL_NAME, SIBLING};
use super::heap::{layout, word_in};
use super::{Cpu, Done, Interrupt};

/// At least this much is allocated between two collections, and at least a multiple of what is live.
const LEAST_GROWTH: u64 = 1 << 19;
/// Spawned processes come in great numbers.
const LEAST_GROWTH_IF_SPAWNED: u64 = 1 << 16;
const GROWTH_FACTOR: u64 = 3;
const GROWTH_UNDER_STRESS: u64 = 512;
/// With less than this share of the heap free, the program would do little but wait for collections.
const NEARLY_FULL: u64 = 64;
/// The words that one step deals with.
const PIECE: u64 = 1 << 15;
const PIECE_UNDER_STRESS: u64 = 1 << 9;
const BITS: u64 = u64::BITS as u64;

#[derive(Clone)]
pub struct Collection {
    /// The addresses of the objects.
    objects: Range<u64>,
    /// For each 64 words: their marks, and how many words before them are marked.
    marks: Vec<(u64, u64)>,
    roots: Vec<(Space, Range<u64>)>,
    /// Values that have been reached and not yet looked at.
    grey: Vec<(Space, Range<u64>)>,
    /// Those that have been reached.
    classes: Vec<Value>,
    phase: Phase,
}

#[derive(Clone, Copy)]
enum Phase {
    Mark,
    CorrectRoots,
    /// `end` is that of the object that is being moved.
    Slide {
        from: u64,
        to: u64,
        end: u64,
        holds_bytes: bool,
    },
    Clear {
        live_end: u64,
        next: u64,
    },
}

pub fn put(bytes: &mut [u8], address: u64, word: u64) {
    if let Some(place) = bytes.get_mut(address as usize..).and_then(<[u8]>::first_chunk_mut) {
        *place = word.to_le_bytes();
    }
}

/// Takes up to `most` words off the front of the last range.
fn take_words(ranges: &mut Vec<(Space, Range<u64>)>, most: u64) -> Option<(Space, Range<u64>)> {
    let (space, Range { start, end }) = ranges.pop()?;
    let middle = end.min(start + WORD * most);
    ranges.extend((middle < end).then_some((space, middle..end)));
    Some((space, start..middle))
}

impl Collection {
    pub fn footprint(&self) -> usize {
        size_of_val(&self.marks[..]) + size_of_val(&self.grey[..]) + size_of_val(&self.classes[..])
    }

    /// Which word of the objects a value points at, if any.
    #[inline(always)]
    fn target(&self, value: Value) -> Option<u64> {
        (value.is_object() && self.objects.contains(&value.address()))
            .then(|| (value.address() - self.objects.start) / WORD)
    }

    /// Where the object with that header ends, and whether it holds bytes.
    #[inline(always)]
    fn extent(&self, address: u64, header: u64) -> (u64, bool) {
        let (bytes, holds_bytes) = layout(header);
        ((address + bytes).min(self.objects.end), holds_bytes)
    }

    #[inline(always)]
    fn mark(&mut self, value: Value, heap: &[u8]) {
        let Some(mut word) = self.target(value) else { return };
        if self.marks[(word / BITS) as usize].0 >> (word % BITS) & 1 != 0 {
            return;
        }
        let address = self.objects.start + WORD * word;
        let (end, holds_bytes) = self.extent(address, word_in(heap, address));
        let last = (end - self.objects.start) / WORD;
        while word < last {
            let count = (last - word).min(BITS - word % BITS);
            self.marks[(word / BITS) as usize].0 |= u64::MAX >> (BITS - count) << (word % BITS);
            word += count;
        }
        if value.tag() == Tag::Class && end == address + field_offset(SIBLING + 1) {
            self.classes.push(value);
            self.grey.push((HEAP, address + WORD..address + field_offset(CHILD)));
        } else if !holds_bytes {
            self.grey.push((HEAP, address + WORD..end));
        }
    }

    /// Leaves each class with only those subclasses that are still alive.
    fn link_classes(&mut self, heap: &mut [u8]) {
        let at = |class: Value, field| class.address() + field_offset(field);
        for &class in &self.classes {
            [CHILD, SIBLING].into_iter().for_each(|it| put(heap, at(class, it), Value::NONE.0));
        }
        for class in std::mem::take(&mut self.classes) {
            let base = Value(word_in(heap, at(class, BASE)));
            if base.tag() == Tag::Class && Value(word_in(heap, at(base, FULL_NAME))) != Value::NONE
            {
                put(heap, at(class, SIBLING), word_in(heap, at(base, CHILD)));
                put(heap, at(base, CHILD), class.0);
            }
        }
    }

    #[inline(always)]
    fn corrected(&self, bits: u64) -> u64 {
        let Some(word) = self.target(Value(bits)) else { return bits };
        let (marks, before) = self.marks[(word / BITS) as usize];
        let before = before + u64::from((marks & !(u64::MAX << (word % BITS))).count_ones());
        bits - Value(bits).address() + self.objects.start + WORD * before
    }

    /// The address of the first marked word from `address` on, or the end.
    #[inline(always)]
    fn next_marked(&self, address: u64) -> u64 {
        let mut word = (address - self.objects.start) / WORD;
        while let Some(&(marks, _)) = self.marks.get((word / BITS) as usize) {
            match marks >> (word % BITS) {
                0 => word = (word / BITS + 1) * BITS,
                rest => {
                    return self.objects.start + WORD * (word + u64::from(rest.trailing_zeros()));
                }
            }
        }
        self.objects.end
    }

    /// Does about `left` words of work. At the end, gives the heap's new size.
    fn advance(&mut self, state: &mut State, mut left: u64) -> Option<u64> {
        while left > 0 {
            let done = match self.phase {
                Phase::Mark => self.mark_some(state, left),
                Phase::CorrectRoots => self.correct_some(state, left),
                Phase::Slide { .. } => self.slide_some(state[HEAP].raw().bytes, left),
                Phase::Clear { live_end, next } if next >= self.objects.end => {
                    return Some(live_end);
                }
                Phase::Clear { live_end, next } => {
                    let end = self.objects.end.min(next + WORD * 8 * left);
                    state[HEAP]
                        .raw()
                        .bytes
                        .get_mut(next as usize..end as usize)
                        .unwrap_or_default()
                        .fill(0);
                    self.phase = Phase::Clear { live_end, next: end };
                    (end - next) / (WORD * 8)
                }
            };
            left = left.saturating_sub(done + 1);
        }
        None
    }

    fn mark_some(&mut self, state: &mut State, most: u64) -> u64 {
        let Some((space, words)) = take_words(&mut self.grey, most) else {
            self.link_classes(state[HEAP].raw().bytes);
            let mut total = 0;
            for (marks, before) in &mut self.marks {
                *before = total;
                total += u64::from(marks.count_ones());
            }
            self.phase = Phase::CorrectRoots;
            return self.marks.len() as u64;
        };
        let (holder, heap) = (state[space].buffer(), state[HEAP].buffer());
        let addresses = words.step_by(WORD as usize);
        addresses.map(|address| self.mark(Value(word_in(holder, address)), heap)).count() as u64
    }

    fn correct_some(&mut self, state: &mut State, most: u64) -> u64 {
        let Some((space, words)) = take_words(&mut self.roots, most) else {
            let start = self.objects.start;
            self.phase = Phase::Slide { from: start, to: start, end: start, holds_bytes: false };
            return 0;
        };
        let bytes = state[space].raw().bytes;
        let addresses = words.step_by(WORD as usize);
        addresses
            .map(|address| put(bytes, address, self.corrected(word_in(bytes, address))))
            .count() as u64
    }

    fn slide_some(&mut self, heap: &mut [u8], most: u64) -> u64 {
        let Phase::Slide { mut from, mut to, mut end, mut holds_bytes } = self.phase else {
            return 0;
        };
        for done in 0..most {
            let mut word = word_in(heap, from);
            if from >= end {
                from = self.next_marked(from);
                if from >= self.objects.end {
                    self.phase = Phase::Clear { live_end: to, next: to };
                    return done;
                }
                word = word_in(heap, from);
                (end, holds_bytes) = self.extent(from, word);
            } else if !holds_bytes {
                word = self.corrected(word);
            }
            put(heap, to, word);
            (from, to) = (from + WORD, to + WORD);
        }
        self.phase = Phase::Slide { from, to, end, holds_bytes };
        most
    }
}

impl Cpu<'_> {
    pub fn begin_collection(&mut self) {
        let start = self.kept.objects;
        let words = self.state[HEAP_SIZE].saturating_sub(start) / WORD;
        let in_use = self.state[FRAME].saturating_add(WORD * self.frame_registers());
        let in_use = in_use.min(self.state[FRAMES].buffer().len() as u64);
        self.clear_frames_from(in_use as usize);
        let roots = vec![(HEAP, CLASSES..start), (FRAMES, 0..in_use)];
        self.kept.bookmarks = Default::default();
        self.kept.collection = Some(Box::new(Collection {
            objects: start..start + WORD * words,
            marks: vec![(0, 0); words.div_ceil(BITS) as usize],
            grey: roots.clone(),
            roots,
            classes: Vec::new(),
            phase: Phase::Mark,
        }));
    }

    /// Calls that have returned have left addresses behind, which are about to be wrong.
    fn clear_frames_from(&mut self, in_use: usize) {
        let frames = &mut self.state[FRAMES];
        if frames.buffer().len() <= 4 * in_use + (1 << 16) {
            return frames.raw().bytes[in_use..].fill(0);
        }
        let mut smaller = Memory::new(frames.size());
        smaller.write(0, &frames.buffer()[..in_use]).ok();
        *frames = smaller;
    }

    /// Succeeds if the collection has ended, and the instruction can be tried again.
    pub fn collect_some(&mut self) -> Done<()> {
        let piece = if self.kept.stress { PIECE_UNDER_STRESS } else { PIECE };
        let live_end = self.kept.collection.as_mut().and_then(|it| it.advance(self.state, piece));
        self.kept.progress.spend(piece as usize);
        let live_end = live_end.ok_or(Interrupt::Unfinished)?;
        (self.kept.collection, self.kept.has_collected) = (None, true);
        self.kept.progress.begin_step(self.kept.stress);
        self.state[HEAP_SIZE] = live_end;
        self.plan_next_collection();
        let is_nearly_full =
            self.capacity().saturating_sub(live_end) < self.capacity() / NEARLY_FULL;
        match std::mem::replace(&mut self.kept.is_warned, is_nearly_full) {
            false if is_nearly_full => Err(Interrupt::OutOfMemory),
            _ => Ok(()),
        }
    }

    pub fn plan_next_collection(&mut self) {
        let live = self.state[HEAP_SIZE] + self.state[FRAME];
        let growth = if self.kept.stress {
            GROWTH_UNDER_STRESS.max(live / 64)
        } else {
            let least = if self.kept.is_spawned { LEAST_GROWTH_IF_SPAWNED } else { LEAST_GROWTH };
            least.max(GROWTH_FACTOR * live)
        };
        self.state[COLLECT_AT] = (self.state[HEAP_SIZE] + growth).min(self.capacity());
    }
}
