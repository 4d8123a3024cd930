//! The usual cases of the instructions on values. Every other case is deferred to the runtime.
//!
//! Primitive operations cannot branch. Where an instruction's work depends on its operands' types,
//! it offers several [`Way`]s, and the JIT compiles the one that the interpreter has seen taken.

mod attributes;
mod calls;
mod containers;
mod iteration;
mod numbers;

use smalliron_core::Width::{W32, W64};
use smalliron_core::{Ended, Feedback, Location, Ops, Way};

use super::{IridiumIsa, Prepared};
use crate::error::Cause;
use crate::isa::ValueAction;
use crate::values::{
    CELLS, COLLECT_AT, FLOAT_BIAS, FRAME, FRAMES, HEAP, HEAP_SIZE, Tag, Value, WORD, field_offset,
};

/// The mark of an instruction that the runtime has had to do.
const DEFERRED: u8 = 0x80;

const fn way(marks: u8, unless: u8) -> Way {
    Way { marks, unless }
}

/// The only way of an instruction. Having one keeps it out of compiled code if it is never taken.
const USUAL: Way = way(1, 0);

type Step<T = ()> = Result<T, Ended>;

/// One instruction on values, being carried out or recorded.
pub(super) struct OnValues<'a, O> {
    pub isa: &'a IridiumIsa,
    pub ops: &'a mut O,
    pub it: &'a Prepared,
    pub at: Location,
    pub feedback: &'a Feedback,
}

impl<O: Ops> OnValues<'_, O> {
    #[inline(always)]
    pub fn act(&mut self, action: ValueAction) -> Step {
        use ValueAction::*;
        let ([a, b, c], n) = (self.it.bytes.map(u64::from), self.it.number);
        let result = match action {
            Start | Text | Service | Function => return self.defer(),
            In => self.is_in_short_string(b, c).map(|found| self.boolean(found))?,
            Move => self.register(b)?,
            Int => n.into(),
            Float => Value::float(f64::from_bits(n)).0.into(),
            Atom => Value::ATOMS[b as usize % Value::ATOMS.len()].0.into(),
            Get => {
                let value = self.word(CELLS + WORD * n)?;
                self.require_bound(value)?;
                value
            }
            Set => {
                let value = self.register(a)?;
                return self.set_word(CELLS + WORD * n, value);
            }
            Check => return self.register(a).and_then(|value| self.require_bound(value)),
            Box => self.ops.get(self.it.registers[1]),
            Arithmetic(operator) | InPlace(operator) => self.arithmetic(operator, b, c)?,
            Negate => self.negate(b)?,
            Not => self.truth(b).map(|truth| self.boolean(self.ops.eq(truth, 0)))?,
            Compare(relation) => self.compare(relation, b, c).map(|holds| self.boolean(holds))?,
            Is => {
                let (left, right) = (self.register(b)?, self.register(c)?);
                self.boolean(self.ops.eq(left, right))
            }
            JumpIf(wanted) => {
                let truth = self.truth(a)?;
                return self.jump_if(if wanted { truth } else { self.ops.eq(truth, 0) });
            }
            JumpIfBound => {
                let value = self.register(a)?;
                return self.jump_if(self.ops.ne(value, Value::UNBOUND.0));
            }
            Plain => {
                let value = self.register(b)?;
                self.usually(
                    self.ops.or(self.is_among(value, Tag::Int, Tag::Str), self.is_float(value)),
                )?;
                value
            }
            Type => self.register(b).and_then(|value| self.class_of(value))?,
            Object => self.new_object(n, b, c)?,
            List => self.new_list(b, c)?,
            Unpack => return self.unpack(a, b),
            Field => self.register(b).and_then(|object| self.field(object, n))?,
            SetField => {
                let (value, object) = (self.register(a)?, self.register(b)?);
                return self.set_word(self.field_address(object, n), value);
            }
            Length => self.length_of(b)?,
            Item => self.item(b, c)?,
            SetItem => return self.set_item(a, b, c),
            Append => return self.append(a, b),
            Iterate => return self.iterate(a, b),
            Next => return self.next(a, b),
            Loop => return self.count(a, b),
            Attribute => self.attribute(b, n)?,
            SetAttribute => return self.set_attribute(a, b, n),
            Method => return self.method(a, b, n),
            Enter => return (a..a + b).try_for_each(|it| self.set_register(it, Value::UNBOUND.0)),
            Call => return self.call(a, b, c != 0),
            Return => return self.leave(a),
            Try => return self.begin_try(a),
            EndTry => return self.end_try(),
        };
        self.set_register(a, result)
    }

    #[inline(always)]
    fn defer<T>(&mut self) -> Step<T> {
        self.goes(way(DEFERRED, 0), 1.into());
        Err(self.ops.defer())
    }

    #[inline(always)]
    fn goes(&mut self, way: Way, applies: O::Value) -> bool {
        self.ops.goes(way, self.feedback, applies)
    }

    #[inline(always)]
    fn usually(&mut self, applies: O::Value) -> Step {
        if self.goes(USUAL, applies) { Ok(()) } else { self.defer() }
    }

    #[inline(always)]
    fn require(&mut self, holds: O::Value) -> Step {
        self.ops.defer_if(self.ops.eq(holds, 0))
    }

    #[inline(always)]
    fn require_bound(&mut self, value: O::Value) -> Step {
        self.ops.defer_if(self.ops.eq(value, Value::UNBOUND.0))
    }

    #[inline(always)]
    fn jump_if(&mut self, condition: O::Value) -> Step {
        self.ops.skip_unless(condition)?;
        self.it.check_number_as_target(self.ops)?;
        self.ops.jump(self.it.number);
        Ok(())
    }

    #[inline(always)]
    fn register(&mut self, number: u64) -> Step<O::Value> {
        let address = self.ops.add(self.ops.get(FRAME), WORD * number);
        self.ops.load(FRAMES, W64, address, Cause::FramesFull)
    }

    #[inline(always)]
    fn set_register(&mut self, number: u64, value: impl Into<O::Value>) -> Step {
        let address = self.ops.add(self.ops.get(FRAME), WORD * number);
        self.ops.store(FRAMES, W64, address, value, Cause::FramesFull)
    }

    #[inline(always)]
    fn word(&mut self, address: impl Into<O::Value>) -> Step<O::Value> {
        self.ops.load(HEAP, W64, address, Cause::BadValue)
    }

    #[inline(always)]
    fn set_word(&mut self, address: impl Into<O::Value>, value: impl Into<O::Value>) -> Step {
        self.ops.store(HEAP, W64, address, value, Cause::BadValue)
    }

    #[inline(always)]
    fn payload(&self, value: O::Value) -> O::Value {
        self.ops.truncate(W32, value)
    }

    #[inline(always)]
    fn field_address(&self, object: O::Value, field: u64) -> O::Value {
        self.ops.add(self.payload(object), field_offset(field))
    }

    #[inline(always)]
    fn field(&mut self, object: O::Value, field: u64) -> Step<O::Value> {
        self.word(self.field_address(object, field))
    }

    /// The address of a field whose number is known only at run time.
    #[inline(always)]
    fn element_address(&self, array: O::Value, index: O::Value) -> O::Value {
        self.ops.add(self.ops.add(self.payload(array), self.ops.shl(index, 3)), WORD)
    }

    /// The length in an object's header.
    #[inline(always)]
    fn length(&mut self, object: O::Value) -> Step<O::Value> {
        self.ops.load(HEAP, W32, self.ops.add(self.payload(object), 4), Cause::BadValue)
    }

    /// The address of `bytes` new ones. They are taken by [`allot`](Self::allot), which comes last.
    #[inline(always)]
    fn room_for(&mut self, bytes: u64) -> Step<O::Value> {
        let top = self.payload(self.ops.get(HEAP_SIZE));
        self.ops.defer_if(self.ops.lt(self.ops.get(COLLECT_AT), self.ops.add(top, bytes)))?;
        Ok(top)
    }

    #[inline(always)]
    fn allot(&mut self, top: O::Value, bytes: impl Into<O::Value>) {
        self.ops.set(HEAP_SIZE, self.ops.add(top, bytes));
    }

    #[inline(always)]
    fn tagged(&self, tag: Tag, payload: O::Value) -> O::Value {
        self.ops.or(payload, Value::new(tag, 0).0)
    }

    #[inline(always)]
    fn boolean(&self, truth: O::Value) -> O::Value {
        self.tagged(Tag::Bool, truth)
    }

    #[inline(always)]
    fn is(&self, value: O::Value, tag: Tag) -> O::Value {
        self.ops.eq(self.ops.shr(value, 32), tag as u64)
    }

    #[inline(always)]
    fn is_among(&self, value: O::Value, first: Tag, last: Tag) -> O::Value {
        self.ops.le(self.ops.sub(self.ops.shr(value, 32), first as u64), last as u64 - first as u64)
    }

    /// Whether it is an int or a bool.
    #[inline(always)]
    fn is_small(&self, value: O::Value) -> O::Value {
        self.ops.eq(self.ops.shr(value, 33), 0)
    }

    #[inline(always)]
    fn is_float(&self, value: O::Value) -> O::Value {
        self.ops.le(FLOAT_BIAS, value)
    }
}
