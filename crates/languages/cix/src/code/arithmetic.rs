//! Arithmetic on a machine that has only unsigned integers, and floats only on its stack.

use super::frame::Mark;
use super::function::Generator;
use super::operand::Operand::{self, Integer};
use super::operand::SPARE;
use crate::typed::Arithmetic::{self, *};
use crate::typed::{Expr, Number};

/// A double with these bits is 2^52, and adding a 32-bit number to the bits adds it to the value.
const TWO_TO_THE_52: u64 = 0x433 << 52;

fn mnemonic(operation: Arithmetic) -> &'static str {
    match operation {
        Add => "addl",
        Subtract => "subl",
        Multiply => "multl",
        Divide => "divl",
        Remainder => "modl",
        ShiftLeft => "lshiftl",
        ShiftRight => "rshiftl",
        And => "bwandl",
        Or => "bworl",
        Xor => "bwxorl",
    }
}

impl<'a> Generator<'a, '_> {
    pub fn arithmetic(
        &mut self,
        operation: Arithmetic,
        a: &'a Expr,
        b: &'a Expr,
        into: Option<Operand>,
    ) -> Operand {
        let (mark, ty) = (self.frame.mark(), a.ty.machine());
        if ty.is_signed() && matches!(operation, Divide | Remainder | ShiftRight) {
            return self.signed(operation, a, b, into);
        }
        let (a, b) = self.values(a, b);
        self.last(operation, ty, [a, b], mark, into)
    }

    /// The instruction that makes an expression's result.
    fn last(
        &mut self,
        operation: Arithmetic,
        ty: Number,
        [a, b]: [Operand; 2],
        mark: Mark,
        into: Option<Operand>,
    ) -> Operand {
        let result = self.result(mark, into);
        self.step(operation, ty, [a, b, result]);
        result
    }

    fn step(&mut self, operation: Arithmetic, ty: Number, operands: [Operand; 3]) {
        self.emit(mnemonic(operation), ty, &operands);
    }

    /// With `s` all ones for a negative `x` and else 0, `x ^ s` is `x` or its complement, and
    /// `(x ^ s) - s` is `x` or its negation.
    fn signed(
        &mut self,
        operation: Arithmetic,
        a: &'a Expr,
        b: &'a Expr,
        into: Option<Operand>,
    ) -> Operand {
        let (mark, ty) = (self.frame.mark(), a.ty.machine());
        let work = self.frame.temporary();
        self.compute(a, Some(work));
        let (before_right, mut right) = (self.frame.mark(), self.value(b));
        let is_plain =
            operation == ShiftRight || b.as_constant().is_some_and(|it| it < ty.sign_bit());
        if !is_plain {
            right = self.copy_of(right, ty, before_right);
        }
        self.sign_of(work, ty, SPARE);
        self.step(Xor, ty, [work, SPARE, work]);
        if operation == ShiftRight {
            self.step(ShiftRight, ty, [work, right, work]);
            return self.last(Xor, ty, [work, SPARE], mark, into);
        }
        self.step(Subtract, ty, [work, SPARE, work]);
        if !is_plain {
            let sign = self.frame.temporary();
            self.sign_of(right, ty, sign);
            self.step(Xor, ty, [right, sign, right]);
            self.step(Subtract, ty, [right, sign, right]);
            if operation == Divide {
                self.step(Xor, ty, [SPARE, sign, SPARE]);
            }
        }
        self.step(operation, ty, [work, right, work]);
        self.step(Xor, ty, [work, SPARE, work]);
        self.last(Subtract, ty, [work, SPARE], mark, into)
    }

    fn sign_of(&mut self, value: Operand, ty: Number, sign: Operand) {
        self.step(ShiftRight, ty, [value, Integer(8 * ty.bytes() - 1), sign]);
        self.step(Subtract, ty, [Integer(0), sign, sign]);
    }

    pub fn negate(&mut self, value: &'a Expr, into: Option<Operand>) -> Operand {
        let (mark, ty, value) = (self.frame.mark(), value.ty.machine(), self.value(value));
        match ty.is_float() {
            true => self.last(Xor, ty, [value, Integer(ty.sign_bit())], mark, into),
            false => self.last(Subtract, ty, [Integer(0), value], mark, into),
        }
    }

    /// Converts between integers and addresses. Writing a register clears the rest of it, and that
    /// is the only way to widen.
    pub fn resize(&mut self, inner: &'a Expr, to: Number, into: Option<Operand>) -> Operand {
        let (mark, from) = (self.frame.mark(), inner.ty.machine());
        if to.bytes() == from.bytes() {
            return self.compute(inner, into);
        }
        let value = self.value(inner);
        if to.bytes() < from.bytes() {
            let is_label = matches!(value, Operand::Function(_) | Operand::String(_));
            return match if is_label { self.copy_of(value, from, mark) } else { value } {
                Operand::Register(register) => Operand::LowPart(register),
                Integer(bits) => Integer(bits & to.mask()),
                memory => memory,
            };
        }
        if from.is_signed() {
            self.step(Xor, from, [value, Integer(from.sign_bit()), SPARE]);
            return self.last(Subtract, to, [SPARE, Integer(from.sign_bit())], mark, into);
        }
        if let Operand::Register(_) | Integer(_) = value {
            return value;
        }
        let result = self.result(mark, into);
        let register = if let Operand::Register(_) = result { result } else { SPARE };
        self.emit("mov", from, &[value, register]);
        self.deliver(register, to, self.frame.mark(), Some(result))
    }

    pub fn push_float_arithmetic(&mut self, operation: Arithmetic, a: &'a Expr, b: &'a Expr) {
        self.push(a);
        self.push(b);
        let mnemonic = match operation {
            Add => "fadd",
            Subtract => "fsub",
            Multiply => "fmult",
            Divide => "fdiv",
            _ => "fmod",
        };
        self.emit(mnemonic, a.ty.machine(), &[]);
    }

    /// Pushes an integer of up to 4 bytes as a double. A signed one is first made unsigned by
    /// adding its sign bit, which comes off again with the 2^52.
    pub fn push_as_double(&mut self, integer: &'a Expr) {
        let (from, value) = (integer.ty.machine(), self.value(integer));
        let bias = if from.is_signed() { from.sign_bit() } else { 0 };
        self.step(Xor, from, [value, Integer(bias), SPARE]);
        self.step(Or, Number::ULong, [SPARE, Integer(TWO_TO_THE_52), SPARE]);
        self.emit("push", Number::Double, &[SPARE]);
        self.emit("push", Number::Double, &[Operand::Float(TWO_TO_THE_52 + bias)]);
        self.emit("fsub", Number::Double, &[]);
    }
}
