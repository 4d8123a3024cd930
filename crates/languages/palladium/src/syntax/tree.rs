//! The syntax tree. Annotations are gone from it, and a private name such as `__x` is spelled out.

use std::rc::Rc;

use smalliron_source::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

pub type Block = Vec<Statement>;

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// Of a compound statement, only its first line, without the `:`.
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Evaluate(Expr),
    /// The targets, left to right, and the value.
    Assign(Vec<Expr>, Expr),
    Update(Expr, Arithmetic, Expr),
    /// `x: T`, which makes `x` a local and does nothing else.
    Annotate(Expr),
    Delete(Vec<Expr>),
    /// A chain of `elif` is flat, so that it can be of any length.
    If(Vec<(Expr, Block)>, Block),
    While {
        test: Expr,
        body: Block,
        otherwise: Block,
    },
    For {
        target: Expr,
        iterable: Expr,
        body: Block,
        otherwise: Block,
    },
    Try {
        body: Block,
        handlers: Vec<Handler>,
        otherwise: Block,
        finally: Block,
    },
    Def(Box<Function>),
    Class {
        name: Name,
        base: Option<Expr>,
        body: Block,
    },
    Return(Option<Expr>),
    /// The exception, and what follows `from`.
    Raise(Option<Expr>, Option<Expr>),
    Assert(Expr, Option<Expr>),
    Global(Vec<Name>),
    Nonlocal(Vec<Name>),
    /// Dotted names, each with what follows `as`.
    Import(Vec<(Name, Option<Name>)>),
    From(Name, Vec<(Name, Option<Name>)>),
    Break,
    Continue,
    Pass,
}

/// An `except` clause.
#[derive(Debug)]
pub struct Handler {
    pub class: Option<Expr>,
    pub name: Option<Name>,
    pub body: Block,
    pub span: Span,
}

/// A `def`, or a `lambda`, whose name is `<lambda>` and whose body is one `return`.
#[derive(Debug)]
pub struct Function {
    pub name: Name,
    /// Each with its default.
    pub positional: Vec<(Name, Option<Expr>)>,
    pub rest: Option<Name>,
    /// Only the prelude may have these two.
    pub keyword_only: Vec<(Name, Expr)>,
    pub keywords: Option<Name>,
    pub body: Block,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: Box<ExprKind>,
    pub span: Span,
    /// The longest path to a leaf, which later passes walk by recursion.
    pub height: usize,
}

#[derive(Debug)]
pub enum ExprKind {
    None,
    Bool(bool),
    /// A minus before a literal number is part of it, unless `**` follows.
    Int(i32),
    Float(f64),
    String(String),
    Formatted(Vec<Piece>),
    Name(Rc<str>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Dict(Vec<(Expr, Expr)>),
    /// Stands only in a display, a target or the arguments of a call.
    Starred(Expr),
    Comprehension(Comprehension),
    Unary(Unary, Expr),
    Binary(Expr, Arithmetic, Expr),
    Compare(Expr, Vec<(Comparison, Expr)>),
    /// Two operands or more.
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Conditional {
        test: Expr,
        yes: Expr,
        no: Expr,
    },
    Lambda(Function),
    Attribute(Expr, Name),
    Index(Expr, Expr),
    /// The sequence, and the start, stop and step.
    Slice(Expr, [Option<Expr>; 3]),
    Call {
        callee: Expr,
        arguments: Vec<Expr>,
        keywords: Vec<(Name, Expr)>,
    },
}

/// A piece of an f-string.
#[derive(Debug)]
pub enum Piece {
    Text(String),
    Field { value: Expr, conversion: Option<Conversion>, spec: Vec<Piece> },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conversion {
    Str,
    Repr,
}

#[derive(Debug)]
pub struct Comprehension {
    pub makes: Makes,
    /// The first is a `for`.
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub enum Makes {
    List(Expr),
    Dict(Expr, Expr),
    Generator(Expr),
}

#[derive(Debug)]
pub enum Clause {
    For { target: Expr, iterable: Expr },
    If(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unary {
    Plus,
    Minus,
    Invert,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Is,
    IsNot,
    In,
    NotIn,
}
