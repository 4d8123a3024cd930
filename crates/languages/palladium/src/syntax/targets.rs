//! Checks that an expression can be assigned to or deleted.

use super::faults::Parsed;
use super::parser::Parser;
use super::{Expr, ExprKind};

impl Parser<'_> {
    /// What stands between `for` and `in`, and the `in`.
    pub fn loop_target(&mut self) -> Parsed<Expr> {
        let target = self.bare_tuple(|parser| parser.starred_or(Self::operand))?;
        self.refuse_lone_star(&target);
        self.check_target(&target);
        self.expect("in")?;
        Ok(target)
    }

    pub fn check_target(&mut self, target: &Expr) {
        match &*target.kind {
            ExprKind::Tuple(items) | ExprKind::List(items) => {
                let mut starred =
                    items.iter().filter(|it| matches!(*it.kind, ExprKind::Starred(_)));
                if let Some(second) = starred.nth(1) {
                    self.refuse(second.span, "only one target of a list can be starred");
                }
                items.iter().for_each(|item| self.check_target(item));
            }
            ExprKind::Starred(inner) => self.check_target(inner),
            _ => self.check_single_target(target, "assign to"),
        }
    }

    pub fn check_single_target(&mut self, target: &Expr, verb: &str) {
        let what = match &*target.kind {
            ExprKind::Name(name) => return self.check_binding(name, target.span),
            ExprKind::Attribute(..) | ExprKind::Index(..) | ExprKind::Slice(..) => return,
            ExprKind::None => "`None`",
            ExprKind::Bool(true) => "`True`",
            ExprKind::Bool(false) => "`False`",
            ExprKind::Int(_) | ExprKind::Float(_) => "a number",
            ExprKind::String(_) | ExprKind::Formatted(_) => "a string",
            ExprKind::Tuple(_) => "a tuple",
            ExprKind::List(_) => "a list display",
            ExprKind::Dict(_) => "a dict display",
            ExprKind::Starred(_) => "a starred expression",
            ExprKind::Comprehension(_) => "a comprehension",
            ExprKind::Compare(..) => "a comparison",
            ExprKind::Lambda(_) => "a lambda",
            ExprKind::Call { .. } => "a call",
            ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Conditional { .. } => "the result of an operator",
        };
        self.refuse(target.span, format!("cannot {verb} {what}"));
    }

    /// Adds the single targets in `target` to `deleted`: brackets mean nothing to `del`.
    pub fn gather_deleted(&mut self, target: Expr, deleted: &mut Vec<Expr>) {
        if let ExprKind::Tuple(items) | ExprKind::List(items) = *target.kind {
            items.into_iter().for_each(|item| self.gather_deleted(item, deleted));
        } else {
            self.check_single_target(&target, "delete");
            deleted.push(target);
        }
    }
}
