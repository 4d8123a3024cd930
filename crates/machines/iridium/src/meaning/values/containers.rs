//! Making tuples and lists, and reaching into them and into strings.

use smalliron_core::IntOp::{Add, Mul, SignedShr};
use smalliron_core::Width::{W8, W32, W64};
use smalliron_core::{Ops, Way};

use super::{OnValues, Step, way};
use crate::error::Cause;
use crate::values::{HEAP, Tag, Value, WORD, field_offset, header, list};

const LIST: Way = way(0b01, 0b10);
const SEQUENCE: Way = way(0b11, 0);
const TEXT: Way = way(0b100, 0);
const FROM_START: Way = way(0b1000, 0b1_0000);
const FROM_EITHER_END: Way = way(0b1_0000, 0);
/// The most elements that are unpacked without the runtime.
const MOST_UNPACKED: usize = 8;
/// An empty list is likely to grow, so it has room for this many elements.
const LEAST_CAPACITY: u64 = 4;

impl<O: Ops> OnValues<'_, O> {
    #[inline(always)]
    pub(super) fn new_object(&mut self, tag: u64, first: u64, count: u64) -> Step<O::Value> {
        if !(Tag::Tuple as u64..Tag::Bytes as u64).contains(&tag) {
            return Err(self.ops.trap(Cause::BadValue, tag));
        }
        let top = self.room_for(field_offset(count))?;
        self.fill_object(top, count, first, count)?;
        self.allot(top, field_offset(count));
        Ok(self.ops.or(top, tag << 32))
    }

    #[inline(always)]
    pub(super) fn new_list(&mut self, first: u64, count: u64) -> Step<O::Value> {
        let (capacity, own_bytes) =
            (if count == 0 { LEAST_CAPACITY } else { count }, field_offset(list::ITEMS + 1));
        let top = self.room_for(own_bytes + field_offset(capacity))?;
        let items = self.ops.add(top, own_bytes);
        self.fill_object(items, capacity, first, count)?;
        self.set_word(top, header(count as u32, list::ITEMS + 1, false))?;
        self.set_word(
            self.ops.add(top, field_offset(list::ITEMS)),
            self.tagged(Tag::Array, items),
        )?;
        self.allot(top, own_bytes + field_offset(capacity));
        Ok(self.tagged(Tag::List, top))
    }

    /// The heap is all zeros above its size, so the fields beyond `count` are the int 0.
    #[inline(always)]
    fn fill_object(&mut self, address: O::Value, fields: u64, first: u64, count: u64) -> Step {
        self.set_word(self.ops.add(address, WORD * fields), 0)?;
        self.set_word(address, header(fields as u32, fields, false))?;
        (0..count).try_for_each(|index| {
            let value = self.register(first + index)?;
            self.set_word(self.ops.add(address, field_offset(index)), value)
        })
    }

    /// The object whose fields are the elements of a list or a tuple, if that is the way to go.
    #[inline(always)]
    pub(super) fn elements(
        &mut self,
        sequence: O::Value,
        also: O::Value,
    ) -> Step<Option<O::Value>> {
        let is_list = self.is(sequence, Tag::List);
        if self.goes(LIST, self.ops.and(is_list, also)) {
            return self.field(sequence, list::ITEMS).map(Some);
        }
        if !self.goes(SEQUENCE, self.ops.and(self.is_among(sequence, Tag::Tuple, Tag::List), also))
        {
            return Ok(None);
        }
        let items = self.field(sequence, list::ITEMS)?;
        Ok(Some(self.ops.select(is_list, items, sequence)))
    }

    #[inline(always)]
    pub(super) fn unpack(&mut self, first: u64, count: u64) -> Step {
        let sequence = self.register(first)?;
        let mut values = [sequence; MOST_UNPACKED];
        let (Some(values), Some(elements)) =
            (values.get_mut(..count as usize), self.elements(sequence, 1.into())?)
        else {
            return self.defer();
        };
        let length = self.length(sequence)?;
        self.require(self.ops.eq(length, count))?;
        for (index, value) in (0..).zip(&mut *values) {
            *value = self.field(elements, index)?;
        }
        (first..).zip(values).try_for_each(|(register, value)| self.set_register(register, *value))
    }

    #[inline(always)]
    pub(super) fn length_of(&mut self, register: u64) -> Step<O::Value> {
        let value = self.register(register)?;
        let is_character = self.is(value, Tag::Char);
        self.usually(self.ops.or(self.is_among(value, Tag::Str, Tag::Items), is_character))?;
        let length = self.length(self.ops.select(is_character, 0, value))?;
        self.require(self.ops.le(length, i32::MAX as u64))?;
        Ok(self.ops.select(is_character, 1, length))
    }

    /// An index counted from the start, and checked.
    #[inline(always)]
    fn position(&mut self, sequence: O::Value, index: O::Value) -> Step<O::Value> {
        let length = self.length(sequence)?;
        if self.goes(FROM_START, self.ops.lt(self.payload(index), length)) {
            return Ok(self.payload(index));
        }
        let wrap = self.ops.and(length, self.ops.int(SignedShr, W32, index, 31));
        let position = self.ops.int(Add, W32, index, wrap);
        if self.goes(FROM_EITHER_END, self.ops.lt(position, length)) {
            Ok(position)
        } else {
            self.defer()
        }
    }

    #[inline(always)]
    pub(super) fn item(&mut self, sequence: u64, index: u64) -> Step<O::Value> {
        let (sequence, index) = (self.register(sequence)?, self.register(index)?);
        if let Some(elements) = self.elements(sequence, self.is_small(index))? {
            let position = self.position(sequence, index)?;
            return self.word(self.element_address(elements, position));
        }
        if !self.goes(TEXT, self.ops.and(self.is(sequence, Tag::Str), self.is_small(index))) {
            return self.defer();
        }
        // A string with as many bytes as characters is ASCII.
        let (length, bytes) = (self.length(sequence)?, self.byte_count(sequence)?);
        self.require(self.ops.eq(length, bytes))?;
        let position = self.position(sequence, index)?;
        self.byte_as_character(sequence, position)
    }

    #[inline(always)]
    pub(super) fn byte_count(&mut self, string: O::Value) -> Step<O::Value> {
        self.ops.load(HEAP, W32, self.field_address(string, 0), Cause::BadValue)
    }

    #[inline(always)]
    pub(super) fn byte_as_character(
        &mut self,
        string: O::Value,
        position: O::Value,
    ) -> Step<O::Value> {
        let address = self.ops.add(self.ops.add(self.payload(string), position), field_offset(1));
        let byte = self.ops.load(HEAP, W8, address, Cause::BadValue)?;
        Ok(self.ops.or(byte, Value::new(Tag::Char, 0).0))
    }

    /// As in `letter in "aeiou"`. A string is padded with zeros, so whole words can be searched.
    #[inline(always)]
    pub(super) fn is_in_short_string(&mut self, character: u64, string: u64) -> Step<O::Value> {
        const ONES: u64 = u64::MAX / 0xFF;
        let (character, string) = (self.register(character)?, self.register(string)?);
        let is_string = self.is(string, Tag::Str);
        let count = self.byte_count(self.ops.select(is_string, string, 0))?;
        let (ops, code) = (&*self.ops, self.payload(character));
        let is_letter = ops.and(self.is(character, Tag::Char), ops.ne(code, 0));
        self.usually(ops.and(is_letter, ops.and(is_string, ops.le(count, 2 * WORD))))?;
        let start = self.field_address(string, 1);
        let second = self.ops.add(start, self.ops.select(self.ops.lt(WORD, count), WORD, 0));
        let (words, ops) = ([self.word(start)?, self.word(second)?], &*self.ops);
        let [first, second] = words.map(|word| {
            // A byte that matches is now zero, and so borrows.
            let apart = ops.xor(word, ops.int(Mul, W64, code, ONES));
            ops.and(ops.sub(apart, ONES), ops.xor(apart, u64::MAX))
        });
        Ok(ops.ne(ops.and(ops.or(first, second), ONES << 7), 0))
    }

    #[inline(always)]
    pub(super) fn set_item(&mut self, value: u64, list: u64, index: u64) -> Step {
        let (value, list, index) =
            (self.register(value)?, self.register(list)?, self.register(index)?);
        self.usually(self.ops.and(self.is(list, Tag::List), self.is_small(index)))?;
        let (position, items) = (self.position(list, index)?, self.field(list, list::ITEMS)?);
        self.set_word(self.element_address(items, position), value)
    }

    #[inline(always)]
    pub(super) fn append(&mut self, value: u64, list: u64) -> Step {
        let (value, list) = (self.register(value)?, self.register(list)?);
        self.usually(self.is(list, Tag::List))?;
        let (length, items) = (self.length(list)?, self.field(list, list::ITEMS)?);
        let capacity = self.length(items)?;
        self.require(self.ops.lt(length, capacity))?;
        self.set_word(self.element_address(items, length), value)?;
        let address = self.ops.add(self.payload(list), 4);
        self.ops.store(HEAP, W32, address, self.ops.add(length, 1), Cause::BadValue)
    }
}
