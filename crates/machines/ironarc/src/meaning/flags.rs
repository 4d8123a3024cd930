//! `eflags`, which is kept in pieces: see [`COMPARED`].

use smalliron_core::{FloatOp, Ops, Precision};

use crate::isa::Condition;
use crate::layout::{CHECKED, COMPARED, LEFT, RIGHT, WRITTEN_FLAGS};

const EQ: u64 = 1 << 62;
const LT: u64 = 1 << 61;
const GT: u64 = 1 << 60;
const LE: u64 = 1 << 59;
const GE: u64 = 1 << 58;
const ORDER: u64 = EQ | LT | GT | LE | GE;
const CHECKED_BIT: u64 = 57;
pub const STACKARGS: u64 = 1 << 31;
/// The flags that have names, with their bits.
pub const NAMES: &[(&str, u32)] = &[
    ("EQ", EQ.ilog2()),
    ("LT", LT.ilog2()),
    ("GT", GT.ilog2()),
    ("LE", LE.ilog2()),
    ("GE", GE.ilog2()),
    ("CHECKED", CHECKED_BIT as u32),
    ("STACKARGS", STACKARGS.ilog2()),
];

/// The whole register, from its pieces.
#[inline(always)]
pub fn read<O: Ops>(ops: &O) -> O::Value {
    let (written, left, right) = (ops.get(WRITTEN_FLAGS), ops.get(LEFT), ops.get(RIGHT));
    let unequal = ops.select(ops.lt(left, right), LT | LE, GT | GE);
    let order = ops.select(ops.eq(left, right), EQ | LE | GE, unequal);
    ops.select(ops.get(COMPARED), ops.or(ops.and(written, !ORDER), order), written)
}

#[inline(always)]
pub fn write<O: Ops>(ops: &mut O, value: O::Value) {
    ops.set(WRITTEN_FLAGS, value);
    ops.set(COMPARED, 0);
    ops.set(CHECKED, ops.and(ops.shr(value, CHECKED_BIT), 1));
}

#[inline(always)]
pub fn compare<O: Ops>(ops: &mut O, left: O::Value, right: O::Value) {
    ops.set(LEFT, left);
    ops.set(RIGHT, right);
    ops.set(COMPARED, 1);
}

/// Stands in two integers that compare as the floats do. Unordered floats count as no
/// comparison, over flags that have been cleared.
#[inline(always)]
pub fn compare_floats<O: Ops>(ops: &mut O, precision: Precision, a: O::Value, b: O::Value) {
    let at_most = ops.float(FloatOp::Le, precision, a, b);
    let at_least = ops.float(FloatOp::Le, precision, b, a);
    ops.set(LEFT, at_least);
    ops.set(RIGHT, at_most);
    ops.set(COMPARED, ops.or(at_most, at_least));
    ops.set(WRITTEN_FLAGS, ops.and(ops.get(WRITTEN_FLAGS), !ORDER));
}

/// Whether a conditional jump is taken.
#[inline(always)]
pub fn holds<O: Ops>(ops: &O, condition: Condition) -> O::Value {
    let (left, right) = (ops.get(LEFT), ops.get(RIGHT));
    let any_of = |bits: u64| ops.ne(ops.and(ops.get(WRITTEN_FLAGS), bits), 0);
    let (by_operands, by_bits) = match condition {
        Condition::Equal => (ops.eq(left, right), any_of(EQ)),
        Condition::NotEqual => (ops.ne(left, right), ops.eq(any_of(EQ), 0)),
        Condition::Less => (ops.lt(left, right), any_of(LT)),
        Condition::Greater => (ops.lt(right, left), any_of(GT)),
        Condition::LessOrEqual => (ops.le(left, right), any_of(LT | EQ)),
        Condition::GreaterOrEqual => (ops.le(right, left), any_of(GT | EQ)),
    };
    ops.select(ops.get(COMPARED), by_operands, by_bits)
}
