//! Arithmetic, comparison and truth.

use smalliron_core::IntOp::{Div, Eq, Mul, SignedLe, SignedLt, SignedShr, Sub, Xor};
use smalliron_core::Precision::Double;
use smalliron_core::Width::{W32, W64};
use smalliron_core::{FloatOp, FloatUnary, Ops, Way};

use super::{OnValues, Step, way};
use crate::isa::{Operator, Relation};
use crate::meaning::int_to_float;
use crate::values::{FLOAT_BIAS, Tag, Value};

const INTS: Way = way(0b001, 0b1110);
const FLOATS: Way = way(0b010, 0b0101);
/// Works out the result for both, and selects.
const NUMBERS: Way = way(0b111, 0b1000);
const OTHERS: Way = way(0b1000, 0);

impl<O: Ops> OnValues<'_, O> {
    #[inline(always)]
    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        left: u64,
        right: u64,
    ) -> Step<O::Value> {
        let (left, right) = (self.register(left)?, self.register(right)?);
        let are_ints = self.is_small(self.ops.or(left, right));
        let on_floats = match operator {
            Operator::Add => FloatOp::Add,
            Operator::Subtract => FloatOp::Sub,
            Operator::Multiply => FloatOp::Mul,
            Operator::Divide => FloatOp::Div,
            Operator::Power => return self.defer(),
            _ => {
                self.usually(are_ints)?;
                let (result, is_right) = self.on_ints(operator, left, right);
                return self.require(is_right).map(|()| result);
            }
        };
        let gives_int = operator != Operator::Divide;
        if gives_int && self.goes(INTS, are_ints) {
            let (result, is_right) = self.on_ints(operator, left, right);
            return self.require(is_right).map(|()| result);
        }
        if self.goes(FLOATS, self.are_floats(left, right)) {
            let [left, right] = [left, right].map(|it| self.ops.sub(it, FLOAT_BIAS));
            return self.on_floats(on_floats, left, right);
        }
        if !self.goes(NUMBERS, self.are_numbers(left, right)) {
            return self.defer();
        }
        let float = self.on_floats(on_floats, self.as_float(left), self.as_float(right))?;
        if !gives_int {
            return Ok(float);
        }
        let (int, is_right) = self.on_ints(operator, left, right);
        self.require(self.ops.or(is_right, self.ops.eq(are_ints, 0)))?;
        Ok(self.ops.select(are_ints, int, float))
    }

    /// The result, and whether it is the right one.
    #[inline(always)]
    fn on_ints(&self, operator: Operator, left: O::Value, right: O::Value) -> (O::Value, O::Value) {
        let ops = &*self.ops;
        let (a, b) = (self.signed(left), self.signed(right));
        let exact = |wide: O::Value| (self.payload(wide), ops.eq(self.signed(wide), wide));
        // Only two bools give a bool.
        let bitwise = |bits| {
            (ops.or(self.payload(bits), ops.and(ops.and(left, right), Value::FALSE.0)), 1.into())
        };
        let is_count = ops.lt(self.payload(right), 32);
        match operator {
            Operator::Add => exact(ops.add(a, b)),
            Operator::Subtract => exact(ops.sub(a, b)),
            Operator::Multiply => exact(ops.int(Mul, W64, a, b)),
            Operator::And => bitwise(ops.and(left, right)),
            Operator::Or => bitwise(ops.or(left, right)),
            Operator::Xor => bitwise(ops.xor(left, right)),
            Operator::ShiftRight => (ops.int(SignedShr, W32, left, right), is_count),
            Operator::ShiftLeft => {
                let (shifted, fits) = exact(ops.shl(a, self.payload(right)));
                (shifted, ops.and(fits, is_count))
            }
            _ => {
                // Dividing the complement of a negative number, and taking that again, rounds down.
                let sign = ops.int(SignedShr, W32, left, 31);
                let quotient = ops.int(Div, W32, ops.int(Xor, W32, left, sign), right);
                let quotient = ops.int(Xor, W32, quotient, sign);
                let result = match operator {
                    Operator::Modulo => ops.int(Sub, W32, left, ops.int(Mul, W32, quotient, right)),
                    _ => quotient,
                };
                (result, ops.int(SignedLt, W32, 0, right))
            }
        }
    }

    #[inline(always)]
    fn on_floats(&mut self, op: FloatOp, left: O::Value, right: O::Value) -> Step<O::Value> {
        if op == FloatOp::Div {
            self.ops.defer_if(self.ops.float(FloatOp::Eq, Double, right, 0))?;
        }
        let result = self.ops.float(op, Double, left, right);
        Ok(self.ops.add(self.ops.float_unary(FloatUnary::Canonical, Double, result), FLOAT_BIAS))
    }

    #[inline(always)]
    pub(super) fn negate(&mut self, register: u64) -> Step<O::Value> {
        let value = self.register(register)?;
        self.usually(self.are_numbers(value, value))?;
        self.ops.defer_if(self.ops.eq(value, Value::int(i32::MIN).0))?;
        let float = self.on_floats(FloatOp::Mul, self.as_float(value), (-1f64).to_bits().into())?;
        Ok(self.ops.select(self.is_small(value), self.payload(self.ops.sub(0, value)), float))
    }

    #[inline(always)]
    pub(super) fn compare(&mut self, relation: Relation, left: u64, right: u64) -> Step<O::Value> {
        let (mut left, mut right) = (self.register(left)?, self.register(right)?);
        if let Relation::Greater | Relation::AtLeast = relation {
            (left, right) = (right, left);
        }
        let (on_ints, on_floats) = match relation {
            Relation::Equal => (Eq, FloatOp::Eq),
            Relation::Less | Relation::Greater => (SignedLt, FloatOp::Lt),
            Relation::AtMost | Relation::AtLeast => (SignedLe, FloatOp::Le),
        };
        let are_ints = self.is_small(self.ops.or(left, right));
        let by_payload = self.ops.int(on_ints, W32, left, right);
        if self.goes(INTS, are_ints) {
            return Ok(by_payload);
        }
        if self.goes(FLOATS, self.are_floats(left, right)) {
            let [left, right] = [left, right].map(|it| self.ops.sub(it, FLOAT_BIAS));
            return Ok(self.ops.float(on_floats, Double, left, right));
        }
        if self.goes(NUMBERS, self.are_numbers(left, right)) {
            return Ok(self.ops.float(
                on_floats,
                Double,
                self.as_float(left),
                self.as_float(right),
            ));
        }
        let ops = &*self.ops;
        let are_characters = ops.and(self.is(left, Tag::Char), self.is(right, Tag::Char));
        let is_decided = match relation {
            Relation::Equal => self.bits_decide_equality(left, right)?,
            _ => are_characters,
        };
        if !self.goes(OTHERS, self.ops.or(are_ints, is_decided)) {
            return self.defer();
        }
        let is_same = self.ops.select(are_ints, by_payload, self.ops.eq(left, right));
        Ok(if relation == Relation::Equal { is_same } else { by_payload })
    }

    /// Whether two values are equal just if their bits are.
    #[inline(always)]
    fn bits_decide_equality(&mut self, left: O::Value, right: O::Value) -> Step<O::Value> {
        let are_strings = self.ops.and(self.is(left, Tag::Str), self.is(right, Tag::Str));
        let left_length = self.length(self.ops.select(are_strings, left, 0))?;
        let right_length = self.length(self.ops.select(are_strings, right, 0))?;
        let ops = &*self.ops;
        let is_unique = |it| self.is_among(it, Tag::None, Tag::Char);
        let has_no_say = |it| self.is_among(it, Tag::Int, Tag::Module);
        let cannot_differ = ops.or(ops.or(is_unique(left), is_unique(right)), ops.eq(left, right));
        let is_plain = ops.and(cannot_differ, ops.and(has_no_say(left), has_no_say(right)));
        Ok(ops.or(is_plain, ops.ne(left_length, right_length)))
    }

    /// 1 if the value in a register is true, else 0.
    #[inline(always)]
    pub(super) fn truth(&mut self, register: u64) -> Step<O::Value> {
        let value = self.register(register)?;
        if self.goes(INTS, self.ops.lt(value, Value::new(Tag::Char, 0).0)) {
            return Ok(self.ops.ne(self.payload(value), 0));
        }
        if !self.goes(OTHERS, self.ops.lt(value, FLOAT_BIAS)) {
            return self.defer();
        }
        let is_object = self.ops.le(Value::new(Tag::Str, 0).0, value);
        let length = self.length(self.ops.select(is_object, value, 0))?;
        let must_be_asked = self.ops.eq(self.ops.and(length, 1), 0);
        self.ops.defer_if(self.ops.and(self.is(value, Tag::Instance), must_be_asked))?;
        let of_atom = self.ops.or(self.payload(value), self.is(value, Tag::Char));
        Ok(self.ops.ne(self.ops.select(is_object, length, of_atom), 0))
    }

    #[inline(always)]
    pub(super) fn signed(&self, value: O::Value) -> O::Value {
        self.ops.int(SignedShr, W64, self.ops.shl(value, 32), 32)
    }

    #[inline(always)]
    fn are_floats(&self, left: O::Value, right: O::Value) -> O::Value {
        self.ops.and(self.is_float(left), self.is_float(right))
    }

    #[inline(always)]
    fn are_numbers(&self, left: O::Value, right: O::Value) -> O::Value {
        let is_number = |it| self.ops.or(self.is_small(it), self.is_float(it));
        self.ops.and(is_number(left), is_number(right))
    }

    #[inline(always)]
    fn as_float(&self, number: O::Value) -> O::Value {
        self.ops.select(
            self.is_small(number),
            int_to_float(self.ops, number),
            self.ops.sub(number, FLOAT_BIAS),
        )
    }
}
