//! The first pass: from files to one list of tokens.

mod lexer;
mod literal;
mod origins;
mod preprocess;

use std::ops::Index;
use std::sync::Arc;

use smalliron_source::{Diagnostic, Location, Span};

pub use self::lexer::{KEYWORDS, lex};
use self::origins::Origins;
pub use self::preprocess::{HARDWARE, RUNTIME, STD, library_defines, read};
use crate::typed::Number;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Name(Arc<str>),
    /// A keyword or a sign.
    Fixed(&'static str),
    /// The bits of an integer, a character or a float.
    Number(u64, Number),
    String(Arc<str>),
    /// What follows `#include`.
    Path(Arc<str>),
    /// No token at all. That is a mistake only if the line is not skipped.
    Bad(Flaw),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    Character,
    UnclosedComment,
    Literal(&'static str),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    /// Where it is spelled, which may be in a macro's definition.
    site: Site,
    /// The use of a macro that gave it.
    expansion: Option<u32>,
}

impl Token {
    pub fn span(&self) -> Span {
        self.site.span
    }
}

/// A piece of one of the files.
#[derive(Clone, Copy, Debug)]
struct Site {
    file: u32,
    line: u32,
    span: Span,
}

/// Some tokens in a row, by their indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    first: u32,
    last: u32,
}

impl Place {
    pub fn of(index: usize) -> Place {
        Place { first: index as u32, last: index as u32 }
    }

    pub fn to(self, end: Place) -> Place {
        Place { first: self.first, last: end.last }
    }
}

/// The built-in files' tokens, then the program's, then [`Kind::End`].
pub struct Tokens {
    list: Vec<Token>,
    built_in: usize,
    origins: Origins,
}

impl Index<usize> for Tokens {
    type Output = Kind;

    fn index(&self, index: usize) -> &Kind {
        self.list.get(index).map_or(&Kind::End, |token| &token.kind)
    }
}

impl Tokens {
    pub fn is_built_in(&self, place: Place) -> bool {
        (place.first as usize) < self.built_in
    }

    /// Where the programmer wrote the tokens, or the macros that stand for them.
    pub fn locate(&self, place: Place) -> Location {
        let (mut first, last) = (self.written(place.first), self.written(place.last));
        if first.file == last.file && first.span.start <= last.span.start {
            first.span = first.span.to(last.span);
        }
        self.origins.locate(first)
    }

    /// The file and the line on which [`locate`](Self::locate) starts.
    pub fn line(&self, place: Place) -> (u32, u32) {
        let site = self.written(place.first);
        (site.file, site.line)
    }

    /// The start of the main file.
    pub fn start(&self) -> Location {
        self.origins.locate(Site { file: 0, line: 1, span: Span::default() })
    }

    /// Adds the macros and includes that lead to `place`.
    pub fn trace(&self, place: Place, diagnostic: Diagnostic) -> Diagnostic {
        self.origins.trace(&self.list[place.first as usize], diagnostic)
    }

    fn written(&self, index: u32) -> Site {
        self.origins.written(&self.list[index as usize])
    }
}
