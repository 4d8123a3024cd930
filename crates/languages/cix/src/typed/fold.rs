//! Makers of expressions that work out at once whatever can be, so that no later pass need.

use super::Arithmetic::{self, *};
use super::{Expr, Kind, Relation, TypeId};

/// Any conversion of a constant, and those of other values that [`Kind::Convert`] allows.
pub fn convert(value: Expr, ty: TypeId) -> Expr {
    let (from, to) = (value.ty.machine(), ty.machine());
    if value.ty == ty {
        return value;
    }
    let narrows = !from.is_float() && !to.is_float() && to.bytes() < from.bytes();
    match *value.kind {
        Kind::Constant(bits) if from.is_float() => {
            Expr::constant(ty, to.bits_of_float(from.float_of(bits)))
        }
        Kind::Constant(bits) => Expr::constant(ty, to.bits_of_integer(from.integer_of(bits))),
        // The low bytes of these results depend only on the low bytes of their operands.
        Kind::Arithmetic(operation @ (Add | Subtract | Multiply | And | Or | Xor), a, b)
            if narrows =>
        {
            arithmetic(operation, convert(a, ty), convert(b, ty))
        }
        Kind::Convert(inner) if narrows && inner.ty.machine().bytes() >= to.bytes() => {
            convert(inner, ty)
        }
        _ => Expr::new(ty, Kind::Convert(value)),
    }
}

/// The result has the type of `a`.
pub fn arithmetic(operation: Arithmetic, a: Expr, b: Expr) -> Expr {
    let (ty, number) = (a.ty, a.ty.machine());
    let with_constant = |operation, a, bits| arithmetic(operation, a, Expr::constant(ty, bits));
    if let (Some(x), Some(y)) = (a.as_constant(), b.as_constant())
        && let Some(bits) = operation.apply(number, x, y)
    {
        return Expr::constant(ty, bits);
    }
    match (operation, a.as_constant(), b.as_constant()) {
        _ if number.is_float() => {}
        (_, Some(bits), None) if operation.commutes() && b.ty == ty => {
            return with_constant(operation, b, bits);
        }
        (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, _, Some(0)) => return a,
        (Multiply | Divide, _, Some(1)) => return a,
        (Multiply, _, Some(bits)) if bits.is_power_of_two() => {
            return with_constant(ShiftLeft, a, bits.ilog2().into());
        }
        (Divide, _, Some(bits)) if bits.is_power_of_two() && !number.is_signed() => {
            return with_constant(ShiftRight, a, bits.ilog2().into());
        }
        (Remainder, _, Some(bits)) if bits.is_power_of_two() && !number.is_signed() => {
            return with_constant(And, a, bits - 1);
        }
        _ => {}
    }
    Expr::new(ty, Kind::Arithmetic(operation, a, b))
}

pub fn negate(value: Expr) -> Expr {
    let (ty, number) = (value.ty, value.ty.machine());
    match value.as_constant() {
        Some(bits) if number.is_float() => Expr::constant(ty, bits ^ number.sign_bit()),
        Some(bits) => Expr::constant(ty, bits.wrapping_neg() & number.mask()),
        None => Expr::new(ty, Kind::Negate(value)),
    }
}

fn truth(holds: bool) -> Expr {
    Expr::constant(TypeId::INT, holds.into())
}

pub fn compare(relation: Relation, a: Expr, b: Expr) -> Expr {
    match (a.as_constant(), b.as_constant()) {
        (Some(x), Some(y)) => truth(relation.holds(a.ty.machine(), x, y)),
        _ => Expr::new(TypeId::INT, Kind::Compare(relation, a, b)),
    }
}

pub fn not(value: Expr) -> Expr {
    value.as_truth().map_or_else(|| Expr::new(TypeId::INT, Kind::Not(value)), |it| truth(!it))
}

pub fn and(a: Expr, b: Expr) -> Expr {
    match (a.as_truth(), b.as_truth()) {
        (Some(false), _) => truth(false),
        (Some(true), Some(holds)) => truth(holds),
        _ => Expr::new(TypeId::INT, Kind::And(a, b)),
    }
}

pub fn or(a: Expr, b: Expr) -> Expr {
    match (a.as_truth(), b.as_truth()) {
        (Some(true), _) => truth(true),
        (Some(false), Some(holds)) => truth(holds),
        _ => Expr::new(TypeId::INT, Kind::Or(a, b)),
    }
}

pub fn conditional(test: Expr, yes: Expr, no: Expr) -> Expr {
    match test.as_truth() {
        Some(true) => yes,
        Some(false) => no,
        None => Expr::new(yes.ty, Kind::Conditional(test, yes, no)),
    }
}

pub fn part(whole: Expr, offset: u64, ty: TypeId) -> Expr {
    match *whole.kind {
        Kind::Part(outer, base) => Expr::new(ty, Kind::Part(outer, base + offset)),
        _ => Expr::new(ty, Kind::Part(whole, offset)),
    }
}
