//! Cursors, and `in`.

use smalliron_iridium::values::range::STEP;
use smalliron_iridium::values::{Tag, Value};

use super::calls::Return;
use super::classes::Builtin;
use super::heap::{count_value, is_string};
use super::lists::Found;
use super::progress::Cursor;
use super::strings::first_character;
use super::{Cpu, Done, raise, type_error, value_error};
use crate::contract::Hook;

/// A string of up to this length is searched for a character without more ado.
const SHORT: usize = 256;
const ENDED: Value = Value::int(-1);
/// The fields of an iterator, after its class.
const SOURCE: u64 = 1;
const POSITION: u64 = 2;
const FIRST_LENGTH: u64 = 3;

pub fn is_iterable(value: Value) -> bool {
    matches!(value.tag(), Tag::Char | Tag::Iterator)
        || (Tag::Str..=Tag::Items).contains(&value.tag())
}

impl Cpu<'_> {
    pub fn begin_iteration(&mut self, cursor: u64, source: Value) -> Done<()> {
        if !is_iterable(source) {
            return Err(type_error(format!(
                "'{}' object is not iterable",
                self.heap().type_name(source)
            )));
        }
        // A function keeps its own place, so a cursor can call it directly.
        let inner = Some(self.heap().field(source, SOURCE))
            .filter(|it| source.tag() == Tag::Iterator && it.tag() == Tag::Function);
        let values =
            [inner.unwrap_or(source), Value::int(0), count_value(self.heap().length(source))];
        (cursor..).zip(values).for_each(|(register, value)| self.set_register(register, value));
        Ok(())
    }

    pub fn next(&mut self, cursor: u64) -> Done {
        let [source, position, length] = [0, 1, 2].map(|part| self.register(cursor + part));
        if source.tag() != Tag::Iterator {
            let (element, position) = self.advance(source, position, length)?;
            self.set_register(cursor + 1, position);
            return Ok(element);
        }
        let [inner, position, length] =
            [SOURCE, POSITION, FIRST_LENGTH].map(|it| self.heap().field(source, it));
        let (element, position) = self.advance(inner, position, length)?;
        self.set_field(source, POSITION, position);
        Ok(element)
    }

    /// The element at a position, or unbound, and the next position.
    fn advance(
        &mut self,
        source: Value,
        position: Value,
        first_length: Value,
    ) -> Done<(Value, Value)> {
        let (heap, at) = (self.heap(), position.address() as usize);
        let (element, next) = match source.tag() {
            Tag::Function => {
                let to =
                    Return { base: self.result + 1, result: self.result, resume: self.state.pc };
                return Err(self.transfer_to(source, &[], to));
            }
            _ if position == ENDED => (None, at),
            Tag::Str | Tag::Char => {
                match first_character(heap.bytes(source).get(at..).unwrap_or_default()) {
                    Some((_, width)) => {
                        (Some(self.part_of(source, at..at + width, Some(1))?), at + width)
                    }
                    None => (None, at),
                }
            }
            Tag::Dict | Tag::Keys | Tag::Values | Tag::Items => {
                if count_value(heap.length(source)) != first_length {
                    return Err(raise(
                        Builtin::RuntimeError,
                        "dictionary changed size during iteration",
                    ));
                }
                self.next_entry(source, at)?
            }
            _ if at >= heap.length(source) => (None, at),
            Tag::Range => (Some(Value::int(heap.in_range(source, at as i64) as i32)), at + 1),
            _ => (Some(heap.element(heap.elements(source), at)), at + 1),
        };
        Ok(element.map_or((Value::UNBOUND, ENDED), |element| (element, count_value(next))))
    }

    fn next_entry(&mut self, dict: Value, at: usize) -> Done<(Option<Value>, usize)> {
        let used = self.heap().entries_used(dict);
        let Cursor { at, .. } =
            self.stepwise(Cursor { at, ..Cursor::default() }, |cpu, cursor| {
                let is_gap =
                    cursor.at < used && cpu.heap().entry(dict, cursor.at).0 == Value::UNBOUND;
                cursor.at += usize::from(is_gap);
                Ok(is_gap)
            })?;
        let (key, value) = self.heap().entry(dict, at);
        let element = match dict.tag() {
            _ if at >= used => return Ok((None, at)),
            Tag::Items => self.object(Tag::Tuple, &[key, value])?,
            Tag::Values => value,
            _ => key,
        };
        Ok((Some(element), at + 1))
    }

    /// `vloop`: gives the next number of the range in three registers.
    pub fn count(&mut self, range: u64) -> Done<Option<Value>> {
        let [start, stop, step] =
            self.expect_range([0, 1, 2].map(|part| self.register(range + part)))?;
        let values = [start.checked_add(step).unwrap_or(stop), stop, step];
        (range..)
            .zip(values)
            .for_each(|(register, number)| self.set_register(register, Value::int(number)));
        Ok(Some(Value::int(start)).filter(|_| if step > 0 { start < stop } else { start > stop }))
    }

    pub fn unpack(&mut self, first: u64, count: usize) -> Done<()> {
        let source = self.register(first);
        if !is_iterable(source) {
            return Err(type_error(format!(
                "cannot unpack non-iterable {} object",
                self.heap().type_name(source)
            )));
        }
        if !matches!(source.tag(), Tag::List | Tag::Tuple) {
            return Err(self.hook_first(
                Hook::Take,
                &[source, count_value(count + 1)],
                Some(first),
            ));
        }
        let elements = self.heap().elements(source);
        if elements.len != count {
            return Err(value_error(match elements.len {
                found if found < count => {
                    format!("not enough values to unpack (expected {count}, got {found})")
                }
                _ => format!("too many values to unpack (expected {count})"),
            }));
        }
        (0..count).for_each(|index| {
            self.set_register(first + index as u64, self.heap().element(elements, index))
        });
        Ok(())
    }

    pub fn contains(&mut self, container: Value, wanted: Value) -> Done {
        let heap = self.heap();
        Ok(Value::bool(match (container.tag(), wanted.as_int()) {
            (Tag::Dict | Tag::Keys, _) => self.lookup(container, wanted)?.is_some(),
            (Tag::Str | Tag::Char, _)
                if wanted.tag() == Tag::Char && heap.length(container) <= SHORT =>
            {
                heap.bytes(container).contains(&(wanted.0 as u8))
            }
            (Tag::Str | Tag::Char, _) if is_string(wanted) => {
                self.search(container, 0..heap.bytes(container).len(), wanted, false)?.is_some()
            }
            (Tag::Str | Tag::Char, _) => {
                return Err(type_error(format!(
                    "'in <string>' requires string as left operand, not {}",
                    heap.type_name(wanted)
                )));
            }
            (Tag::Range, Some(number)) => {
                let (distance, step) = (
                    i64::from(number) - heap.in_range(container, 0),
                    heap.field(container, STEP).0 as i32,
                );
                let index = distance.checked_div(step.into()).unwrap_or(-1);
                (0..heap.length(container) as i64).contains(&index)
                    && index * i64::from(step) == distance
            }
            (Tag::List | Tag::Tuple, _) => match self.find_element(container, wanted, 0)? {
                Found::InDoubt(_) => return Err(self.hook(Hook::Contains, &[container, wanted])),
                found => matches!(found, Found::At(_)),
            },
            _ if is_iterable(container) => {
                return Err(self.hook(Hook::Contains, &[container, wanted]));
            }
            _ => {
                return Err(type_error(format!(
                    "argument of type '{}' is not iterable",
                    heap.type_name(container)
                )));
            }
        }))
    }
}
