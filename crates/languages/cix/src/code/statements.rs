//! Statements.

use super::function::Generator;
use super::memory::Site;
use super::operand::{Address, Operand, Register};
use super::writer::Label;
use crate::tokens::Place;
use crate::typed::{Effects, Expr, Placed, Statement};

impl<'a> Generator<'a, '_> {
    pub fn block(&mut self, statements: &'a [Statement]) {
        let (scope, living) = (self.frame.open(), self.living.len());
        statements.iter().for_each(|statement| self.statement(statement));
        self.end_lives(living);
        self.frame.close(scope);
    }

    /// Generates one step of the source, which leaves nothing pending.
    fn at(&mut self, place: Place, generate: impl FnOnce(&mut Self)) {
        let scope = self.frame.open();
        self.code.origin = Some(place);
        generate(self);
        self.frame.close(scope);
    }

    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Block(statements) => self.block(statements),
            Statement::Declare { local, needs_zeroing, assignments, place } => {
                self.declare(*local, *needs_zeroing, assignments, *place);
            }
            Statement::Evaluate((expr, place)) => self.at(*place, |it| it.effect(expr)),
            Statement::If(arms, otherwise) => self.if_chain(arms, otherwise.as_deref()),
            Statement::Loop { test, step, body, tests_first } => {
                self.a_loop(test.as_ref(), step.as_ref(), body, *tests_first);
            }
            Statement::Switch(value, sections) => self.switch(value, sections),
            Statement::Break(_) | Statement::Continue(_) => {
                if let Some((place, exit)) = self.as_exit(statement) {
                    self.at(place, |it| it.code.jump("jmp", exit));
                }
            }
            Statement::Return(value, place) => self.at(*place, |it| it.a_return(value.as_ref())),
        }
    }

    /// Where a statement goes, if it is only a `break` or a `continue`.
    fn as_exit(&self, statement: &Statement) -> Option<(Place, Label)> {
        match statement {
            Statement::Break(place) => Some((*place, self.exits.0?)),
            Statement::Continue(place) => Some((*place, self.exits.1?)),
            Statement::Block(only) if only.len() == 1 => self.as_exit(&only[0]),
            _ => None,
        }
    }

    /// A jump that belongs to no statement, so that stepping through the source passes over it.
    fn glue(&mut self, target: Label) {
        self.code.origin = None;
        self.code.jump("jmp", target);
    }

    fn declare(
        &mut self,
        local: usize,
        needs_zeroing: bool,
        assignments: &'a [Expr],
        place: Place,
    ) {
        let ty = self.body.locals[local].ty;
        let bytes = self.types.size(ty);
        let site = match self.frame.occupy(local) {
            Some(register) => Site::Register(register),
            None => Site::Memory(Address::from(Register::EBP, self.frame.allocate(bytes))),
        };
        self.homes[local] = site;
        self.at(place, |it| match site {
            _ if !needs_zeroing => {}
            Site::Register(register) => {
                it.emit("mov", ty.machine(), &[Operand::Integer(0), Operand::Register(register)])
            }
            Site::Memory(address) => it.clear(address.offset, bytes),
        });
        assignments.iter().for_each(|assignment| self.at(place, |it| it.effect(assignment)));
        self.settle(local, site);
    }

    fn if_chain(&mut self, arms: &'a [(Placed, Statement)], otherwise: Option<&'a Statement>) {
        let done = self.label("endif");
        for (index, ((test, place), arm)) in arms.iter().enumerate() {
            // An exit on a line of its own keeps its jump, as the place for a breakpoint.
            let tokens = self.linker.tokens;
            if let Some((_, exit)) =
                self.as_exit(arm).filter(|(its, _)| tokens.line(*its) == tokens.line(*place))
            {
                self.at(*place, |it| it.branch(test, true, exit));
                continue;
            }
            let is_last = index + 1 == arms.len() && otherwise.is_none();
            let next = if is_last { done } else { self.label("else") };
            self.at(*place, |it| it.branch(test, false, next));
            self.statement(arm);
            if !is_last {
                self.glue(done);
                self.code.land(next);
            }
        }
        otherwise.into_iter().for_each(|statement| self.statement(statement));
        self.code.land(done);
    }

    /// The test stands at the bottom, so that each turn takes one jump.
    fn a_loop(
        &mut self,
        test: Option<&'a Placed>,
        step: Option<&'a Placed>,
        body: &'a Statement,
        tests_first: bool,
    ) {
        let [top, next, bottom, done] =
            ["loop", "next", "test", "endloop"].map(|it| self.label(it));
        if tests_first && test.is_some_and(|(test, _)| test.as_truth() != Some(true)) {
            self.glue(bottom);
        }
        self.code.loop_head(top);
        let outer = std::mem::replace(&mut self.exits, (Some(done), Some(next)));
        self.statement(body);
        self.exits = outer;
        self.code.land(next);
        if let Some((step, place)) = step {
            self.at(*place, |it| it.effect(step));
        }
        self.code.land(bottom);
        match test {
            Some((test, place)) => self.at(*place, |it| it.branch(test, true, top)),
            None => self.glue(top),
        }
        self.code.land(done);
    }

    fn switch(&mut self, (value, place): &'a Placed, sections: &'a [(Option<u64>, Statement)]) {
        let done = self.label("endswitch");
        let (mut labels, mut cases, mut default) = (Vec::new(), Vec::new(), done);
        for (case, _) in sections {
            let label = self.label(if case.is_some() { "case" } else { "default" });
            labels.push(label);
            match case {
                Some(bits) => cases.push((*bits, label)),
                None => default = label,
            }
        }
        cases.sort_by_key(|&(bits, _)| bits);
        self.at(*place, |it| {
            let (mark, ty, value) = (it.frame.mark(), value.ty.machine(), it.value(value));
            // An interrupt may change memory between two comparisons.
            let value =
                it.hold(value, ty, mark, Effects { sets_local: false, touches_memory: true });
            it.dispatch(value, ty, &cases, default);
        });
        let outer = self.exits.0.replace(done);
        for (label, (_, body)) in labels.into_iter().zip(sections) {
            self.code.land(label);
            self.statement(body);
        }
        self.exits.0 = outer;
        self.code.land(done);
    }
}
