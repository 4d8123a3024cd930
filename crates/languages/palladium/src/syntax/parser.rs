//! The parser's cursor, and what it knows of its surroundings.

use std::sync::Arc;

use smalliron_source::{Diagnostic, SourceFile, Span, quoted};

use super::Block;
use super::faults::{Parsed, Stopped};
use super::lexer::{Kind, Lexed, Token, lex_file};

/// How deep brackets, blocks, lambdas and operators that group to the right may be nested.
pub const MOST_NESTING: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Program,
    /// Adds keyword-only parameters, `**keywords` and all special names, and has no private names.
    Prelude,
}

/// The tree of a file, or its earliest fault.
pub fn parse(file: &Arc<SourceFile>, dialect: Dialect) -> Result<Block, Box<Diagnostic>> {
    let mut parser = Parser {
        file,
        dialect,
        earliest: None,
        surroundings: Surroundings { scope: Scope::Module, class: "", is_in_loop: false },
        margin: 0,
        is_in_annotation: false,
        tokens: Vec::new(),
        next: 0,
        depth: 0,
    };
    let tree = parser.reading(lex_file(file.text()), Parser::statements);
    match parser.earliest {
        Some(fault) => Err(fault),
        None => Ok(tree.expect("the parser stops only after a report")),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Module,
    Class,
    Function,
}

#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    pub scope: Scope,
    /// The innermost class's name without leading underscores; empty outside any.
    pub class: &'a str,
    pub is_in_loop: bool,
}

pub struct Parser<'a> {
    pub file: &'a Arc<SourceFile>,
    pub dialect: Dialect,
    pub earliest: Option<Box<Diagnostic>>,
    pub surroundings: Surroundings<'a>,
    /// The indentation of the current block.
    pub margin: usize,
    pub is_in_annotation: bool,
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Runs a rule on other tokens, then returns to the present ones.
    pub fn reading<T>(&mut self, lexed: Lexed, rule: impl FnOnce(&mut Self) -> T) -> T {
        if let Some((flaw, span)) = lexed.flaw {
            self.report_flaw(flaw, span);
        }
        let tokens = std::mem::replace(&mut self.tokens, lexed.tokens);
        let next = std::mem::take(&mut self.next);
        let result = rule(self);
        (self.tokens, self.next) = (tokens, next);
        result
    }

    pub fn ahead(&self, count: usize) -> Token {
        self.tokens[(self.next + count).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Kind {
        self.ahead(0).kind
    }

    /// The next token if it is a keyword or a sign, or else the empty string.
    pub fn sign(&self) -> &'static str {
        self.sign_ahead(0)
    }

    pub fn sign_ahead(&self, count: usize) -> &'static str {
        if let Kind::Fixed(sign) = self.ahead(count).kind { sign } else { "" }
    }

    pub fn here(&self) -> Span {
        self.ahead(0).span
    }

    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].span)
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.file.slice(span)
    }

    pub fn advance(&mut self) -> Span {
        let span = self.here();
        self.next += 1;
        span
    }

    pub fn skip(&mut self, count: usize) {
        self.next += count;
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let is_there = self.sign() == sign;
        self.next += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, sign: &str) -> Parsed<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.unexpected(&quoted(sign))) }
    }

    /// Runs a rule if `sign` comes first.
    pub fn after<T>(
        &mut self,
        sign: &str,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.eat(sign).then(|| rule(self)).transpose()
    }

    /// One item or more, with commas only between them.
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items, perhaps a last comma, and `closer`.
    pub fn each_until(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        while !self.eat(closer) {
            item(self)?;
            self.end_item(closer)?;
        }
        Ok(())
    }

    pub fn end_item(&mut self, closer: &str) -> Parsed<()> {
        if self.eat(",") || self.sign() == closer {
            return Ok(());
        }
        Err(self.unexpected(&format!("`,` or `{closer}`")))
    }

    /// Runs a rule that may come back to itself.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MOST_NESTING {
            let message = format!("this is nested more than {MOST_NESTING} deep");
            self.report(self.error(self.here(), "TooDeep", message));
            return Err(Stopped);
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    pub fn within<T>(&mut self, inner: Surroundings<'a>, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.surroundings, inner);
        let result = rule(self);
        self.surroundings = outer;
        result
    }
}
