//! The parser's cursor, its errors, and how it finds its feet after one.

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_source::quoted;

use super::{Item, Name};
use crate::hints;
use crate::limits::MOST_NESTING;
use crate::report::{Checked, Reported, Reporter};
use crate::tokens::{Kind, Place, Tokens};

/// How far back from a mistake one of C's words is taken to be its cause.
const HINT_REACH: usize = 4;

pub fn parse<'a>(tokens: &'a Tokens, reporter: &mut Reporter<'a>) -> Vec<Item<'a>> {
    let mut parser = Parser {
        tokens,
        reporter,
        next: 0,
        depth: 0,
        is_half_closed: false,
        structs: struct_names(tokens),
        hidden: FxHashMap::default(),
        hiding: Vec::new(),
    };
    let mut items = Vec::new();
    while *parser.peek() != Kind::End {
        parser.recovering(|parser| parser.item(&mut items));
    }
    items
}

/// `a * b;` is a declaration if `a` is a struct, and a struct can be used before its definition.
fn struct_names(tokens: &Tokens) -> FxHashSet<&str> {
    let indices = (0..).take_while(|&index| tokens[index] != Kind::End);
    let name_at = |index: usize| match (&tokens[index], &tokens[index + 1], &tokens[index + 2]) {
        (Kind::Fixed("struct"), Kind::Name(name), Kind::Fixed("{")) => Some(&**name),
        _ => None,
    };
    indices.filter_map(name_at).collect()
}

pub struct Parser<'a, 'r> {
    pub tokens: &'a Tokens,
    pub reporter: &'r mut Reporter<'a>,
    pub next: usize,
    depth: usize,
    /// Whether the next token is a `>>` whose first half has closed a `@funcptr<`.
    pub is_half_closed: bool,
    structs: FxHashSet<&'a str>,
    /// How many locals hide each struct's name, and those names in order of declaration.
    hidden: FxHashMap<&'a str, usize>,
    hiding: Vec<&'a str>,
}

impl<'a> Parser<'a, '_> {
    pub fn peek(&self) -> &'a Kind {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> &'a Kind {
        &self.tokens[self.next + count]
    }

    /// The next token if it is a keyword or a sign, or else the empty string.
    pub fn sign(&self) -> &'static str {
        if let Kind::Fixed(sign) = self.peek() { sign } else { "" }
    }

    pub fn here(&self) -> Place {
        Place::of(self.next)
    }

    pub fn previous(&self) -> Place {
        Place::of(self.next - 1)
    }

    pub fn since(&self, start: Place) -> Place {
        start.to(self.previous())
    }

    pub fn advance(&mut self) -> Place {
        self.next += 1;
        self.previous()
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let is_there = self.sign() == sign;
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, sign: &str) -> Checked<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.unexpected(&quoted(sign))) }
    }

    /// A `;` that is missing at the end of a line is reported, and then taken as read.
    pub fn semicolon(&mut self) -> Checked<()> {
        if self.eat(";") {
            return Ok(());
        }
        let help = self.hint();
        let reported = self.reporter.error_with(
            self.previous(),
            "Syntax",
            "expected `;` after this",
            |error| error.with_any_help(help),
        );
        let ends_line = self.tokens.line(self.previous()) != self.tokens.line(self.here());
        if ends_line || self.sign() == "}" { Ok(()) } else { Err(reported) }
    }

    pub fn name(&mut self) -> Checked<Name<'a>> {
        match self.peek() {
            Kind::Name(text) => Ok(Name { text, place: self.advance() }),
            _ => Err(self.unexpected("a name")),
        }
    }

    pub fn unexpected(&mut self, wanted: &str) -> Reported {
        let found = match self.peek() {
            Kind::End => "the end of the file".into(),
            Kind::Fixed(sign) => quoted(sign),
            Kind::Name(name) => quoted(name),
            Kind::String(_) => "a string".into(),
            _ => "a number".into(),
        };
        let (message, help) = (format!("expected {wanted}, found {found}"), self.hint());
        self.reporter.error_with(self.here(), "Syntax", message, |it| it.with_any_help(help))
    }

    fn hint(&self) -> Option<String> {
        let nearby = (self.next.saturating_sub(HINT_REACH)..=self.next).rev();
        let mut words = nearby.map(|index| &self.tokens[index]);
        words.find_map(|it| if let Kind::Name(word) = it { hints::instead_of(word) } else { None })
    }

    /// Runs a rule that may come back to itself.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth == MOST_NESTING {
            return Err(self.too_deep(self.here()));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    pub fn too_deep(&mut self, at: Place) -> Reported {
        self.reporter.error(at, "TooDeep", format!("this is nested more than {MOST_NESTING} deep"))
    }

    /// Runs a rule for a statement or an item. If that fails, goes on after the next `;` or block.
    pub fn recovering<T>(&mut self, rule: impl FnOnce(&mut Self) -> Checked<T>) -> Option<T> {
        let start = self.next;
        let result = rule(self);
        if result.is_err() {
            self.is_half_closed = false;
            self.skip_statement(start);
        }
        result.ok()
    }

    fn skip_statement(&mut self, start: usize) {
        let (failed_at, is_for) = (self.next, self.tokens[start] == Kind::Fixed("for"));
        let (mut braces, mut parentheses) = (0, 0);
        self.next = start;
        while *self.peek() != Kind::End {
            let sign = self.sign();
            if sign == "}" && braces == 0 && self.next > start {
                return;
            }
            braces += i64::from(sign == "{") - i64::from(sign == "}");
            parentheses += i64::from(sign == "(") - i64::from(sign == ")");
            self.next += 1;
            let is_end = match sign {
                ";" => !is_for || parentheses <= 0,
                _ => sign == "}",
            };
            if is_end && braces <= 0 && self.next > failed_at && !self.eat("else") {
                return;
            }
        }
    }

    pub fn is_struct(&self, name: &str) -> bool {
        self.structs.contains(name) && self.hidden.get(name).is_none_or(|&count| count == 0)
    }

    pub fn declare_local(&mut self, name: &'a str) {
        if self.structs.contains(name) {
            *self.hidden.entry(name).or_default() += 1;
            self.hiding.push(name);
        }
    }

    /// Runs a rule whose locals end with it.
    pub fn scoped<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.hiding.len();
        let result = rule(self);
        for name in self.hiding.drain(outer..) {
            *self.hidden.entry(name).or_default() -= 1;
        }
        result
    }
}
