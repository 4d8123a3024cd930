//! Walks expressions, for the scopes in them and the scope that each name is in.

use smalliron_assembler::reference::Meaning;
use smalliron_source::Span;

use super::Hint;
use super::bindings::Walker;
use crate::syntax::{Clause, Comprehension, Expr, ExprKind, Makes, Piece};

impl Walker<'_, '_> {
    pub fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) {
        all.into_iter().for_each(|it| self.expression(it));
    }

    pub fn expression(&mut self, expr: &Expr) {
        use ExprKind::*;
        match &*expr.kind {
            None | Bool(_) | Int(_) | Float(_) | String(_) => {}
            Name(_) => {
                self.uncover(self.word_of(expr), Meaning::Unknown);
                self.hint(self.word_of(expr), Hint::Scope(self.scope));
            }
            Attribute(owner, name) => {
                self.expression(owner);
                self.uncover(
                    Span::new(owner.span.end, name.span.start),
                    Meaning::Access(Option::None),
                );
                self.uncover(name.span, Meaning::Unknown);
            }
            Call { callee, arguments, keywords } => {
                self.expressions([callee].into_iter().chain(arguments));
                for (name, value) in keywords {
                    self.uncover(name.span, Meaning::Unknown);
                    self.hint(name.span, Hint::Argument(callee.span.end));
                    self.expression(value);
                }
            }
            Formatted(pieces) => self.pieces(pieces),
            Tuple(items) | List(items) | And(items) | Or(items) => self.expressions(items),
            Dict(entries) => self.expressions(entries.iter().flat_map(|(key, value)| [key, value])),
            Starred(inner) | Unary(_, inner) => self.expression(inner),
            Comprehension(comprehension) => self.comprehension(comprehension, expr.span),
            Binary(left, _, right) | Index(left, right) => self.expressions([left, right]),
            Compare(first, rest) => {
                self.expressions([first].into_iter().chain(rest.iter().map(|it| &it.1)))
            }
            Conditional { test, yes, no } => self.expressions([yes, test, no]),
            Lambda(function) => _ = self.function(function, Option::None, expr.span),
            Slice(sequence, bounds) => {
                self.expressions([sequence].into_iter().chain(bounds.iter().flatten()))
            }
        }
    }

    /// The span of a name, without any parentheses around it.
    pub fn word_of(&self, name: &Expr) -> Span {
        let text = self.file.slice(name.span);
        let is_around = |it: char| it.is_whitespace() || matches!(it, '(' | ')');
        let start = name.span.end - text.trim_start_matches(is_around).len();
        Span::new(start, start + text.trim_matches(is_around).len())
    }

    /// Marks a piece of an f-string's field, which has been taken for text so far.
    fn uncover(&mut self, span: Span, meaning: Meaning) {
        let around = self.indexer.index.pages[self.page].marks_before(span.start + 1).next();
        if around.is_some_and(|it| it.meaning == Meaning::Text && it.span.end > span.start) {
            self.indexer.index.mark(self.place(span), meaning);
        }
    }

    fn pieces(&mut self, pieces: &[Piece]) {
        for piece in pieces {
            if let Piece::Field { value, spec, .. } = piece {
                self.expression(value);
                self.pieces(spec);
            }
        }
    }

    /// Its first iterable is worked out in the scope around it.
    fn comprehension(&mut self, Comprehension { makes, clauses }: &Comprehension, span: Span) {
        if let Some(Clause::For { iterable, .. }) = clauses.first() {
            self.expression(iterable);
        }
        self.within(None, false, span, |it| {
            for (position, clause) in clauses.iter().enumerate() {
                match clause {
                    Clause::For { target, iterable } => {
                        it.target(target, None);
                        it.expressions((position > 0).then_some(iterable));
                    }
                    Clause::If(test) => it.expression(test),
                }
            }
            match makes {
                Makes::List(element) | Makes::Generator(element) => it.expression(element),
                Makes::Dict(key, value) => it.expressions([key, value]),
            }
        });
    }
}
