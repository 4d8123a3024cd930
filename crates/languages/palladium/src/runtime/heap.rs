//! Reading, writing and making objects.
//!
//! A program can write anything to its heap. So a read outside it gives zero, a write outside it is
//! dropped, and no length is believed beyond its end. Nonsense gives nonsense, but never a panic.

use std::borrow::Cow;
use std::ops::Range;

use smalliron_core::State;
use smalliron_core::Width::{self, W32, W64};
use smalliron_iridium::values::{
    CELLS, CLASSES, COLLECT_AT, FRAME, FRAMES, HEAP, HEAP_SIZE, Tag, Value, WORD, field_offset,
    header, list,
};

use super::classes::Builtin;
use super::{Cpu, Done, Interrupt, misuse};
use crate::contract::{Hook, Special};

/// Instructions may read this far past an object before they find that they need not have.
pub const SLACK: u64 = 128;

const ASCII: &[u8; 128] = &{
    let (mut bytes, mut next) = ([0; 128], 0);
    while next < bytes.len() {
        bytes[next] = next as u8;
        next += 1;
    }
    bytes
};

/// What the runtime keeps below the cells, where the collector finds it.
#[derive(Clone, Copy)]
pub enum Root {
    ClassOf(Tag),
    EmptyString,
    EmptyTuple,
    MemoryError,
    LastRaised,
    Hook(Hook),
    Builtin(Builtin),
}

impl Root {
    pub fn address(self) -> u64 {
        let index = match self {
            Root::ClassOf(tag) => tag as u64,
            Root::EmptyString => 32,
            Root::EmptyTuple => 33,
            Root::MemoryError => 34,
            Root::LastRaised => 35,
            Root::Hook(hook) => 40 + hook as u64,
            Root::Builtin(class) => 64 + class as u64,
        };
        CLASSES + WORD * index
    }
}

/// Values in a row.
#[derive(Clone, Copy)]
pub struct Elements {
    address: u64,
    pub len: usize,
}

impl Elements {
    pub fn address_of(self, index: usize) -> u64 {
        self.address + WORD * index as u64
    }
}

#[derive(Clone, Copy)]
pub struct Heap<'a>(&'a [u8]);

#[inline(always)]
pub fn word_in(bytes: &[u8], address: u64) -> u64 {
    let word = bytes.get(address as usize..).and_then(<[u8]>::first_chunk);
    word.map_or(0, |&word| u64::from_le_bytes(word))
}

/// The bytes of the object with that header, and whether it holds bytes rather than values.
#[inline(always)]
pub fn layout(header: u64) -> (u64, bool) {
    (WORD * u64::from(header as u32 >> 1).max(1), header & 1 != 0)
}

impl<'a> Heap<'a> {
    #[inline(always)]
    pub fn of(state: &'a State) -> Self {
        Heap(state[HEAP].buffer())
    }

    #[inline(always)]
    pub fn value_at(self, address: u64) -> Value {
        Value(word_in(self.0, address))
    }

    #[inline(always)]
    pub fn half_at(self, address: u64) -> usize {
        word_in(self.0, address) as u32 as usize
    }

    #[inline(always)]
    pub fn root(self, root: Root) -> Value {
        self.value_at(root.address())
    }

    #[inline(always)]
    pub fn cell(self, number: u64) -> Value {
        self.value_at(CELLS + WORD * number)
    }

    pub fn special(self, name: Special) -> Value {
        self.cell(name as u64)
    }

    #[inline(always)]
    pub fn field(self, object: Value, field: u64) -> Value {
        self.value_at(object.address() + field_offset(field))
    }

    /// A field that holds a count.
    #[inline(always)]
    pub fn count(self, object: Value, field: u64) -> usize {
        self.field(object, field).address() as usize
    }

    /// The length in an object's header, or 1 for a character.
    #[inline(always)]
    pub fn length(self, object: Value) -> usize {
        if object.tag() == Tag::Char {
            1
        } else {
            (self.value_at(object.address()).0 >> 32) as usize
        }
    }

    /// Those of a list, a tuple or an array.
    #[inline(always)]
    pub fn elements(self, sequence: Value) -> Elements {
        let holder =
            if sequence.tag() == Tag::List { self.field(sequence, list::ITEMS) } else { sequence };
        let address = holder.address() + WORD;
        let most = (self.0.len() as u64).saturating_sub(address) / WORD;
        Elements { address, len: self.length(sequence).min(most as usize) }
    }

    #[inline(always)]
    pub fn element(self, elements: Elements, index: usize) -> Value {
        self.value_at(elements.address_of(index))
    }

    pub fn all(self, sequence: Value) -> impl DoubleEndedIterator<Item = Value> + 'a {
        let elements = self.elements(sequence);
        (0..elements.len).map(move |index| self.element(elements, index))
    }

    #[inline(always)]
    pub fn bytes(self, string: Value) -> &'a [u8] {
        if string.tag() == Tag::Char {
            return std::slice::from_ref(&ASCII[string.address() as usize % ASCII.len()]);
        }
        let rest = self.0.get((string.address() + field_offset(1)) as usize..).unwrap_or_default();
        &rest[..self.half_at(string.address() + WORD).min(rest.len())]
    }

    pub fn text(self, string: Value) -> Cow<'a, str> {
        let bytes = self.bytes(string);
        str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
    }

    pub fn is_ascii(self, string: Value) -> bool {
        self.bytes(string).len() == self.length(string)
    }
}

pub fn is_string(value: Value) -> bool {
    matches!(value.tag(), Tag::Str | Tag::Char)
}

pub fn starts_character(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

pub fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

pub fn count_value(count: usize) -> Value {
    Value::new(Tag::Int, count as u32)
}

impl Cpu<'_> {
    #[inline(always)]
    pub fn heap(&self) -> Heap<'_> {
        Heap::of(self.state)
    }

    #[inline(always)]
    pub fn register(&self, number: impl Into<u64>) -> Value {
        Value(word_in(
            self.state[FRAMES].buffer(),
            self.state[FRAME].wrapping_add(WORD * number.into()),
        ))
    }

    #[inline(always)]
    pub fn set_register(&mut self, number: impl Into<u64>, value: Value) {
        let address = self.state[FRAME].wrapping_add(WORD * number.into());
        if self.state[FRAMES].store_quickly(W64, address, value.0).is_none() {
            self.state[FRAMES].store(W64, address, value.0).ok();
        }
    }

    #[inline(always)]
    pub fn store(&mut self, width: Width, address: u64, bits: u64) {
        if self.state[HEAP].store_quickly(width, address, bits).is_none() {
            self.state[HEAP].store(width, address, bits).ok();
        }
    }

    #[inline(always)]
    pub fn set_at(&mut self, address: u64, value: Value) {
        self.store(W64, address, value.0);
    }

    #[inline(always)]
    pub fn set_field(&mut self, object: Value, field: u64, value: Value) {
        self.set_at(object.address() + field_offset(field), value);
    }

    #[inline(always)]
    pub fn set_length(&mut self, object: Value, length: usize) {
        self.store(W32, object.address() + 4, length as u64);
    }

    pub fn set_root(&mut self, root: Root, value: Value) {
        self.set_at(root.address(), value);
    }

    /// The most that the heap can ever hold.
    pub fn capacity(&self) -> u64 {
        self.state[HEAP].size().saturating_sub(SLACK)
    }

    /// Makes an array shorter where it lies. The next collection frees the rest.
    pub fn cut_array(&mut self, array: Value, length: usize) {
        self.store(W64, array.address(), header(length as u32, length as u64, false));
    }

    /// An object whose fields are all zero.
    #[inline]
    pub fn allocate(&mut self, tag: Tag, length: usize, words: usize) -> Done {
        let top = self.state[HEAP_SIZE];
        let end = (words as u64).saturating_mul(WORD).saturating_add(top).saturating_add(WORD);
        if end > self.state[COLLECT_AT] {
            match self.kept.has_collected {
                _ if end - top > self.capacity() => return Err(Interrupt::OutOfMemory),
                false => return Err(Interrupt::Full),
                true if end > self.capacity() => return Err(Interrupt::OutOfMemory),
                true => {}
            }
        }
        if end + SLACK > self.state[HEAP].buffer().len() as u64 {
            self.state[HEAP].load(W64, end + SLACK - WORD).map_err(|_| Interrupt::OutOfMemory)?;
        }
        self.state[HEAP_SIZE] = end;
        self.store(
            W64,
            top,
            header(length as u32, words as u64, matches!(tag, Tag::Str | Tag::Bytes)),
        );
        Ok(Value::new(tag, top as u32))
    }

    /// An object with these fields, and as many for its length.
    pub fn object(&mut self, tag: Tag, fields: &[Value]) -> Done {
        let object = self.allocate(tag, fields.len(), fields.len())?;
        (0..).zip(fields).for_each(|(field, &value)| self.set_field(object, field, value));
        Ok(object)
    }

    pub fn filled_array(&mut self, length: usize, value: Value) -> Done {
        let array = self.allocate(Tag::Array, length, length)?;
        (0..length as u64).for_each(|field| self.set_field(array, field, value));
        Ok(array)
    }

    /// Room for a string that is neither empty nor one byte.
    pub fn blank_string(&mut self, bytes: usize, characters: usize) -> Done {
        let string = self.allocate(Tag::Str, characters, 1 + bytes.div_ceil(WORD as usize))?;
        self.store(W32, string.address() + WORD, bytes as u64);
        Ok(string)
    }

    /// The string for bytes that need no new object.
    pub fn short_string(&self, bytes: &[u8]) -> Option<Value> {
        match *bytes {
            [] => Some(self.heap().root(Root::EmptyString)),
            [byte] => Some(Value::new(Tag::Char, byte.into())),
            _ => None,
        }
    }

    pub fn string(&mut self, text: impl AsRef<[u8]>) -> Done {
        let bytes = text.as_ref();
        if let Some(short) = self.short_string(bytes) {
            return Ok(short);
        }
        let string = self.blank_string(bytes.len(), count_characters(bytes))?;
        self.state[HEAP].write(string.address() + field_offset(1), bytes).ok();
        self.kept.progress.spend_bytes(bytes.len());
        Ok(string)
    }

    /// Copies bytes, as if through a buffer.
    pub fn copy(&mut self, from: u64, to: u64, bytes: usize) -> Done<()> {
        self.in_pieces(bytes, |cpu, Range { start, end }| {
            let offset = if to > from { bytes - end } else { start } as u64;
            let copied = cpu.state[HEAP].copy(from + offset, to + offset, (end - start) as u64);
            copied.map_err(|_| misuse("an object reaches beyond the heap"))
        })
    }

    pub fn copy_values(&mut self, from: u64, to: u64, count: usize) -> Done<()> {
        self.copy(from, to, count * WORD as usize)
    }
}
