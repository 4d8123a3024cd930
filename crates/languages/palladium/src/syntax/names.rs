//! Names, and what underscores make of them: private ones are spelled out, special ones checked.

use std::rc::Rc;

use smalliron_source::{Span, quoted};

use super::Name;
use super::faults::Parsed;
use super::lexer::Kind;
use super::parser::{Dialect, Parser, Scope};

const SPECIAL_NAMES: &[&str] = &[
    "__init__",
    "__repr__",
    "__str__",
    "__eq__",
    "__lt__",
    "__len__",
    "__add__",
    "__sub__",
    "__mul__",
    "__name__",
    "__class__",
];

impl Parser<'_> {
    pub fn word(&mut self) -> Parsed<Span> {
        if self.peek() == Kind::Name { Ok(self.advance()) } else { Err(self.unexpected("a name")) }
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let span = self.word()?;
        Ok(Name { text: self.spelled_out(self.text(span)), span })
    }

    /// A name that is given a value in the current scope.
    pub fn bound_name(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        self.check_binding(&name.text, name.span);
        Ok(name)
    }

    pub fn attribute_name(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        self.check_special(&name.text, name.span);
        Ok(name)
    }

    pub fn dotted_name(&mut self) -> Parsed<Name> {
        let start = self.word()?;
        let mut text = self.text(start).to_owned();
        while let Some(part) = self.after(".", Self::word)? {
            text.extend([".", self.text(part)]);
        }
        Ok(Name { text: self.spelled_out(&text), span: self.since(start) })
    }

    fn spelled_out(&self, text: &str) -> Rc<str> {
        let class = self.surroundings.class;
        let is_private = text.starts_with("__") && !text.ends_with("__") && !text.contains('.');
        if is_private && !class.is_empty() && self.dialect == Dialect::Program {
            format!("_{class}{text}").into()
        } else {
            text.into()
        }
    }

    pub fn check_binding(&mut self, text: &str, span: Span) {
        self.check_assignable(text, span);
        if self.surroundings.scope == Scope::Class {
            self.check_special(text, span);
        }
    }

    pub fn check_assignable(&mut self, text: &str, span: Span) {
        if text == "__debug__" {
            self.refuse(span, "cannot assign to `__debug__`");
        }
    }

    fn check_special(&mut self, text: &str, span: Span) {
        let is_special = text.strip_prefix("__").is_some_and(|rest| rest.ends_with("__"));
        let is_checked = self.dialect == Dialect::Program && !self.is_in_annotation;
        if is_special && is_checked && !SPECIAL_NAMES.contains(&text) {
            let message =
                format!("the special name {} is not supported in Palladium", quoted(text));
            let note = format!("the special names are {}", SPECIAL_NAMES.join(", "));
            self.report(self.error(span, "Unsupported", message).with_note(note));
        }
    }
}
