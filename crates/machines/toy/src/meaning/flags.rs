//! Addition, subtraction and the flags that they leave.
//!
//! No flag is worked out until it is read. The sum is done in 64 bits, once unsigned and once
//! signed, and those two results hold the carry, the sign and the overflow between them.

use smalliron_core::{IntOp, Ops, Width};

use crate::isa::Flag;
use crate::layout::{CARRY_SIGN, EXACT_RESULT, LAST_VALUE};

/// `p + q + carry`, in 32 bits.
#[inline(always)]
pub fn add<O: Ops>(ops: &mut O, p: O::Value, q: O::Value, carry: O::Value) -> O::Value {
    let (result, unsigned) = arithmetic(ops, IntOp::Add, p, q, carry);
    ops.set(CARRY_SIGN, ops.shl(unsigned, 31));
    result
}

/// `p - q - borrow`, in 32 bits.
#[inline(always)]
pub fn subtract<O: Ops>(ops: &mut O, p: O::Value, q: O::Value, borrow: O::Value) -> O::Value {
    let (result, unsigned) = arithmetic(ops, IntOp::Sub, p, q, borrow);
    ops.set(CARRY_SIGN, unsigned);
    result
}

/// Sets all flags but the carry. Gives the result, and the unsigned result before it wrapped.
#[inline(always)]
fn arithmetic<O: Ops>(
    ops: &mut O,
    op: IntOp,
    p: O::Value,
    q: O::Value,
    k: O::Value,
) -> (O::Value, O::Value) {
    let combine = |width, p: O::Value, q: O::Value| ops.int(op, width, ops.int(op, width, p, q), k);
    let (result, unsigned) = (combine(Width::W32, p, q), combine(Width::W64, p, q));
    let signed = combine(Width::W64, sign_extend(ops, p), sign_extend(ops, q));
    ops.set(LAST_VALUE, result);
    ops.set(EXACT_RESULT, signed);
    (result, unsigned)
}

#[inline(always)]
fn sign_extend<O: Ops>(ops: &O, value: O::Value) -> O::Value {
    ops.int(IntOp::SignedShr, Width::W64, ops.shl(value, 32), 32)
}

/// 1 if the flag is set, else 0.
#[inline(always)]
pub fn read<O: Ops>(ops: &O, flag: Flag) -> O::Value {
    match flag {
        Flag::Carry => ops.int(IntOp::SignedLt, Width::W64, ops.get(CARRY_SIGN), 0),
        Flag::Zero => ops.int(IntOp::Eq, Width::W32, ops.get(LAST_VALUE), 0),
        Flag::Negative => ops.int(IntOp::SignedLt, Width::W32, ops.get(EXACT_RESULT), 0),
        Flag::Overflow => {
            let exact = ops.get(EXACT_RESULT);
            ops.ne(exact, sign_extend(ops, exact))
        }
    }
}

/// Changes one flag, and no other.
#[inline(always)]
pub fn write<O: Ops>(ops: &mut O, flag: Flag, is_set: bool) {
    let bit = u64::from(is_set);
    let (negative, overflow) = match flag {
        Flag::Carry => return ops.set(CARRY_SIGN, bit.wrapping_neg()),
        Flag::Zero => return ops.set(LAST_VALUE, 1 - bit),
        Flag::Negative => (bit.into(), read(ops, Flag::Overflow)),
        Flag::Overflow => (read(ops, Flag::Negative), bit.into()),
    };
    // Any result with that sign and that overflow will do.
    ops.set(EXACT_RESULT, ops.sub(ops.shl(overflow, 32), negative));
}
