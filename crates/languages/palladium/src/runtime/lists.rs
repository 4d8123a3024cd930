//! Lists and tuples: making, growing, joining and searching them.

use smalliron_iridium::values::{Tag, Value, WORD, list};

use super::classes::Builtin;
use super::compare::{MOST_COMPARED, Patience};
use super::heap::{Elements, Root};
use super::progress::Cursor;
use super::{Cpu, Done, raise};

/// A list that has shrunk keeps room for this many elements, or for twice those that it has.
const LEAST_ROOM_LEFT: usize = 32;

/// What a search of a sequence found.
pub enum Found {
    At(usize),
    Nowhere,
    /// Only the program's code can say whether the element there is equal.
    InDoubt(usize),
}

impl Cpu<'_> {
    /// A list or a tuple of zeros, which is made only once however many steps fill it.
    pub fn blank(&mut self, tag: Tag, length: usize) -> Done<(Value, Elements)> {
        let sequence = self.once(|cpu| match tag {
            Tag::List => {
                let items = cpu.allocate(Tag::Array, length, length)?;
                cpu.object(Tag::List, &[items]).inspect(|&list| cpu.set_length(list, length))
            }
            _ if length == 0 => Ok(cpu.heap().root(Root::EmptyTuple)),
            _ => cpu.allocate(Tag::Tuple, length, length),
        })?;
        Ok((sequence, self.heap().elements(sequence)))
    }

    pub fn sequence_of_registers(&mut self, tag: Tag, first: u64, count: usize) -> Done {
        let values: Vec<_> = (first..).take(count).map(|number| self.register(number)).collect();
        let object = self.object(if tag == Tag::List { Tag::Array } else { tag }, &values)?;
        match tag {
            Tag::List => self.object(tag, &[object]).inspect(|&list| self.set_length(list, count)),
            _ => Ok(object),
        }
    }

    /// A list or a tuple of the elements of all the parts.
    pub fn joined(&mut self, tag: Tag, parts: &[Value]) -> Done {
        let length = parts.iter().map(|&part| self.heap().elements(part).len).sum();
        let ((whole, elements), mut done) = (self.blank(tag, length)?, 0);
        for &part in parts {
            let part = self.heap().elements(part);
            self.copy_values(part.address_of(0), elements.address_of(done), part.len)?;
            done += part.len;
        }
        Ok(whole)
    }

    pub fn repeated(&mut self, sequence: Value, times: usize) -> Done {
        let part = self.heap().elements(sequence);
        let (whole, elements) = self.blank(sequence.tag(), part.len * times)?;
        let word = WORD as usize;
        self.fill_by_doubling(
            part.address_of(0),
            part.len * word,
            elements.address_of(0),
            elements.len * word,
        )?;
        Ok(whole)
    }

    /// Fills `total` bytes with copies of a pattern.
    pub fn fill_by_doubling(
        &mut self,
        pattern: u64,
        bytes: usize,
        start: u64,
        total: usize,
    ) -> Done<()> {
        let mut done = bytes.min(total);
        self.copy(pattern, start, done)?;
        while (1..total).contains(&done) {
            self.copy(start, start + done as u64, done.min(total - done))?;
            done *= 2;
        }
        Ok(())
    }

    /// Gives a list room for `length` elements, and some to spare if it has to grow.
    fn reserve(&mut self, list: Value, length: usize) -> Done<Elements> {
        let old = self.heap().elements(list);
        if length > self.heap().length(self.heap().field(list, list::ITEMS)) {
            // A large list grows by less, since the old and the new must fit together.
            let spare = if old.len < 1 << 18 { old.len } else { old.len / 4 };
            let capacity = length.max(old.len + spare).max(4);
            self.as_preparation(|cpu| {
                let items = cpu.once(|cpu| cpu.allocate(Tag::Array, capacity, capacity))?;
                cpu.copy_values(old.address_of(0), items.address() + WORD, old.len)?;
                cpu.set_field(list, list::ITEMS, items);
                Ok(())
            })?;
        }
        Ok(self.heap().elements(list))
    }

    pub fn append(&mut self, list: Value, value: Value) -> Done<()> {
        let elements = self.reserve(list, self.heap().length(self.expect_list(list)?) + 1)?;
        self.set_at(elements.address_of(elements.len), value);
        self.set_length(list, elements.len + 1);
        Ok(())
    }

    /// Replaces the elements from `start` to `end` by those of a list or a tuple, which may be the
    /// list itself only at its end.
    pub fn splice(&mut self, list: Value, start: usize, end: usize, new: Value) -> Done<()> {
        let (old_length, added) = (self.heap().elements(list).len, self.heap().elements(new).len);
        let end = end.min(old_length);
        let start = start.min(end);
        let length = old_length - (end - start) + added;
        let elements = self.reserve(list, length)?;
        self.copy_values(
            elements.address_of(end),
            elements.address_of(start + added),
            old_length - end,
        )?;
        self.copy_values(
            self.heap().elements(new).address_of(0),
            elements.address_of(start),
            added,
        )?;
        // The collector looks at the whole array, so what is no longer in use must not keep garbage.
        if length < old_length {
            self.for_each(old_length - length, |cpu, index| {
                cpu.set_at(elements.address_of(length + index), Value::NONE);
                Ok(())
            })?;
        }
        self.set_length(list, length);
        let items = self.heap().field(list, list::ITEMS);
        let enough = (2 * length).max(LEAST_ROOM_LEFT);
        if self.heap().length(items) > 2 * enough {
            self.cut_array(items, enough);
        }
        Ok(())
    }

    /// An index counted from the start. `what` begins the message if it is out of range.
    pub fn position(&self, index: i32, length: usize, what: &str) -> Done<usize> {
        let position = if index < 0 {
            length.checked_sub(index.unsigned_abs() as usize)
        } else {
            Some(index as usize)
        };
        position
            .filter(|&it| it < length)
            .ok_or_else(|| raise(Builtin::IndexError, format!("{what} index out of range")))
    }

    pub fn take_out(&mut self, list: Value, index: i32, what: &str) -> Done {
        let elements = self.heap().elements(self.expect_list(list)?);
        let position = self.position(index, elements.len, what)?;
        let element = self.once(|cpu| Ok(cpu.heap().element(elements, position)))?;
        self.splice(list, position, position + 1, self.heap().root(Root::EmptyTuple))
            .map(|()| element)
    }

    pub fn find_element(&mut self, sequence: Value, wanted: Value, start: usize) -> Done<Found> {
        const IN_DOUBT: usize = 1;
        let elements = self.heap().elements(sequence);
        let Cursor { at, count, .. } =
            self.stepwise(Cursor { at: start, ..Cursor::default() }, |cpu, cursor| {
                if cursor.at >= elements.len {
                    return Ok(false);
                }
                let (heap, patience) = (cpu.heap(), &mut Patience::new(MOST_COMPARED));
                let is_same = heap.same(heap.element(elements, cursor.at), wanted, patience);
                cpu.kept.progress.spend(MOST_COMPARED - patience.elements);
                cursor.count = if is_same.is_none() { IN_DOUBT } else { 0 };
                cursor.at += usize::from(is_same == Some(false));
                Ok(is_same == Some(false))
            })?;
        Ok(match count {
            IN_DOUBT => Found::InDoubt(at),
            _ if at < elements.len => Found::At(at),
            _ => Found::Nowhere,
        })
    }
}
