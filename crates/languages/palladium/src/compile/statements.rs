//! Statements.

use super::function::Generator;
use super::instruction::Operand::Byte;
use super::instruction::emit;
use super::modules::MAIN;
use super::scopes::TOP;
use super::tries::Exit;
use crate::syntax::{Block, Expr, ExprKind, Statement, StatementKind};

impl<'a> Generator<'a, '_, '_> {
    pub fn block(&mut self, block: &'a Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    pub fn statement(&mut self, statement: &'a Statement) {
        use StatementKind::*;
        self.origin = Some(statement.span);
        self.scoped(|it| match &statement.kind {
            Evaluate(value) if it.linker.is_typed && (it.module, it.scope) == (MAIN, TOP) => {
                let value = it.push(value);
                it.call_built_in("_show", &[value], value);
            }
            Evaluate(value) if matches!(*value.kind, ExprKind::String(_)) => {}
            Evaluate(value) => _ = it.push(value),
            Assign(targets, value) => it.assignment(targets, value),
            Update(target, operator, value) => it.update(target, *operator, value),
            Delete(targets) => targets.iter().for_each(|target| it.delete(target)),
            If(arms, otherwise) => it.if_chain(arms, otherwise),
            While { test, body, otherwise } => it.while_loop(test, body, otherwise),
            For { target, iterable, body, otherwise } => {
                it.for_loop(target, iterable, body, otherwise)
            }
            Try { body, handlers, otherwise, finally } => {
                it.with_finally(finally, |it| it.with_handlers(body, handlers, otherwise));
            }
            Def(function) => {
                let value = it.temporary();
                it.closure(function, statement.span, value);
                it.store_name(&function.name.text, value);
            }
            Class { name, base, body } => it.class(name, base.as_ref(), body),
            Return(value) => it.return_value(value.as_ref()),
            Raise(None, _) => it.raise_again(),
            Raise(Some(exception), cause) => {
                let exception = it.push(exception);
                cause.iter().for_each(|cause| _ = it.push(cause));
                it.call_built_in("_exception", &[exception], exception);
                it.throw(exception, false);
            }
            Assert(test, message) => it.assert(test, message.as_ref()),
            Import(modules) => {
                modules.iter().for_each(|(module, alias)| it.import(module, alias.as_ref()))
            }
            From(module, names) => it.import_from(module, names),
            Break => it.exit(Exit::Break),
            Continue => it.exit(Exit::Continue),
            Annotate(_) | Global(_) | Nonlocal(_) | Pass => {}
        });
    }

    fn if_chain(&mut self, arms: &'a [(Expr, Block)], otherwise: &'a Block) {
        let done = self.label("endif");
        for (index, (test, body)) in arms.iter().enumerate() {
            let is_last = index + 1 == arms.len() && otherwise.is_empty();
            let next = if is_last { done } else { self.label("else") };
            if index > 0 {
                self.origin = Some(test.span);
            }
            self.branch(test, false, next);
            self.maybe(|it| it.block(body));
            if !is_last {
                self.glue(done);
                self.place(next);
            }
        }
        self.maybe(|it| it.block(otherwise));
        self.place(done);
    }

    fn return_value(&mut self, value: Option<&'a Expr>) {
        let result = match value {
            // A `finally` or an `except` may change the variable on the way out.
            Some(value) if self.enclosures.is_empty() && !self.is_init => self.value(value),
            _ => {
                let result = self.temporary();
                self.compute_or_none(value, result);
                result
            }
        };
        if self.is_init && value.is_some() {
            self.call_built_in("_result_of_init", &[result], result);
        }
        self.exit(Exit::Return(result));
    }

    fn assert(&mut self, test: &'a Expr, message: Option<&'a Expr>) {
        let holds = self.label("holds");
        self.branch(test, true, holds);
        let error = self.temporaries(3);
        self.load_built_in("AssertionError", error);
        let count = message.map(|message| self.push(message)).iter().len();
        emit!(self, "vcall", error, Byte(count), Byte(0));
        self.throw(error, false);
        self.place(holds);
    }
}
