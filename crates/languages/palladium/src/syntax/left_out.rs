//! The parts of Python's grammar that Palladium does without.

use smalliron_source::{Diagnostic, Span};

use super::faults::Stopped;
use super::parser::Parser;

#[derive(Clone, Copy)]
pub struct LeftOut {
    /// With its verb.
    subject: &'static str,
    help: Option<&'static str>,
}

impl LeftOut {
    pub const WITH: Self = Self::new("`with` statements are").instead("use `try` and `finally`");
    pub const MATCH: Self = Self::new("`match` statements are").instead("use `if` and `elif`");
    pub const YIELD: Self =
        Self::new("`yield` is").instead("collect the values in a list, and return that");
    pub const ASYNC: Self = Self::new("`async` is");
    pub const AWAIT: Self = Self::new("`await` is");
    pub const EXCEPT_STAR: Self = Self::new("`except*` is").instead("write `except`");
    pub const DECORATORS: Self =
        Self::new("decorators are").instead("after the definition, write `name = decorator(name)`");
    pub const IMPORT_STAR: Self = Self::new("`import *` is").instead("list the names to import");
    pub const RELATIVE_IMPORTS: Self = Self::new("relative imports are")
        .instead("name the module from the folder of the main file");
    pub const SETS: Self =
        Self::new("set literals are").instead("use a list, or the keys of a dict");
    pub const SET_COMPREHENSIONS: Self =
        Self::new("set comprehensions are").instead("use a list or dict comprehension");
    pub const WALRUS: Self = Self::new("`:=` is").instead("assign in a statement of its own");
    pub const MATRIX_PRODUCT: Self = Self::new("the operator `@` is");
    pub const ELLIPSIS: Self = Self::new("`...` is").instead("for an empty block, write `pass`");
    pub const SPREAD_KEYWORDS: Self =
        Self::new("`**` in a call is").instead("write each argument as `name=value`");
    pub const SPREAD_DICT: Self =
        Self::new("`**` in a dict display is").instead("use `copy` and `update`");
    pub const SLICE_IN_TUPLE: Self = Self::new("slices in a tuple of indices are");
    pub const BYTES: Self =
        Self::new("bytes literals are").instead("use a string, or a list of ints");
    pub const COMPLEX: Self = Self::new("complex literals are");
    pub const UNICODE_PREFIX: Self =
        Self::new("the string prefix `u` is").instead("leave it out: every string is Unicode");
    pub const NAMED_ESCAPES: Self = Self::new("`\\N{...}` escapes are")
        .instead("write the character itself, or `\\u` and its code");
    pub const SURROGATES: Self =
        Self::new("surrogate escapes are").instead("write the whole code point after `\\U`");
    pub const ASCII_CONVERSION: Self = Self::new("`!a` in an f-string is").instead("write `!r`");
    pub const ECHOING_FIELD: Self =
        Self::new("`{x=}` in an f-string is").instead("write `x={x!r}`");
    pub const WIDE_NAMES: Self =
        Self::new("names beyond ASCII are").instead("use the letters A to Z, digits and `_`");
    pub const KEYWORDS_PARAMETER: Self =
        Self::new("`**kwargs` parameters are").instead("name each parameter, or take a dict");
    pub const KEYWORD_ONLY: Self = Self::new("keyword-only parameters are")
        .instead("use plain parameters, before any `*rest`");
    pub const POSITIONAL_ONLY: Self = Self::new("`/` among parameters is").instead("leave it out");
    pub const SEVERAL_BASES: Self = Self::new("more than one base class is");
    pub const STARRED_BASES: Self =
        Self::new("`*` among base classes is").instead("name the one base");
    pub const CLASS_KEYWORDS: Self = Self::new("class keywords such as `metaclass=` are");
    pub const SUPER_ARGUMENTS: Self =
        Self::new("`super` with arguments is").instead("write `super()`");

    const fn new(subject: &'static str) -> Self {
        LeftOut { subject, help: None }
    }

    const fn instead(self, help: &'static str) -> Self {
        LeftOut { help: Some(help), ..self }
    }
}

impl Parser<'_> {
    pub fn left_out(&self, span: Span, what: LeftOut) -> Diagnostic {
        self.error(span, "Unsupported", format!("{} not supported in Palladium", what.subject))
            .with_any_help(what.help.map(String::from))
    }

    /// For what the parser can read past, and which an annotation may therefore hold.
    pub fn leave_out(&mut self, span: Span, what: LeftOut) {
        if !self.is_in_annotation {
            self.stop_at(span, what);
        }
    }

    pub fn stop_at(&mut self, span: Span, what: LeftOut) -> Stopped {
        self.report(self.left_out(span, what))
    }
}
