//! Symbolic values: pure expressions, each stored once and simplified as it is made.

mod conditions;
mod fold;
mod relation;
mod signs;
#[cfg(test)]
mod tests;

use std::ops::Index;

use rustc_hash::FxHashMap;
use smalliron_core::record::{Input, Operation};
use smalliron_core::{FloatOp, FloatUnary, IntOp, Precision, Reg, Width};

pub use self::relation::Relation;

/// An expression's number. Equal numbers mean equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Constant(u64),
    /// What a register held at the head of the tree.
    Incoming(Reg),
    /// The result of a load. The number tells loads apart.
    Loaded(u32, Width),
    Truncate(Width, Value),
    Int(IntOp, Width, Value, Value),
    /// Never a test.
    Float(FloatOp, Precision, Value, Value),
    FloatTest(Relation, Precision, Value, Value),
    FloatUnary(FloatUnary, Precision, Value),
    Select(Value, Value, Value),
}

impl Expr {
    pub fn inputs(self) -> impl Iterator<Item = Value> {
        let inputs = match self {
            Expr::Constant(_) | Expr::Incoming(_) | Expr::Loaded(..) => [None; 3],
            Expr::Truncate(_, a) | Expr::FloatUnary(_, _, a) => [Some(a), None, None],
            Expr::Int(_, _, a, b) | Expr::Float(_, _, a, b) | Expr::FloatTest(_, _, a, b) => {
                [Some(a), Some(b), None]
            }
            Expr::Select(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        inputs.into_iter().flatten()
    }
}

/// A value as a base plus a small constant, so that nearby addresses can be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    pub base: Value,
    pub offset: i64,
}

/// No [`Address::offset`] is further from zero than this, so offsets and lengths fit an `i32`.
const FURTHEST_OFFSET: u64 = 1 << 30;
const _: () = assert!(FURTHEST_OFFSET + 8 < i32::MAX as u64, "an access takes a 32-bit offset");

/// The expressions of one tree.
#[derive(Debug, Default)]
pub struct Values {
    /// Each with a mask of the bits that may be set in it.
    exprs: Vec<(Expr, u64)>,
    numbers: FxHashMap<Expr, Value>,
}

impl Index<Value> for Values {
    type Output = Expr;

    fn index(&self, value: Value) -> &Expr {
        &self.exprs[value.index()].0
    }
}

impl Values {
    pub fn len(&self) -> usize {
        self.exprs.len()
    }

    pub fn constant(&mut self, number: u64) -> Value {
        self.intern(Expr::Constant(number), number)
    }

    pub fn incoming(&mut self, register: Reg) -> Value {
        self.intern(Expr::Incoming(register), u64::MAX)
    }

    /// What a register held at the head, if anything has asked for that.
    pub fn find_incoming(&self, register: Reg) -> Option<Value> {
        self.numbers.get(&Expr::Incoming(register)).copied()
    }

    /// A new unknown.
    pub fn loaded(&mut self, width: Width) -> Value {
        self.intern(Expr::Loaded(self.len() as u32, width), width.mask())
    }

    pub fn as_constant(&self, value: Value) -> Option<u64> {
        match self[value] {
            Expr::Constant(number) => Some(number),
            _ => None,
        }
    }

    /// The bits that may be set.
    pub fn possible_bits(&self, value: Value) -> u64 {
        self.exprs[value.index()].1
    }

    pub fn address(&mut self, value: Value) -> Address {
        let small = |number: u64| {
            Some(number.cast_signed()).filter(|offset| offset.unsigned_abs() <= FURTHEST_OFFSET)
        };
        let split = match self[value] {
            Expr::Constant(number) => small(number).map(|offset| (self.constant(0), offset)),
            Expr::Int(IntOp::Add, Width::W64, base, offset) => {
                self.as_constant(offset).and_then(small).map(|offset| (base, offset))
            }
            _ => None,
        };
        let (base, offset) = split.unwrap_or((value, 0));
        Address { base, offset }
    }

    /// The value of a recorded input, given the results of the operations before it.
    pub fn input(&mut self, input: Input, results: &[Value]) -> Value {
        match input {
            Input::Constant(number) => self.constant(number),
            Input::Result(index) => results[index],
        }
    }

    /// The result of a recorded operation that depends on its inputs alone; 0 for any other.
    pub fn pure(&mut self, operation: Operation, results: &[Value]) -> Value {
        match operation {
            Operation::Int(op, width, a, b) => {
                let [a, b] = [a, b].map(|input| self.input(input, results));
                self.int(op, width, a, b)
            }
            Operation::Float(op, precision, a, b) => {
                let [a, b] = [a, b].map(|input| self.input(input, results));
                self.float(op, precision, a, b)
            }
            Operation::FloatUnary(op, precision, a) => {
                let a = self.input(a, results);
                self.float_unary(op, precision, a)
            }
            Operation::Select(condition, yes, no) => {
                let [condition, yes, no] = [condition, yes, no].map(|it| self.input(it, results));
                self.select(condition, yes, no)
            }
            _ => self.constant(0),
        }
    }

    fn intern(&mut self, expr: Expr, possible_bits: u64) -> Value {
        *self.numbers.entry(expr).or_insert_with(|| {
            self.exprs.push((expr, possible_bits));
            Value(self.exprs.len() as u32 - 1)
        })
    }
}
