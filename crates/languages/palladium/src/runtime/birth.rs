//! Spawning: the image of its heap that a parent makes, and how the child starts from that.
//!
//! An image is a heap with only what the cells, a function and its arguments lead to, and then the
//! words of a [`Trailer`]. Like any heap, it is not trusted.

use rustc_hash::FxHashMap;
use smalliron_core::{MOST_MESSAGE_BYTES, PostError, PostRequest};
use smalliron_iridium::values::{CALLS_LEFT, CLASSES, HEAP, HEAP_SIZE, Tag, Value, WORD};

use super::calls::{CALLS_TO_SPARE, MOST_RECURSION_LIMIT, Return};
use super::collect::put;
use super::heap::{Root, SLACK, layout, word_in};
use super::{Cpu, Done, Interrupt, misuse};

const MAGIC: u64 = u64::from_le_bytes(*b"PDBIRTH1");
/// About what a small program has, so that copying it need not grow a table or a buffer.
const USUAL_OBJECTS: usize = 768;
const USUAL_BYTES: usize = 24 << 10;

struct Trailer {
    function: Value,
    arguments: Value,
    /// Where the cells end.
    objects: u64,
    serial: u32,
    recursion_limit: u64,
}

impl Trailer {
    const BYTES: usize = 6 * WORD as usize;

    fn words(&self) -> [u64; 6] {
        let Trailer { function, arguments, objects, serial, recursion_limit } = *self;
        [function.0, arguments.0, objects, serial.into(), recursion_limit, MAGIC]
    }

    /// The heap of an image, and its trailer.
    fn split(image: &[u8]) -> Option<(&[u8], Trailer)> {
        let (heap, words) = image.split_last_chunk::<{ Trailer::BYTES }>()?;
        let [function, arguments, objects, serial, recursion_limit, magic] =
            std::array::from_fn(|index| word_in(words, WORD * index as u64));
        let is_sound = magic == MAGIC
            && heap.len().is_multiple_of(WORD as usize)
            && objects <= heap.len() as u64
            && (1..=MOST_RECURSION_LIMIT).contains(&recursion_limit);
        let (function, arguments, serial) = (Value(function), Value(arguments), serial as u32);
        is_sound
            .then_some((heap, Trailer { function, arguments, objects, serial, recursion_limit }))
    }
}

/// Copies objects as they are reached, so garbage and the parent's locals cost nothing.
struct Copier<'a> {
    heap: &'a [u8],
    objects: u64,
    image: Vec<u8>,
    /// Where each object has gone.
    moved: FxHashMap<u32, u32>,
}

impl Copier<'_> {
    fn append(&mut self, address: u64, bytes: u64) -> Option<()> {
        let end = self.image.len() as u64 + bytes;
        (end <= (MOST_MESSAGE_BYTES - Trailer::BYTES) as u64).then_some(())?;
        let source = self.heap.get(address as usize..).unwrap_or_default();
        self.image.extend_from_slice(&source[..source.len().min(bytes as usize)]);
        self.image.resize(end as usize, 0);
        Some(())
    }

    /// What stands for a value in the image, or `None` if that has grown too large.
    fn copy(&mut self, value: Value) -> Option<Value> {
        let from = value.address();
        if !value.is_object() || from < self.objects {
            return Some(value);
        }
        let end = self.image.len() as u32;
        let to = *self.moved.entry(from as u32).or_insert(end);
        if to == end {
            self.append(from, layout(word_in(self.heap, from)).0)?;
        }
        Some(Value(value.0 - from + u64::from(to)))
    }

    fn copy_fields(&mut self, start: u64, end: u64) -> Option<()> {
        (start..end).step_by(WORD as usize).try_for_each(|address| {
            let value = self.copy(Value(word_in(&self.image, address)))?;
            put(&mut self.image, address, value.0);
            Some(())
        })
    }

    fn finish(mut self, mut trailer: Trailer) -> Option<Vec<u8>> {
        self.append(0, self.objects)?;
        put(&mut self.image, Root::LastRaised.address(), Value::UNBOUND.0);
        self.copy_fields(CLASSES, self.objects)?;
        trailer.function = self.copy(trailer.function)?;
        trailer.arguments = self.copy(trailer.arguments)?;
        let mut next = self.objects;
        while next < self.image.len() as u64 {
            let (bytes, holds_bytes) = layout(word_in(&self.image, next));
            let end = next + bytes;
            if !holds_bytes {
                self.copy_fields(next + WORD, end)?;
            }
            next = end;
        }
        self.image.extend(trailer.words().map(u64::to_le_bytes).as_flattened());
        Some(self.image)
    }
}

impl Cpu<'_> {
    pub fn spawn(&mut self, function: Value, arguments: Value) -> Done {
        self.request(|cpu| {
            if !matches!(function.tag(), Tag::Function | Tag::Method | Tag::Class) {
                return Err(cpu.not_callable(function));
            }
            let arguments = cpu.expect_sequence(arguments)?;
            let (objects, serial, recursion_limit) =
                (cpu.kept.objects, cpu.kept.serial, cpu.kept.recursion_limit);
            let copier = Copier {
                heap: cpu.state[HEAP].buffer(),
                objects,
                image: Vec::with_capacity(USUAL_BYTES),
                moved: FxHashMap::with_capacity_and_hasher(USUAL_OBJECTS, Default::default()),
            };
            let image =
                copier.finish(Trailer { function, arguments, objects, serial, recursion_limit });
            if image.is_none() {
                cpu.kept.progress.spend_bytes(MOST_MESSAGE_BYTES);
            }
            Ok(image.map(PostRequest::Spawn).ok_or(PostError::TooLarge))
        })
    }

    /// Takes the image for its heap, and makes the call, which returns to the end of the program.
    pub fn be_born(&mut self, image: &[u8]) -> Done<()> {
        let (heap, trailer) = Trailer::split(image)
            .filter(|(_, trailer)| trailer.objects == self.kept.objects)
            .ok_or_else(|| misuse("what the process was spawned with is not this program's"))?;
        let room = self.state[HEAP].writable(0, heap.len() as u64 + SLACK);
        room.map_err(|_| Interrupt::OutOfMemory)?[..heap.len()].copy_from_slice(heap);
        self.kept.progress.spend_bytes(heap.len());
        self.state[HEAP_SIZE] = heap.len() as u64;
        self.state[CALLS_LEFT] = trailer.recursion_limit + CALLS_TO_SPARE;
        (self.kept.serial, self.kept.recursion_limit) = (trailer.serial, trailer.recursion_limit);
        self.kept.is_spawned = true;
        self.plan_next_collection();
        self.state.pc = self.code.code_end();
        let arguments: Vec<_> = self.heap().all(trailer.arguments).collect();
        let to = Return { base: 1, result: 0, resume: self.state.pc };
        Err(self.transfer_to(trailer.function, &arguments, to))
    }
}
