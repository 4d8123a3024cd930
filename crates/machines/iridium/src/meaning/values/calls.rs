//! Calls, returns and handlers.
//!
//! A call leaves two registers spare between the callee and its arguments, so that a receiver can
//! be put before them without moving any.
//!
//! ```text
//!               a          a + 1      a + 2      a + 3 ...
//! a function    result                function   arguments
//! a method      result     function   receiver   arguments
//! a class       instance   __init__   instance   arguments
//! ```

use smalliron_core::Width::W64;
use smalliron_core::{Ops, Way};

use super::{OnValues, Step, way};
use crate::error::Cause;
use crate::values::{
    CALLS_LEFT, FRAME, FRAMES, INIT_NAME, Link, MOST_INLINE_DEFAULTS, MOST_INLINE_SLOTS, STACK,
    STACK_TOP, Tag, Value, WORD, class, field_offset, function, header, instance,
};

const METHOD: Way = way(0b1, 0);
const FUNCTION: Way = way(0b10, 0);
const BOUND: Way = way(0b100, 0);
const BUILT_IN_CLASS: Way = way(0b1000, 0);
const CLASS: Way = way(0b1_0000, 0);
const EXACT: Way = way(0b10_0000, 0b100_0000);
const WITH_DEFAULTS: Way = way(0b100_0000, 0);

const INSTANCE_BYTES: u64 = field_offset(instance::SLOTS + 1);

/// What a call comes to, beyond a function and its arguments.
enum Receiver<V> {
    None,
    Given(V),
    /// A new instance of the class, with that many slots, at that address.
    New {
        class: V,
        capacity: V,
        truth: V,
        top: V,
    },
}

impl<O: Ops> OnValues<'_, O> {
    #[inline(always)]
    pub(super) fn call(&mut self, a: u64, count: u64, follows_method: bool) -> Step {
        let (function, receiver) = self.callee(a, follows_method)?;
        let (base, result) = match receiver {
            Receiver::None => (a + 2, a),
            Receiver::Given(_) => (a + 1, a),
            Receiver::New { .. } => (a + 1, a + 1),
        };
        let count = count + a + 2 - base;
        let (arity, entry) = (self.length(function)?, self.field(function, function::ENTRY)?);
        let defaults = match self.goes(EXACT, self.ops.eq(arity, count + 1)) {
            true => None,
            false => Some(self.defaults(function, count)?),
        };
        let link = self.check_call(entry, base, result)?;
        for (register, value) in (base + 1 + count..).zip(defaults.into_iter().flatten()) {
            self.set_register(register, value)?;
        }
        self.set_register(base, function)?;
        match receiver {
            Receiver::None => {}
            Receiver::Given(receiver) => self.set_register(a + 2, receiver)?,
            Receiver::New { class, capacity, truth, top } => {
                let instance = self.new_instance(class, capacity, truth, top)?;
                self.set_register(a, instance)?;
                self.set_register(a + 2, instance)?;
            }
        }
        self.enter(entry, link)
    }

    #[inline(always)]
    fn callee(&mut self, a: u64, follows_method: bool) -> Step<(O::Value, Receiver<O::Value>)> {
        let callee = self.register(a)?;
        let receiver = if follows_method { self.register(a + 2)? } else { Value::UNBOUND.0.into() };
        let (is_function, is_bound) =
            (self.is(callee, Tag::Function), self.ops.ne(receiver, Value::UNBOUND.0));
        if follows_method && self.goes(METHOD, self.ops.and(is_function, is_bound)) {
            return Ok((callee, Receiver::Given(receiver)));
        }
        self.ops.defer_if(is_bound)?;
        if self.goes(FUNCTION, is_function) {
            return Ok((callee, Receiver::None));
        }
        if self.goes(BOUND, self.is(callee, Tag::Method)) {
            return Ok((self.field(callee, 0)?, Receiver::Given(self.field(callee, 1)?)));
        }
        self.require(self.is(callee, Tag::Class))?;
        let maker = self.field(callee, class::MAKER)?;
        if self.goes(BUILT_IN_CLASS, self.is(maker, Tag::Function)) {
            return Ok((maker, Receiver::None));
        }
        let (capacity, truth) =
            (self.field(callee, class::CAPACITY)?, self.field(callee, class::TRUTH)?);
        if !self.goes(CLASS, self.ops.le(capacity, MOST_INLINE_SLOTS)) {
            return self.defer();
        }
        let init = self.table_entry(callee, INIT_NAME).and_then(|entry| self.shared(entry))?;
        self.require(self.is(init, Tag::Function))?;
        let top = self.room_for(INSTANCE_BYTES + field_offset(MOST_INLINE_SLOTS))?;
        Ok((init, Receiver::New { class: callee, capacity, truth, top }))
    }

    /// What to put after `count` arguments.
    #[inline(always)]
    fn defaults(
        &mut self,
        function: O::Value,
        count: u64,
    ) -> Step<[O::Value; MOST_INLINE_DEFAULTS as usize]> {
        let (fewest, most) =
            (self.field(function, function::FEWEST)?, self.field(function, function::MOST)?);
        if !self
            .goes(WITH_DEFAULTS, self.ops.and(self.ops.le(fewest, count), self.ops.le(count, most)))
        {
            return self.defer();
        }
        let all = self.field(function, function::DEFAULTS)?;
        let mut defaults = [all; MOST_INLINE_DEFAULTS as usize];
        for (parameter, default) in (count..).zip(&mut defaults) {
            *default = self.field(all, parameter)?;
        }
        Ok(defaults)
    }

    #[inline(always)]
    fn new_instance(
        &mut self,
        class: O::Value,
        capacity: O::Value,
        truth: O::Value,
        top: O::Value,
    ) -> Step<O::Value> {
        let ops = &*self.ops;
        let own_header = ops.or(ops.shl(truth, 32), header(0, instance::SLOTS + 1, false));
        let slots = self.tagged(Tag::Array, ops.add(top, INSTANCE_BYTES));
        let slots_header = ops.or(ops.shl(capacity, 32), ops.shl(ops.add(capacity, 1), 1));
        for (index, word) in (0..).zip([own_header, class, slots, slots_header]) {
            self.set_word(self.ops.add(top, WORD * index), word)?;
        }
        for slot in 0..MOST_INLINE_SLOTS {
            let word = self.ops.select(self.ops.lt(slot, capacity), Value::UNBOUND.0, 0);
            self.set_word(self.ops.add(top, INSTANCE_BYTES + field_offset(slot)), word)?;
        }
        self.allot(top, self.ops.add(self.ops.shl(capacity, 3), INSTANCE_BYTES + WORD));
        Ok(self.tagged(Tag::Instance, top))
    }

    /// Makes sure that a call can be made, whose `$0` will be register `base`.
    #[inline(always)]
    pub(super) fn check_call(&mut self, entry: O::Value, base: u64, result: u64) -> Step<Link> {
        self.ops.defer_if(self.ops.eq(self.ops.get(CALLS_LEFT), 0))?;
        self.isa.check_target(self.ops, self.payload(entry))?;
        Ok(Link {
            resume: self.at.next,
            distance: WORD * base,
            result: WORD * result,
            is_handler: false,
        })
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, entry: O::Value, link: Link) -> Step {
        self.push(link)?;
        self.ops.set(FRAME, self.ops.add(self.ops.get(FRAME), link.distance));
        self.ops.set(CALLS_LEFT, self.ops.sub(self.ops.get(CALLS_LEFT), 1));
        self.ops.call(self.payload(entry));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, register: u64) -> Step {
        let (value, (link, below)) = (self.register(register)?, self.top_link()?);
        self.ops.trap_if(self.ops.shr(link, Link::HANDLER_SHIFT), Cause::BadValue, link)?;
        self.isa.check_target(self.ops, self.payload(link))?;
        let part = |ops: &O, shift| ops.and(ops.shr(link, shift), Link::MASK);
        let frame = self.ops.sub(self.ops.get(FRAME), part(self.ops, Link::DISTANCE_SHIFT));
        let result = self.ops.add(frame, part(self.ops, Link::RESULT_SHIFT));
        self.ops.store(FRAMES, W64, result, value, Cause::BadValue)?;
        self.ops.set(FRAME, frame);
        self.ops.set(STACK_TOP, below);
        self.ops.set(CALLS_LEFT, self.ops.add(self.ops.get(CALLS_LEFT), 1));
        self.ops.ret(self.payload(link));
        Ok(())
    }

    #[inline(always)]
    pub(super) fn begin_try(&mut self, register: u64) -> Step {
        self.it.check_number_as_target(self.ops)?;
        self.push(Link {
            resume: self.it.number,
            distance: 0,
            result: WORD * register,
            is_handler: true,
        })
    }

    #[inline(always)]
    pub(super) fn end_try(&mut self) -> Step {
        let (link, below) = self.top_link()?;
        self.ops.trap_if(
            self.ops.eq(self.ops.shr(link, Link::HANDLER_SHIFT), 0),
            Cause::BadValue,
            link,
        )?;
        self.ops.set(STACK_TOP, below);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, link: Link) -> Step {
        let top = self.ops.get(STACK_TOP);
        self.ops.store(STACK, W64, top, link.pack(), Cause::FramesFull)?;
        self.ops.set(STACK_TOP, self.ops.add(top, WORD));
        Ok(())
    }

    /// The bits of the latest link, and where the top of the stack is without it.
    #[inline(always)]
    fn top_link(&mut self) -> Step<(O::Value, O::Value)> {
        let below = self.ops.sub(self.ops.get(STACK_TOP), WORD);
        Ok((self.ops.load(STACK, W64, below, Cause::StackUnderflow)?, below))
    }
}
