//! Indexing and slicing, and ranges.

use smalliron_iridium::values::range::{START, STEP};
use smalliron_iridium::values::{Tag, Value};

use super::heap::{Heap, is_string};
use super::numbers::int;
use super::{Cpu, Done, Interrupt, type_error, value_error};

/// The indices that a slice picks.
#[derive(Clone, Copy)]
struct Picked {
    start: i64,
    stop: i64,
    step: i64,
}

impl Picked {
    fn count(self) -> usize {
        let distance = (self.stop - self.start) * self.step.signum();
        if distance > 0 { ((distance - 1) / self.step.abs() + 1) as usize } else { 0 }
    }

    fn index(self, number: usize) -> usize {
        (self.start + number as i64 * self.step) as usize
    }
}

impl Heap<'_> {
    /// The element of a range at any index, even one outside it.
    pub fn in_range(self, range: Value, index: i64) -> i64 {
        let [start, step] = [START, STEP].map(|field| i64::from(self.field(range, field).0 as i32));
        start.wrapping_add(index.wrapping_mul(step))
    }
}

impl Cpu<'_> {
    pub fn new_range(&mut self, start: Value, stop: Value, step: Value) -> Done {
        let [start, stop, step] = self.expect_range([start, stop, step])?;
        let range = self.object(Tag::Range, &[start, stop, step].map(Value::int))?;
        self.set_length(
            range,
            Picked { start: start.into(), stop: stop.into(), step: step.into() }.count(),
        );
        Ok(range)
    }

    fn index_into(&self, sequence: Value, index: Value) -> Done<i32> {
        index.as_int().ok_or_else(|| {
            let (sequence, index) = (self.heap().type_name(sequence), self.heap().type_name(index));
            type_error(format!("{sequence} indices must be integers or slices, not {index}"))
        })
    }

    fn not_subscriptable(&self, value: Value) -> Interrupt {
        type_error(format!("'{}' object is not subscriptable", self.heap().type_name(value)))
    }

    pub fn item(&mut self, container: Value, index: Value) -> Done {
        let what = match container.tag() {
            Tag::Dict => {
                return self.lookup(container, index)?.ok_or_else(|| self.missing_key(index));
            }
            Tag::List => "list",
            Tag::Tuple => "tuple",
            Tag::Str | Tag::Char => "string",
            Tag::Range => "range object",
            _ => return Err(self.not_subscriptable(container)),
        };
        let heap = self.heap();
        let position =
            self.position(self.index_into(container, index)?, heap.length(container), what)?;
        match container.tag() {
            Tag::Range => int(heap.in_range(container, position as i64)),
            Tag::Str | Tag::Char => self.characters(container, position, position + 1),
            _ => Ok(heap.element(heap.elements(container), position)),
        }
    }

    pub fn set_item(&mut self, container: Value, index: Value, value: Value) -> Done<()> {
        match container.tag() {
            Tag::Dict => self.insert(container, index, value),
            Tag::List => {
                let elements = self.heap().elements(container);
                let position = self.position(
                    self.index_into(container, index)?,
                    elements.len,
                    "list assignment",
                )?;
                self.set_at(elements.address_of(position), value);
                Ok(())
            }
            _ => Err(type_error(format!(
                "'{}' object does not support item assignment",
                self.heap().type_name(container)
            ))),
        }
    }

    pub fn delete_item(&mut self, container: Value, index: Value) -> Done {
        match container.tag() {
            Tag::Dict => self.remove(container, index, Value::UNBOUND),
            Tag::List => {
                self.take_out(container, self.index_into(container, index)?, "list assignment")
            }
            _ => Err(type_error(format!(
                "'{}' object doesn't support item deletion",
                self.heap().type_name(container)
            ))),
        }
    }

    pub fn slice_bound(&self, bound: Value) -> Done<Option<i64>> {
        match bound.as_int() {
            None if bound != Value::NONE => {
                Err(type_error("slice indices must be integers or None"))
            }
            number => Ok(number.map(i64::from)),
        }
    }

    fn pick(&self, length: usize, [start, stop, step]: [Value; 3]) -> Done<Picked> {
        let (length, step) = (length as i64, self.slice_bound(step)?.unwrap_or(1));
        let (least, most) = if step < 0 { (-1, length - 1) } else { (0, length) };
        let clamp = |bound: i64| if bound < 0 { bound + length } else { bound }.clamp(least, most);
        let (first, last) = if step < 0 { (most, least) } else { (least, most) };
        match step {
            0 => Err(value_error("slice step cannot be zero")),
            _ => Ok(Picked {
                start: self.slice_bound(start)?.map_or(first, clamp),
                stop: self.slice_bound(stop)?.map_or(last, clamp),
                step,
            }),
        }
    }

    /// The indices that a slice picks in a list, as a range.
    pub fn slice_indices(&mut self, list: Value, bounds: [Value; 3]) -> Done {
        let Picked { start, stop, step } =
            self.pick(self.heap().length(self.expect_list(list)?), bounds)?;
        self.new_range(int(start)?, int(stop)?, int(step)?)
    }

    pub fn slice(&mut self, sequence: Value, bounds: [Value; 3]) -> Done {
        match sequence.tag() {
            Tag::Char | Tag::Str | Tag::Tuple | Tag::List | Tag::Range => {}
            Tag::Dict => return Err(type_error("unhashable type: 'slice'")),
            _ => return Err(self.not_subscriptable(sequence)),
        }
        let picked = self.pick(self.heap().length(sequence), bounds)?;
        let (count, first) = (picked.count(), picked.start.max(0) as usize);
        if sequence.tag() == Tag::Range {
            let at = |index| self.heap().in_range(sequence, index);
            return self.new_range(
                int(at(picked.start))?,
                int(at(picked.stop))?,
                int(at(picked.step) - at(0))?,
            );
        }
        if is_string(sequence) && picked.step == 1 {
            return self.characters(sequence, first, first + count);
        }
        if is_string(sequence) {
            self.for_each(count, |cpu, number| {
                let bytes = cpu.byte_offset(sequence, picked.index(number))
                    ..cpu.byte_offset(sequence, picked.index(number) + 1);
                cpu.draft_part(sequence, bytes)
            })?;
            return self.finish_draft();
        }
        let (from, (slice, to)) =
            (self.heap().elements(sequence), self.blank(sequence.tag(), count)?);
        match picked.step {
            1 => self.copy_values(from.address_of(first), to.address_of(0), count)?,
            _ => self.for_each(count, |cpu, number| {
                cpu.set_at(to.address_of(number), cpu.heap().element(from, picked.index(number)));
                Ok(())
            })?,
        }
        Ok(slice)
    }
}
