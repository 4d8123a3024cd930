//! Loops. A cursor is three registers: a source, a position, and the source's length at the start.

use smalliron_core::IntOp::{Add, Mul, SignedLt};
use smalliron_core::Width::{W32, W64};
use smalliron_core::{Ops, Way};

use super::{OnValues, Step, way};
use crate::values::{Tag, Value, WORD, dict, field_offset, function, header, range};

// The first two marks are for lists and tuples.
const RANGE: Way = way(0b100, 0);
const TEXT: Way = way(0b1000, 0);
const DICT: Way = way(0b1_0000, 0);
const PAIRS: Way = way(0b10_0000, 0);
const CALL: Way = way(0b100_0000, 0);

const UP: Way = way(0b01, 0b10);
const UP_OR_DOWN: Way = way(0b11, 0);

/// The position of a cursor that has ended, and stays so even if its list grows.
const ENDED: u64 = u32::MAX as u64;

impl<O: Ops> OnValues<'_, O> {
    #[inline(always)]
    pub(super) fn iterate(&mut self, cursor: u64, source: u64) -> Step {
        let source = self.register(source)?;
        self.usually(self.is_among(source, Tag::Str, Tag::Items))?;
        let length = self.length(source)?;
        self.set_register(cursor + 2, length)?;
        self.set_register(cursor + 1, 0)?;
        self.set_register(cursor, source)
    }

    #[inline(always)]
    pub(super) fn next(&mut self, result: u64, cursor: u64) -> Step {
        let (source, position) = (self.register(cursor)?, self.register(cursor + 1)?);
        let position = self.payload(position);
        let (has_more, element);
        if let Some(elements) = self.elements(source, 1.into())? {
            has_more = self.length(source).map(|length| self.ops.lt(position, length))?;
            element =
                self.word(self.element_address(elements, self.ops.select(has_more, position, 0)))?;
        } else if self.goes(RANGE, self.is(source, Tag::Range)) {
            has_more = self.length(source).map(|length| self.ops.lt(position, length))?;
            let (start, step) =
                (self.field(source, range::START)?, self.field(source, range::STEP)?);
            element = self.ops.int(Add, W32, start, self.ops.int(Mul, W32, position, step));
        } else if self.goes(TEXT, self.is(source, Tag::Str)) {
            has_more = self.byte_count(source).map(|count| self.ops.lt(position, count))?;
            element = self.byte_as_character(source, self.ops.select(has_more, position, 0))?;
            self.require(self.ops.lt(element, Value::new(Tag::Char, 0x80).0))?;
        } else if self.goes(DICT, self.is_among(source, Tag::Dict, Tag::Values)) {
            let (key, value);
            (has_more, key, value) = self.entry(source, position, cursor)?;
            element = self.ops.select(self.is(source, Tag::Values), value, key);
        } else if self.goes(PAIRS, self.is(source, Tag::Items)) {
            let (key, value);
            (has_more, key, value) = self.entry(source, position, cursor)?;
            let top = self.room_for(field_offset(2))?;
            for (index, word) in (0..).zip([header(2, 2, false).into(), key, value]) {
                self.set_word(self.ops.add(top, WORD * index), word)?;
            }
            self.allot(top, field_offset(2));
            element = self.tagged(Tag::Tuple, top);
        } else if self.goes(CALL, self.is(source, Tag::Function)) {
            let entry = self.field(source, function::ENTRY)?;
            let link = self.check_call(entry, result + 1, result)?;
            self.set_register(result + 1, source)?;
            return self.enter(entry, link);
        } else {
            return self.defer();
        }
        self.set_register(result, self.ops.select(has_more, element, Value::UNBOUND.0))?;
        self.set_register(
            cursor + 1,
            self.ops.select(has_more, self.ops.int(Add, W32, position, 1), ENDED),
        )
    }

    /// Whether a dict has an entry at `position`, and its key and value.
    #[inline(always)]
    fn entry(
        &mut self,
        dict: O::Value,
        position: O::Value,
        cursor: u64,
    ) -> Step<(O::Value, O::Value, O::Value)> {
        let (first_length, length) = (self.register(cursor + 2)?, self.length(dict)?);
        self.require(self.ops.eq(first_length, length))?;
        let (used, entries) = (self.field(dict, dict::USED)?, self.field(dict, dict::ENTRIES)?);
        let has_more = self.ops.lt(position, used);
        let index =
            self.ops.int(Mul, W64, self.ops.select(has_more, position, 0), dict::ENTRY_WORDS);
        let address = self.element_address(entries, index);
        let (key, value) = (self.word(address)?, self.word(self.ops.add(address, WORD))?);
        self.ops.defer_if(self.ops.and(has_more, self.ops.eq(key, Value::UNBOUND.0)))?;
        Ok((has_more, key, value))
    }

    #[inline(always)]
    pub(super) fn count(&mut self, result: u64, range: u64) -> Step {
        let (start, stop, step) =
            (self.register(range)?, self.register(range + 1)?, self.register(range + 2)?);
        let are_ints = self.is(self.ops.or(self.ops.or(start, stop), step), Tag::Int);
        let less = |ops: &O, a, b| ops.int(SignedLt, W32, a, b);
        let rises = less(self.ops, 0.into(), step);
        let has_more = if self.goes(UP, self.ops.and(are_ints, rises)) {
            less(self.ops, start, stop)
        } else if self.goes(UP_OR_DOWN, self.ops.and(are_ints, self.ops.ne(step, 0))) {
            self.ops.select(rises, less(self.ops, start, stop), less(self.ops, stop, start))
        } else {
            return self.defer();
        };
        self.ops.skip_unless(has_more)?;
        self.it.check_number_as_target(self.ops)?;
        let next = self.ops.add(self.signed(start), self.signed(step));
        self.require(self.ops.eq(self.signed(next), next))?;
        self.set_register(result, self.payload(start))?;
        self.set_register(range, self.payload(next))?;
        self.ops.jump(self.it.number);
        Ok(())
    }
}
