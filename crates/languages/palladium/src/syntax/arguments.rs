//! What stands in the brackets of a call or a subscript.

use rustc_hash::FxHashSet;
use smalliron_source::{Span, quoted};

use super::faults::Parsed;
use super::left_out::LeftOut;
use super::lexer::Kind;
use super::parser::Parser;
use super::{Expr, ExprKind, Name};

enum Subscript {
    Index(Expr),
    Slice([Option<Expr>; 3]),
}

impl Parser<'_> {
    pub fn call(&mut self, callee: Expr) -> Parsed<ExprKind> {
        self.advance();
        if self.sign() != ")" && matches!(&*callee.kind, ExprKind::Name(it) if &**it == "super") {
            self.leave_out(callee.span, LeftOut::SUPER_ARGUMENTS);
        }
        let (mut arguments, mut keywords) = (Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        self.each_until(")", |parser| {
            let start = parser.here();
            if parser.eat("**") {
                parser.leave_out(start, LeftOut::SPREAD_KEYWORDS);
                parser.expression()?;
            } else if parser.sign() == "*" {
                arguments.push(parser.starred(Self::expression)?);
            } else if parser.starts_keyword_argument() {
                let text = parser.text(start);
                if !seen.insert(text) {
                    parser.refuse(
                        start,
                        format!("the keyword argument {} is repeated", quoted(text)),
                    );
                }
                parser.check_assignable(text, start);
                parser.skip(2);
                keywords.push((Name { text: text.into(), span: start }, parser.expression()?));
            } else {
                arguments.push(parser.positional_argument(arguments.is_empty())?);
                if !keywords.is_empty() && matches!(parser.sign(), "," | ")") {
                    let message = "a positional argument cannot follow a keyword argument";
                    parser.refuse(parser.since(start), message);
                }
            }
            Ok(())
        })?;
        Ok(ExprKind::Call { callee, arguments, keywords })
    }

    pub fn starts_keyword_argument(&self) -> bool {
        self.peek() == Kind::Name && self.sign_ahead(1) == "="
    }

    fn positional_argument(&mut self, is_first: bool) -> Parsed<Expr> {
        let start = self.here();
        let value = self.named_expression()?;
        if !self.starts_clauses() {
            return Ok(value);
        }
        let generator = self.bare_generator(start, value)?;
        if !is_first || self.sign() == "," {
            let message = "a generator expression needs parentheses unless it is the only argument";
            self.refuse(generator.span, message);
        }
        Ok(generator)
    }

    pub fn subscript(&mut self, sequence: Expr) -> Parsed<ExprKind> {
        self.advance();
        let start = self.here();
        let mut items = vec![(self.subscript_item()?, self.since(start))];
        let mut is_tuple = false;
        while self.eat(",") {
            is_tuple = true;
            if self.sign() != "]" {
                let start = self.here();
                items.push((self.subscript_item()?, self.since(start)));
            }
        }
        let kind = match items.pop_if(|_| !is_tuple) {
            Some((Subscript::Slice(bounds), _)) => ExprKind::Slice(sequence, bounds),
            Some((Subscript::Index(index), _)) if !matches!(*index.kind, ExprKind::Starred(_)) => {
                ExprKind::Index(sequence, index)
            }
            starred => {
                let indices = self.indices(items.into_iter().chain(starred));
                ExprKind::Index(sequence, self.node(start, ExprKind::Tuple(indices))?)
            }
        };
        self.expect("]")?;
        Ok(kind)
    }

    fn indices(&mut self, items: impl Iterator<Item = (Subscript, Span)>) -> Vec<Expr> {
        let mut indices = Vec::new();
        for (item, span) in items {
            match item {
                Subscript::Index(index) => indices.push(index),
                Subscript::Slice(_) => self.leave_out(span, LeftOut::SLICE_IN_TUPLE),
            }
        }
        indices
    }

    fn subscript_item(&mut self) -> Parsed<Subscript> {
        let start = match self.sign() {
            "*" => return self.starred(Self::expression).map(Subscript::Index),
            ":" => None,
            _ => Some(self.named_expression()?),
        };
        match start {
            Some(index) if self.sign() != ":" => Ok(Subscript::Index(index)),
            _ => Ok(Subscript::Slice([start, self.bound()?, self.bound()?])),
        }
    }

    /// A further part of a slice, with its colon.
    fn bound(&mut self) -> Parsed<Option<Expr>> {
        (self.eat(":") && self.starts_expression()).then(|| self.expression()).transpose()
    }
}
