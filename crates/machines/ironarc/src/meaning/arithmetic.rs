use smalliron_core::{Ended, IntOp, Ops, Width};

use crate::ErrorCode;
use crate::isa::Arithmetic;
use crate::layout::CHECKED;

/// An integer operation on values with no bits above `width`. A unary one ignores `b`.
#[inline(always)]
pub(super) fn apply<O: Ops>(
    ops: &mut O,
    operation: Arithmetic,
    width: Width,
    a: O::Value,
    b: O::Value,
) -> Result<O::Value, Ended> {
    let b = match operation {
        Arithmetic::Increment | Arithmetic::Decrement => 1.into(),
        _ => b,
    };
    Ok(match operation {
        Arithmetic::Add | Arithmetic::Increment => {
            let sum = ops.int(IntOp::Add, width, a, b);
            check(ops, ops.lt(sum, a), ErrorCode::OVERFLOW, width)?;
            sum
        }
        Arithmetic::Subtract | Arithmetic::Decrement => {
            check(ops, ops.lt(a, b), ErrorCode::UNDERFLOW, width)?;
            ops.int(IntOp::Sub, width, a, b)
        }
        Arithmetic::Multiply => {
            check(ops, ops.int(IntOp::MulOverflows, width, a, b), ErrorCode::OVERFLOW, width)?;
            ops.int(IntOp::Mul, width, a, b)
        }
        Arithmetic::Divide => divide(ops, IntOp::Div, width, a, b)?,
        Arithmetic::Remainder => divide(ops, IntOp::Rem, width, a, b)?,
        Arithmetic::And => ops.int(IntOp::And, width, a, b),
        Arithmetic::Or => ops.int(IntOp::Or, width, a, b),
        Arithmetic::Xor => ops.int(IntOp::Xor, width, a, b),
        Arithmetic::Not => ops.int(IntOp::Xor, width, a, u64::MAX),
        // The count is modulo 64 at every size.
        Arithmetic::ShiftLeft => ops.truncate(width, ops.shl(a, b)),
        Arithmetic::ShiftRight => ops.shr(a, b),
        Arithmetic::LogicalAnd => ops.and(ops.ne(a, 0), ops.ne(b, 0)),
        Arithmetic::LogicalOr => ops.ne(ops.or(a, b), 0),
        Arithmetic::LogicalXor => ops.xor(ops.ne(a, 0), ops.ne(b, 0)),
        Arithmetic::LogicalNot => ops.eq(a, 0),
    })
}

#[inline(always)]
fn check<O: Ops>(
    ops: &mut O,
    wraps: O::Value,
    error: ErrorCode,
    width: Width,
) -> Result<(), Ended> {
    ops.trap_if(ops.and(wraps, ops.get(CHECKED)), error, width.bytes())
}

#[inline(always)]
fn divide<O: Ops>(
    ops: &mut O,
    op: IntOp,
    width: Width,
    a: O::Value,
    b: O::Value,
) -> Result<O::Value, Ended> {
    ops.trap_if(ops.int(IntOp::Eq, width, b, 0), ErrorCode::DIVIDE_BY_ZERO, a)?;
    Ok(ops.int(op, width, a, b))
}
