//! What a source is cut into.

use smalliron_source::Span;

pub struct Token<'a> {
    pub kind: Kind<'a>,
    pub span: Span,
    /// The line on which it starts.
    pub line: usize,
}

pub enum Kind<'a> {
    Label(&'a str),
    /// A mnemonic, if all is well.
    Word(&'a str),
    /// Its name is without the dot.
    Directive(&'a str),
    Operand(Value<'a>),
    /// Text that is no token.
    Flawed(Flaw),
}

/// What an operand says. A number that is too large for its type is held as the largest there is.
pub enum Value<'a> {
    Register(u64),
    Reference(&'a str),
    Integer(i64),
    Float(f64),
    Text(Vec<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    Comma,
    /// A character that has no place here.
    Character,
    /// A comment as other languages write it.
    ForeignComment,
    Colon,
    Register,
    Reference,
    Number,
    Escape,
    UnclosedString,
}

impl Flaw {
    /// Whether the text was surely meant as an operand.
    pub fn is_operand(self) -> bool {
        use Flaw::*;
        matches!(self, Register | Reference | Number | Escape | UnclosedString)
    }
}

pub struct Operand<'a> {
    pub value: Value<'a>,
    pub span: Span,
}

/// A mnemonic or directive, with all the operands that follow it.
pub struct Statement<'a> {
    /// As it is written, with the dot of a directive.
    pub name: &'a str,
    pub head: Span,
    pub line: usize,
    pub operands: Vec<Operand<'a>>,
    /// Whether a mistake in it has been reported, after which the number and kinds of its operands
    /// mean little.
    pub is_spoiled: bool,
}

impl Statement<'_> {
    pub fn span(&self) -> Span {
        self.operands.last().map_or(self.head, |last| self.head.to(last.span))
    }
}
