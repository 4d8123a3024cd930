//! Makes expressions that cannot fault: no divisor is zero, and every pointer is to a live object.

use super::generate::{Access, Generator};
use super::syntax::{COMPARISONS, Expression, Kind, Operator, int};
use super::types::{INT, LENGTH, LONG, Type, UINT, ULONG, integers};
use super::value::Value;

/// The first five also take floats.
const ARITHMETIC: [Operator; 10] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];

impl Generator {
    /// An expression that converts to `ty` implicitly.
    pub fn value_for(&mut self, ty: &Type, depth: u32) -> Expression {
        if ty.is_number() {
            return self.number(depth);
        }
        let below = depth.saturating_sub(1);
        match (ty, if depth == 0 { 9 } else { self.rng.u32(..7) }) {
            (_, 0) => self.test(below).choose(self.value_for(ty, below), self.value_for(ty, below)),
            (Type::Struct(_), 1) => {
                self.place(ty, Access::Write, below).assign(None, self.value_for(ty, below))
            }
            (Type::Struct(_), 2..=4) => {
                self.call(|it| it == ty, below).unwrap_or_else(|| self.value_for(ty, 0))
            }
            (Type::Pointer(element), 1 | 2) => {
                let array = self.place(&element.array(), Access::Address, below);
                self.pointer_into(array, below)
            }
            (Type::Pointer(element), _) => self.place(element, Access::Address, below).address(),
            (Type::Function(_), _) => {
                let mut choices = self.visible(Access::Read);
                choices.extend(self.callable.clone());
                choices.retain(|it| it.ty == *ty);
                self.one_of(&choices)
            }
            _ => self.place(ty, Access::Read, below),
        }
    }

    pub fn number(&mut self, depth: u32) -> Expression {
        if self.percent(self.floats) { self.floating(depth) } else { self.integer(depth) }
    }

    pub fn integer(&mut self, depth: u32) -> Expression {
        let ty = self.one_of(&integers());
        let Some(below) = depth.checked_sub(1) else {
            return if self.percent(30) {
                self.constant(1)
            } else {
                self.place(&ty, Access::Read, 0)
            };
        };
        match self.rng.u32(..24) {
            0..=7 => {
                let (left, operator) = (self.integer(below), self.one_of(&ARITHMETIC));
                left.binary(operator, self.right_operand(operator, below))
            }
            8 => self.integer(below).unary(self.one_of(&["-", "~", "+"])),
            9 | 10 => self.number(below).cast(&ty),
            11 | 12 => self.test(depth),
            13 => self.test(below).choose(self.integer(below), self.integer(below)),
            14 | 15 => self.update(&ty, below),
            16 => self.number(below).binary(",", self.integer(below)),
            17 => self.constant(depth),
            18 => self.on_pointers("-", below),
            19 => self.call(Type::is_integer, below).unwrap_or_else(|| self.integer(below)),
            20 => {
                let whole = self.struct_type();
                self.value_for(&whole, depth).member(0)
            }
            21 if self.percent(30) => Kind::SizeOf(self.number(below)).of(INT),
            _ => self.place(&ty, Access::Read, depth),
        }
    }

    fn floating(&mut self, depth: u32) -> Expression {
        let ty = self.one_of(&[Type::Float, Type::Double]);
        let below = depth.saturating_sub(1);
        match self.rng.u32(..if depth == 0 { 2 } else { 10 }) {
            0 => {
                let digits = self.one_of(&["0.0", "0.1", "0.5", "2.75", "255.9", "3e9", "1e19"]);
                let (suffix, value) = match ty {
                    Type::Float => ("f", digits.parse::<f32>().unwrap().into()),
                    _ => ("", digits.parse().unwrap()),
                };
                Kind::Literal(format!("{digits}{suffix}"), Value::Floating(value)).of(ty)
            }
            1 => self.place(&ty, Access::Read, depth),
            2 | 3 => self.number(below).cast(&ty),
            4 => self.floating(below).unary("-"),
            5 => self.update(&ty, below),
            6 => self.test(below).choose(self.number(below), self.floating(below)),
            _ => self.floating(below).binary(self.one_of(&ARITHMETIC[..5]), self.number(below)),
        }
    }

    /// An integer expression that is fit to be a condition.
    pub fn test(&mut self, depth: u32) -> Expression {
        let Some(below) = depth.checked_sub(1) else { return self.integer(0) };
        let comparison = self.one_of(&COMPARISONS);
        match self.rng.u32(..10) {
            0 | 1 => self.test(below).binary(self.one_of(&["&&", "||"]), self.test(below)),
            2 => self.number(below).binary(self.one_of(&["&&", "||"]), self.number(below)),
            3 => self.number(below).unary("!"),
            4 => self.on_pointers(comparison, below),
            5 => self.integer(below),
            _ => self.number(below).binary(comparison, self.number(below)),
        }
    }

    /// Made of literals alone, so that the compiler can fold it.
    fn constant(&mut self, depth: u32) -> Expression {
        let Some(below) = depth.checked_sub(1) else { return self.literal() };
        match self.rng.u32(..8) {
            0 | 1 => self.constant(below).cast(&self.one_of(&integers())),
            2 => self.constant(below).unary(self.one_of(&["-", "-", "~", "!"])),
            3 => self.constant(below).binary(self.one_of(&COMPARISONS), self.constant(below)),
            4 | 5 => {
                let (operator, right) = (self.one_of(&ARITHMETIC), self.constant(below));
                self.constant(below).binary(operator, safe_after(operator, right))
            }
            _ => self.literal(),
        }
    }

    /// Mostly small, or at the edge of some type.
    fn literal(&mut self) -> Expression {
        let power = 1i128 << self.one_of(&[1, 2, 3, 4, 5, 6, 7, 8, 15, 16, 31, 32, 63, 64]);
        let n = ULONG.wrap(match self.rng.u32(..4) {
            0 => self.rng.i128(0..10),
            1 => self.rng.i128(0..power),
            _ => power - self.rng.i128(0..2),
        });
        let (text, types): (_, &[Type]) = match self.rng.u32(..8) {
            0 => (format!("{n}u"), &[UINT, ULONG]),
            1 => (format!("{n}L"), &[LONG, ULONG]),
            2 => (format!("{n}ul"), &[ULONG]),
            3 => (format!("0x{n:X}"), &[INT, UINT, LONG, ULONG]),
            _ => (n.to_string(), &[INT, LONG, ULONG]),
        };
        let ty = types.iter().find(|it| it.range().contains(&n)).unwrap();
        Kind::Literal(text, Value::Integer(n)).of(ty.clone())
    }

    fn right_operand(&mut self, operator: Operator, depth: u32) -> Expression {
        let operand = if self.percent(25) { self.literal() } else { self.integer(depth) };
        match operator {
            // Most counts would shift every bit out.
            "<<" | ">>" if self.percent(50) => operand.binary("&", int(7)),
            _ => safe_after(operator, operand),
        }
    }

    /// Stores into some number of type `ty`.
    pub fn update(&mut self, ty: &Type, depth: u32) -> Expression {
        let target = self.place(ty, Access::Write, depth);
        match self.rng.u32(..8) {
            0 => target.step(self.one_of(&["+", "-"]), self.rng.bool()),
            1..=3 => target.assign(None, self.number(depth)),
            _ if ty.is_floating() || self.percent(self.floats) => {
                target.assign(Some(self.one_of(&ARITHMETIC[..5])), self.floating(depth))
            }
            _ => {
                let operator = self.one_of(&ARITHMETIC);
                target.assign(Some(operator), self.right_operand(operator, depth))
            }
        }
    }

    /// A call whose result is `wanted`, if one is allowed here.
    pub fn call(&mut self, wanted: impl Fn(&Type) -> bool, depth: u32) -> Option<Expression> {
        let mut callees = self.callable.clone();
        callees.retain(|it| matches!(&it.ty, Type::Function(it) if wanted(&it.result)));
        if callees.is_empty() || self.calls_left == 0 || self.loops > 1 {
            return None;
        }
        self.calls_left -= 1;
        let ty = self.one_of(&callees).ty;
        let callee = self.value_for(&ty, depth);
        Some(self.call_of(callee, depth.min(2)))
    }

    pub fn call_of(&mut self, callee: Expression, depth: u32) -> Expression {
        let Type::Function(signature) = callee.ty.clone() else { panic!("not a function") };
        let arguments = signature.parameters.iter().map(|it| self.value_for(it, depth)).collect();
        Kind::Call(callee, arguments).of(signature.result.clone())
    }

    /// Compares or subtracts two pointers into one array.
    fn on_pointers(&mut self, operator: Operator, depth: u32) -> Expression {
        let ty = self.plain_type().array();
        let mut arrays = self.visible(Access::Read);
        arrays.retain(|it| it.ty == ty);
        let array = self.one_of(&arrays);
        self.pointer_into(array.clone(), depth).binary(operator, self.pointer_into(array, depth))
    }

    /// An index of any integer type.
    fn index(&mut self, depth: u32) -> Expression {
        let Some(below) = depth.checked_sub(1) else { return int(self.rng.usize(..LENGTH)) };
        let index = self.integer(below).binary("&", int(LENGTH - 1));
        if self.rng.bool() { index.cast(&self.one_of(&integers())) } else { index }
    }

    fn pointer_into(&mut self, array: Expression, depth: u32) -> Expression {
        let index = self.index(depth);
        match self.rng.u32(..5) {
            0 => index.binary("+", array),
            1 => array.index(index).address(),
            2 => array.binary("+", int(LENGTH - 1)).binary("-", index),
            3 => {
                let signed = Type::Integer { bytes: self.one_of(&[1, 2, 4, 8]), signed: true };
                array.binary("+", int(LENGTH - 1)).binary("+", index.cast(&signed).unary("-"))
            }
            _ => array.binary("+", index),
        }
    }

    /// A variable of type `ty`, or a part of one, or what one points at.
    pub fn place(&mut self, ty: &Type, access: Access, depth: u32) -> Expression {
        if ty.is_integer() && self.percent(4) {
            let bytes = self.place(&ULONG, Access::Address, depth).address().cast(&ty.pointer());
            return bytes.index(int(self.rng.usize(..8 / ty.size())));
        }
        let mut roots = self.visible(access);
        if self.percent(70) && roots.iter().any(|it| it.ty == *ty) {
            roots.retain(|it| it.ty == *ty);
        }
        roots.retain(|it| it.ty.leads_to(ty));
        let mut place = self.one_of(&roots);
        while place.ty != *ty {
            place = match &place.ty {
                Type::Array(_) if self.percent(70) => place.index(self.index(depth)),
                Type::Array(_) => self.pointer_into(place, depth).dereference(),
                Type::Pointer(to) if **to == *ty || to.element().is_some() => place.dereference(),
                whole => {
                    let members = whole.element().unwrap_or(whole).parts();
                    let fitting = (0..members.len()).filter(|&it| members[it].leads_to(ty));
                    place.member(self.one_of(&fitting.collect::<Vec<_>>()))
                }
            };
        }
        place
    }
}

/// Keeps a divisor from being zero, without changing its type.
fn safe_after(operator: Operator, operand: Expression) -> Expression {
    let nonzero = matches!(&*operand.kind, Kind::Literal(_, value) if value.is_true());
    if nonzero || !matches!(operator, "/" | "%") {
        return operand;
    }
    let one = int(1).cast(&operand.ty);
    operand.binary("|", one)
}
