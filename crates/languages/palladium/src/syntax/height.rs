//! Makes expressions, and keeps them low enough to walk by recursion.

use smalliron_source::Span;

use super::faults::Parsed;
use super::parser::Parser;
use super::{Clause, Comprehension, Expr, ExprKind, Function, Makes, Piece, StatementKind};

/// The greatest height of the tree of an expression. A leaf's is 1.
pub const MOST_HEIGHT: usize = 5000;

impl Parser<'_> {
    /// The expression that reaches from `start` to the last token taken.
    pub fn node(&mut self, start: Span, kind: ExprKind) -> Parsed<Expr> {
        let (span, height) = (self.since(start), 1 + height_of_parts(&kind));
        if height > MOST_HEIGHT {
            let message = format!("this expression is more than {MOST_HEIGHT} operations deep");
            let error = self.error(start, "TooDeep", message);
            return Err(self.report(error.with_help("split it into several statements")));
        }
        Ok(Expr { kind: Box::new(kind), span, height })
    }
}

fn tallest<'e>(parts: impl IntoIterator<Item = &'e Expr>) -> usize {
    parts.into_iter().map(|part| part.height).max().unwrap_or(0)
}

fn height_of_parts(kind: &ExprKind) -> usize {
    use ExprKind::*;
    match kind {
        None | Bool(_) | Int(_) | Float(_) | String(_) | Name(_) => 0,
        Formatted(pieces) => height_of_pieces(pieces),
        Tuple(items) | List(items) | And(items) | Or(items) => tallest(items),
        Dict(entries) => tallest(entries.iter().flat_map(|(key, value)| [key, value])),
        Starred(inner) | Unary(_, inner) | Attribute(inner, _) => inner.height,
        Comprehension(comprehension) => height_of_comprehension(comprehension),
        Binary(left, _, right) | Index(left, right) => tallest([left, right]),
        Compare(first, rest) => first.height.max(tallest(rest.iter().map(|(_, it)| it))),
        Conditional { test, yes, no } => tallest([test, yes, no]),
        Lambda(function) => height_of_lambda(function),
        Slice(sequence, bounds) => sequence.height.max(tallest(bounds.iter().flatten())),
        Call { callee, arguments, keywords } => {
            tallest(keywords.iter().map(|(_, value)| value).chain(arguments).chain([callee]))
        }
    }
}

fn height_of_pieces(pieces: &[Piece]) -> usize {
    let height = |piece: &Piece| match piece {
        Piece::Text(_) => 0,
        Piece::Field { value, spec, .. } => value.height.max(height_of_pieces(spec)),
    };
    pieces.iter().map(height).max().unwrap_or(0)
}

/// Each clause runs inside the one before it, so each counts as a level.
fn height_of_comprehension(Comprehension { makes, clauses }: &Comprehension) -> usize {
    let element = match makes {
        Makes::List(element) | Makes::Generator(element) => element.height,
        Makes::Dict(key, value) => tallest([key, value]),
    };
    let height = |clause: &Clause| match clause {
        Clause::For { target, iterable } => tallest([target, iterable]),
        Clause::If(test) => test.height,
    };
    clauses.len() + clauses.iter().map(height).fold(element, usize::max)
}

fn height_of_lambda(function: &Function) -> usize {
    let defaults = function.positional.iter().filter_map(|(_, default)| default.as_ref());
    let results = function.body.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Return(result) => result.as_ref(),
        _ => None,
    });
    tallest(defaults.chain(results).chain(function.keyword_only.iter().map(|(_, it)| it)))
}
