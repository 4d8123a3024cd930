//! The syntax tree. Its names have not been looked up, and its expressions have no types.

use crate::tokens::Place;
use crate::typed::{Arithmetic, Number, Relation};

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub place: Place,
}

pub enum Item<'a> {
    Struct(Struct<'a>),
    Global(Variable<'a>),
    Function(Function<'a>),
}

pub struct Struct<'a> {
    pub name: Name<'a>,
    pub members: Vec<Variable<'a>>,
}

pub struct Function<'a> {
    pub name: Name<'a>,
    pub result: Type<'a>,
    pub parameters: Vec<Variable<'a>>,
    /// The statements and the closing brace; `None` for a prototype.
    pub body: Option<(Vec<Statement<'a>>, Place)>,
    /// From the result's type to the `)`.
    pub head: Place,
}

/// A global, a local, a member or a parameter. One in a prototype may have an empty name.
pub struct Variable<'a> {
    pub name: Name<'a>,
    pub ty: Type<'a>,
    /// Array sizes, outermost first. Only the first can be absent.
    pub sizes: Vec<Option<Expr<'a>>>,
    pub initialiser: Option<Initialiser<'a>>,
    pub place: Place,
}

#[derive(Clone)]
pub struct Type<'a> {
    pub base: Base<'a>,
    pub stars: usize,
    pub place: Place,
}

#[derive(Clone)]
pub enum Base<'a> {
    Void,
    Number(Number),
    Struct(Name<'a>),
    /// The result, then the parameters.
    FunctionPointer(std::rc::Rc<[Type<'a>]>),
}

pub enum Initialiser<'a> {
    Value(Expr<'a>),
    List(Vec<Initialiser<'a>>, Place),
}

pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub place: Place,
}

pub enum StatementKind<'a> {
    Block(Vec<Statement<'a>>),
    Declare(Vec<Variable<'a>>),
    Evaluate(Expr<'a>),
    /// A chain of `else if` is flat, so that it can be of any length.
    If(Vec<(Expr<'a>, Statement<'a>)>, Option<Box<Statement<'a>>>),
    Loop(Box<Loop<'a>>),
    Switch(Expr<'a>, Vec<Section<'a>>),
    Break,
    Continue,
    Return(Option<Expr<'a>>),
}

/// A `for`, a `while` or a `do`.
pub struct Loop<'a> {
    pub start: Option<Statement<'a>>,
    pub test: Option<Expr<'a>>,
    pub step: Option<Expr<'a>>,
    pub body: Statement<'a>,
    pub tests_first: bool,
}

/// A label in a `switch`, and the statements up to the next.
pub struct Section<'a> {
    /// `None` for `default`.
    pub case: Option<Expr<'a>>,
    pub place: Place,
    pub body: Vec<Statement<'a>>,
}

pub struct Expr<'a> {
    pub kind: Box<ExprKind<'a>>,
    pub place: Place,
    /// The longest path to a leaf, which later passes walk by recursion.
    pub height: usize,
}

/// Where a variant has a [`Place`], it is the operator's.
pub enum ExprKind<'a> {
    Number(u64, Number),
    String(String),
    Name(Name<'a>),
    Unary(Unary, Expr<'a>),
    Binary(Binary, Place, Expr<'a>, Expr<'a>),
    Assign(Option<Arithmetic>, Place, Expr<'a>, Expr<'a>),
    Step { by: Arithmetic, is_postfix: bool, target: Expr<'a> },
    Conditional(Expr<'a>, Expr<'a>, Expr<'a>),
    Call(Expr<'a>, Vec<Expr<'a>>),
    Index(Expr<'a>, Expr<'a>),
    Member { owner: Expr<'a>, name: Name<'a>, is_arrow: bool },
    Cast(Type<'a>, Expr<'a>),
    SizeOfType(Type<'a>),
    SizeOf(Expr<'a>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unary {
    Plus,
    Minus,
    Complement,
    Not,
    Dereference,
    AddressOf,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binary {
    Arithmetic(Arithmetic),
    Compare(Relation),
    And,
    Or,
    Comma,
}

impl ExprKind<'_> {
    pub fn height(&self) -> usize {
        use ExprKind::*;
        1 + match self {
            Number(..) | String(_) | Name(_) | SizeOfType(_) => 0,
            Unary(_, a) | Step { target: a, .. } | Member { owner: a, .. } => a.height,
            Cast(_, a) | SizeOf(a) => a.height,
            Binary(_, _, a, b) | Assign(_, _, a, b) | Index(a, b) => a.height.max(b.height),
            Conditional(a, b, c) => a.height.max(b.height).max(c.height),
            Call(callee, arguments) => arguments.iter().fold(callee.height, |h, a| h.max(a.height)),
        }
    }
}
