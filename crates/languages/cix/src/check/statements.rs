//! Function bodies and their statements.

use rustc_hash::FxHashMap;

use super::{Checker, Scopes};
use crate::report::Checked;
use crate::syntax::{self, Name, Section, StatementKind, Variable};
use crate::tokens::Place;
use crate::typed::{Body, Kind, Placed, Statement, Type, TypeId, fold};

impl<'a> Checker<'a, '_> {
    pub fn function_body(&mut self, function: &'a syntax::Function<'a>, ty: TypeId) -> Body<'a> {
        let (Some((statements, end)), Type::Function(result, parameters)) =
            (&function.body, self.types[ty].clone())
        else {
            return Body::default();
        };
        self.scopes = Scopes::new(result);
        let statements = self.scoped(|checker| {
            for (parameter, &ty) in function.parameters.iter().zip(&*parameters) {
                if parameter.name.text.is_empty() {
                    checker.reporter.error(
                        parameter.place,
                        "Syntax",
                        "this parameter needs a name",
                    );
                } else {
                    checker.declare(parameter.name, Ok(ty)).ok();
                }
            }
            checker.statements(statements)
        });
        let locals = std::mem::replace(&mut self.scopes, Scopes::new(TypeId::VOID)).locals;
        let (parameter_count, ends) = (parameters.len(), Some((function.head, *end)));
        Body { locals, parameter_count, statements, ends }
    }

    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scopes.open();
        let result = check(self);
        self.scopes.close(outer);
        result
    }

    fn declare(&mut self, name: Name<'a>, ty: Checked<TypeId>) -> Checked<usize> {
        if let Some(first) = self.scopes.clash(name.text) {
            self.redefined(name, first);
        }
        self.scopes.declare(name, ty)
    }

    fn statements(&mut self, statements: &'a [syntax::Statement<'a>]) -> Vec<Statement> {
        let mut checked = Vec::new();
        for statement in statements {
            match &statement.kind {
                StatementKind::Declare(variables) => {
                    checked.extend(variables.iter().filter_map(|it| self.local(it).ok()));
                }
                _ => checked.extend(self.statement(statement)),
            }
        }
        checked
    }

    fn block(&mut self, statements: &'a [syntax::Statement<'a>]) -> Statement {
        Statement::Block(self.scoped(|checker| checker.statements(statements)))
    }

    fn body(&mut self, statement: &'a syntax::Statement<'a>) -> Statement {
        match &statement.kind {
            StatementKind::Block(statements) => self.block(statements),
            _ => self.block(std::slice::from_ref(statement)),
        }
    }

    fn local(&mut self, variable: &'a Variable<'a>) -> Checked<Statement> {
        let ty = self.variable_type(variable);
        let (local, ty) = (self.declare(variable.name, ty)?, ty?);
        let assignments = self.initialise(variable, ty, &|| Kind::Local(local))?;
        let is_own_input = self.scopes.locals[local].weight > 0;
        let filled: u64 = assignments.iter().map(|it| self.types.size(it.ty)).sum();
        let needs_zeroing = is_own_input || filled < self.types.size(ty);
        self.scopes.mention(variable.name.text);
        Ok(Statement::Declare { local, needs_zeroing, assignments, place: variable.place })
    }

    /// Each part is checked before any failure is passed on, so that all mistakes are reported.
    fn statement(&mut self, statement: &'a syntax::Statement<'a>) -> Checked<Statement> {
        let place = statement.place;
        Ok(match &statement.kind {
            StatementKind::Block(_) | StatementKind::Declare(_) => self.body(statement),
            StatementKind::Evaluate(expr) => Statement::Evaluate((self.value(expr)?.expr, place)),
            StatementKind::If(arms, otherwise) => {
                let arms: Vec<_> =
                    arms.iter().map(|(test, arm)| (self.test(test), self.body(arm))).collect();
                let otherwise = otherwise.as_ref().map(|it| Box::new(self.body(it)));
                let arms = arms.into_iter().map(|(test, arm)| Ok((test?, arm)));
                Statement::If(arms.collect::<Checked<_>>()?, otherwise)
            }
            StatementKind::Loop(parts) => self.scoped(|checker| checker.a_loop(parts))?,
            StatementKind::Switch(value, sections) => self.switch(value, sections)?,
            StatementKind::Break if self.scopes.loops + self.scopes.switches > 0 => {
                Statement::Break(place)
            }
            StatementKind::Continue if self.scopes.loops > 0 => Statement::Continue(place),
            StatementKind::Break => {
                return Err(self.reporter.error(
                    place,
                    "Misplaced",
                    "`break` is not in a loop or a `switch`",
                ));
            }
            StatementKind::Continue => {
                return Err(self.reporter.error(place, "Misplaced", "`continue` is not in a loop"));
            }
            StatementKind::Return(value) => self.a_return(value.as_ref(), place)?,
        })
    }

    fn test(&mut self, test: &'a syntax::Expr<'a>) -> Checked<Placed> {
        Ok((self.condition(test)?.expr, test.place))
    }

    fn a_loop(&mut self, parts: &'a syntax::Loop<'a>) -> Checked<Statement> {
        let mut statements = self.statements(parts.start.as_slice());
        self.scopes.loops += 1;
        let test = parts.test.as_ref().map(|test| self.test(test));
        let step = parts.step.as_ref().map(|step| Ok((self.value(step)?.expr, step.place)));
        let (body, tests_first) = (Box::new(self.body(&parts.body)), parts.tests_first);
        self.scopes.loops -= 1;
        let (test, step) = (test.transpose()?, step.transpose()?);
        statements.push(Statement::Loop { test, step, body, tests_first });
        Ok(Statement::Block(statements))
    }

    fn a_return(
        &mut self,
        value: Option<&'a syntax::Expr<'a>>,
        place: Place,
    ) -> Checked<Statement> {
        let message = match (value, self.scopes.result) {
            (None, TypeId::VOID) => return Ok(Statement::Return(None, place)),
            (Some(_), TypeId::VOID) => "a `void` function cannot return a value".into(),
            (None, result) => {
                format!("this function must return a value of type {}", self.spell(result))
            }
            (Some(value), result) => {
                return Ok(Statement::Return(Some(self.converted(value, result)?), place));
            }
        };
        Err(self.reporter.error(place, "TypeMismatch", message))
    }

    fn switch(
        &mut self,
        value: &'a syntax::Expr<'a>,
        sections: &'a [Section<'a>],
    ) -> Checked<Statement> {
        let chooser = self.value(value).and_then(|operand| match operand.ty() {
            ty if !ty.is_integer() => Err(self.unsuitable("`switch` needs an integer", &operand)),
            ty if ty.machine().bytes() < 4 => Ok(fold::convert(operand.expr, TypeId::INT)),
            _ => Ok(operand.expr),
        });
        let ty = chooser.as_ref().map_or(TypeId::LONG, |it| it.ty).machine();
        let (mut seen, mut checked) = (FxHashMap::default(), Vec::new());
        self.scopes.switches += 1;
        for section in sections {
            let case =
                section.case.as_ref().map(|case| self.constant(case, "a `case`")).transpose();
            let body = self.block(&section.body);
            let Ok(case) = case.map(|case| case.map(|it| ty.bits_of_integer(it))) else { continue };
            if let Some(first) = seen.insert(case, section.place) {
                let first = self.reporter.tokens.locate(first);
                let message = case.map_or("this `switch` has a `default` already".into(), |bits| {
                    format!("this `switch` has a case for {} already", ty.integer_of(bits))
                });
                self.reporter.error_with(section.place, "Redefined", message, |error| {
                    error.with_secondary(first, "here")
                });
            }
            checked.push((case, body));
        }
        self.scopes.switches -= 1;
        Ok(Statement::Switch((chooser?, value.place), checked))
    }
}
