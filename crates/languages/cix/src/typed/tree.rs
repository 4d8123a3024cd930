//! The typed tree.

use std::ops::{BitOr, Range};

use rustc_hash::FxHashMap;

use super::{Arithmetic, Relation, TypeId, Types};
use crate::tokens::Place;

/// The number of a struct, a global or a function. They count in source order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(pub usize);

pub struct Program<'a> {
    pub types: Types<'a>,
    /// Each item's name, where it is defined, and its type.
    pub items: Vec<(&'a str, Place, TypeId)>,
    pub globals: Vec<ItemId>,
    pub functions: FxHashMap<ItemId, Function<'a>>,
    /// What runs first: the globals' initialisers, and then the call of `main`.
    pub start: Body<'a>,
}

pub enum Function<'a> {
    Defined(Body<'a>),
    /// One that the machine provides, which its name identifies.
    Primitive,
}

#[derive(Default)]
pub struct Body<'a> {
    /// The parameters come first.
    pub locals: Vec<Local<'a>>,
    pub parameter_count: usize,
    pub statements: Vec<Statement>,
    /// The function's head and its closing brace.
    pub ends: Option<(Place, Place)>,
}

pub struct Local<'a> {
    pub name: &'a str,
    pub ty: TypeId,
    /// The numbers of the locals that are declared while this one lives, its own first.
    pub lifetime: Range<usize>,
    /// How often it is named, with more for each loop around the place.
    pub weight: u64,
    pub is_addressed: bool,
}

/// An expression that is a step of its own in a debugger.
pub type Placed = (Expr, Place);

pub enum Statement {
    Block(Vec<Statement>),
    /// Brings a local to life until its block ends. The assignments are its initialiser.
    Declare {
        local: usize,
        needs_zeroing: bool,
        assignments: Vec<Expr>,
        place: Place,
    },
    Evaluate(Placed),
    If(Vec<(Placed, Statement)>, Option<Box<Statement>>),
    Loop {
        test: Option<Placed>,
        step: Option<Placed>,
        body: Box<Statement>,
        tests_first: bool,
    },
    /// Each section has its case, or `None` for the default.
    Switch(Placed, Vec<(Option<u64>, Statement)>),
    Break(Place),
    Continue(Place),
    Return(Option<Expr>, Place),
}

pub struct Expr {
    pub kind: Box<Kind>,
    pub ty: TypeId,
    pub effects: Effects,
}

pub enum Kind {
    /// The bits of a scalar.
    Constant(u64),
    String(String),
    Function(ItemId),
    Local(usize),
    Global(ItemId),
    Dereference(Expr),
    /// The part of a struct or an array at that offset.
    Part(Expr, u64),
    AddressOf(Expr),
    /// Between integers and addresses, from an integer of up to 4 bytes to a double, or to `void`.
    /// Other conversions are calls.
    Convert(Expr),
    Negate(Expr),
    /// Both operands are as wide as the result. A pointer's index has been scaled already.
    Arithmetic(Arithmetic, Expr, Expr),
    Compare(Relation, Expr, Expr),
    Not(Expr),
    And(Expr, Expr),
    Or(Expr, Expr),
    Conditional(Expr, Expr, Expr),
    Comma(Expr, Expr),
    Assign {
        target: Expr,
        value: Expr,
        gives_old: bool,
    },
    /// What the target of the innermost assignment holds: `x += 1` is `x = Current + 1`.
    Current,
    Call(Expr, Vec<Expr>),
}

/// What evaluating an expression may disturb. An earlier operand that it may is copied first.
#[derive(Clone, Copy, Default)]
pub struct Effects {
    pub sets_local: bool,
    /// Whether it may store, call or divide by zero.
    pub touches_memory: bool,
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects {
            sets_local: self.sets_local | other.sets_local,
            touches_memory: self.touches_memory | other.touches_memory,
        }
    }
}

impl Expr {
    pub fn new(ty: TypeId, kind: Kind) -> Expr {
        use Kind::*;
        let touching = Effects { sets_local: false, touches_memory: true };
        let effects = match &kind {
            Constant(_) | String(_) | Function(_) | Local(_) | Global(_) | Current => {
                Effects::default()
            }
            Dereference(a) | Part(a, _) | AddressOf(a) | Convert(a) | Negate(a) | Not(a) => {
                a.effects
            }
            Arithmetic(super::Arithmetic::Divide | super::Arithmetic::Remainder, a, b)
                if b.as_constant().is_none_or(|divisor| divisor == 0) =>
            {
                a.effects | b.effects | touching
            }
            Arithmetic(_, a, b) | Compare(_, a, b) | And(a, b) | Or(a, b) | Comma(a, b) => {
                a.effects | b.effects
            }
            Conditional(a, b, c) => a.effects | b.effects | c.effects,
            Assign { target, value, .. } => {
                let sets_local = matches!(*target.kind, Local(_));
                target.effects | value.effects | Effects { sets_local, ..touching }
            }
            Call(callee, arguments) => {
                arguments.iter().fold(callee.effects | touching, |all, it| all | it.effects)
            }
        };
        Expr { kind: Box::new(kind), ty, effects }
    }

    pub fn constant(ty: TypeId, bits: u64) -> Expr {
        Expr::new(ty, Kind::Constant(bits))
    }

    pub fn as_constant(&self) -> Option<u64> {
        if let Kind::Constant(bits) = *self.kind { Some(bits) } else { None }
    }

    /// Whether it is true, if that is known already.
    pub fn as_truth(&self) -> Option<bool> {
        self.as_constant().map(|bits| Relation::Unequal.holds(self.ty.machine(), bits, 0))
    }
}
