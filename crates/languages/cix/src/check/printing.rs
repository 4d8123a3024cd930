//! Advice on the library's ways to print, which beginners mix up.
//!
//! A literal is a *string*: a count and then the bytes. `read_line` stores a *text*, which a zero
//! ends. Both are a `byte*`, so their types do not tell them apart.

use super::{Checker, Operand};
use crate::report::Checked;
use crate::syntax::{self, ExprKind};
use crate::typed::{Expr, Kind, TypeId};

const PRINTERS: [&str; 6] =
    ["print", "print_text", "print_char", "print_int", "print_uint", "print_double"];

impl<'a> Checker<'a, '_> {
    /// The function's name, if it is the library's.
    pub fn library_name(&self, callee: &Operand) -> Option<&'a str> {
        let Kind::Function(id) = *callee.expr.kind else { return None };
        let name = self.items[id.0].name.text;
        (self.built_in.get(name) == Some(&id)).then_some(name)
    }

    /// The first argument of a call to that function of the library.
    pub fn first_argument(
        &mut self,
        function: &str,
        argument: &'a syntax::Expr<'a>,
        ty: TypeId,
    ) -> Checked<Expr> {
        let variable =
            if let ExprKind::Name(name) = *argument.kind { Some(name.text) } else { None };
        let misuse = match (function, &*argument.kind) {
            ("read_line", _) => {
                self.scopes.texts.extend(variable);
                None
            }
            ("print", _) if variable.is_some_and(|it| self.scopes.texts.contains(it)) => {
                Some(("`read_line` stores a text with no count before it", "use `print_text`"))
            }
            ("print_text", ExprKind::String(_)) => {
                Some(("a string literal begins with its count, not with its text", "use `print`"))
            }
            _ => None,
        };
        if let Some((message, help)) = misuse {
            self.reporter.warning(argument.place, "StringOrText", message.into(), help);
        }
        self.converted_with(argument, ty, |checker, found| {
            let printer = match found {
                _ if !PRINTERS.contains(&function) => return None,
                _ if found.is_integer() => "print_int",
                _ if found.as_number().is_some() => "print_double",
                _ if checker.types.name(found) == "byte*" => "print",
                _ => return None,
            };
            Some(format!("`{printer}` prints that"))
        })
    }
}
