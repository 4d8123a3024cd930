//! Statements.

use super::declarations::Role;
use super::parser::Parser;
use super::{Expr, Loop, Section, Statement, StatementKind};
use crate::hints;
use crate::report::Checked;
use crate::tokens::{Kind, Place};

impl<'a> Parser<'a, '_> {
    pub fn block(&mut self) -> Checked<Vec<Statement<'a>>> {
        let opening = self.advance();
        let statements = self.statements_until(&["}"]);
        if self.eat("}") {
            Ok(statements)
        } else {
            Err(self.reporter.error(opening, "Syntax", "this `{` is never closed"))
        }
    }

    fn statements_until(&mut self, ends: &[&str]) -> Vec<Statement<'a>> {
        self.scoped(|parser| {
            let mut statements = Vec::new();
            while !ends.contains(&parser.sign()) && *parser.peek() != Kind::End {
                statements.extend(parser.recovering(Self::statement));
            }
            statements
        })
    }

    /// The body of an `if`, an `else` or a loop.
    fn body(&mut self) -> Checked<Statement<'a>> {
        self.scoped(Self::statement)
    }

    fn statement(&mut self) -> Checked<Statement<'a>> {
        let start = self.here();
        let kind = self.nested(|parser| match parser.sign() {
            "{" => parser.block().map(StatementKind::Block),
            "if" => parser.if_chain(),
            "while" | "do" => parser.while_loop(),
            "for" => parser.scoped(Self::for_loop),
            "switch" => parser.switch(),
            "break" | "continue" | "return" => parser.jump(),
            "case" | "default" => {
                let message = "a label must stand directly in the braces of a `switch`";
                Err(parser.reporter.error(start, "Syntax", message))
            }
            _ if parser.is_at_struct_definition() => {
                Err(parser.reporter.error(start, "Syntax", "define a struct outside any function"))
            }
            _ => parser.simple(),
        })?;
        Ok(Statement { kind, place: self.since(start) })
    }

    /// A declaration, an expression or nothing, with its `;`.
    fn simple(&mut self) -> Checked<StatementKind<'a>> {
        if self.eat(";") {
            return Ok(StatementKind::Block(Vec::new()));
        }
        // Read as a declaration, `Piont p;` and `const int n;` get the better messages.
        let has_bad_type = match (self.peek(), self.ahead(1)) {
            (Kind::Name(_), Kind::Name(_)) => {
                self.tokens.line(self.here()) == self.tokens.line(Place::of(self.next + 1))
            }
            (Kind::Name(word), next) => self.starts_type(next) && hints::instead_of(word).is_some(),
            _ => false,
        };
        if has_bad_type || self.starts_type(self.peek()) {
            return self.declaration(Role::Local).map(StatementKind::Declare);
        }
        let expression = self.expression()?;
        self.semicolon().map(|()| StatementKind::Evaluate(expression))
    }

    fn jump(&mut self) -> Checked<StatementKind<'a>> {
        let kind = match (self.sign(), self.advance()) {
            ("break", _) => StatementKind::Break,
            ("continue", _) => StatementKind::Continue,
            _ => StatementKind::Return(self.expression_unless(&[";", "}"])?),
        };
        self.semicolon().map(|()| kind)
    }

    fn expression_unless(&mut self, ends: &[&str]) -> Checked<Option<Expr<'a>>> {
        if ends.contains(&self.sign()) { Ok(None) } else { self.expression().map(Some) }
    }

    fn parenthesised(&mut self) -> Checked<Expr<'a>> {
        self.expect("(")?;
        let expression = self.expression()?;
        self.expect(")").map(|()| expression)
    }

    fn if_chain(&mut self) -> Checked<StatementKind<'a>> {
        let mut arms = Vec::new();
        while self.eat("if") {
            arms.push((self.parenthesised()?, self.body()?));
            if !self.eat("else") {
                return Ok(StatementKind::If(arms, None));
            }
        }
        Ok(StatementKind::If(arms, Some(Box::new(self.body()?))))
    }

    fn while_loop(&mut self) -> Checked<StatementKind<'a>> {
        let tests_first = self.eat("while");
        let (test, body);
        if tests_first {
            (test, body) = (self.parenthesised()?, self.body()?);
        } else {
            self.advance();
            body = self.body()?;
            self.expect("while")?;
            test = self.parenthesised()?;
            self.semicolon()?;
        }
        let test = Some(test);
        Ok(StatementKind::Loop(Box::new(Loop { start: None, test, step: None, body, tests_first })))
    }

    fn for_loop(&mut self) -> Checked<StatementKind<'a>> {
        self.advance();
        self.expect("(")?;
        let first = self.here();
        let start = Some(Statement { kind: self.simple()?, place: self.since(first) });
        let test = self.expression_unless(&[";"])?;
        self.semicolon()?;
        let step = self.expression_unless(&[";", ")"])?;
        self.eat(";");
        self.expect(")")?;
        let body = self.body()?;
        Ok(StatementKind::Loop(Box::new(Loop { start, test, step, body, tests_first: true })))
    }

    fn switch(&mut self) -> Checked<StatementKind<'a>> {
        self.advance();
        let value = self.parenthesised()?;
        self.expect("{")?;
        let mut sections = Vec::new();
        while !self.eat("}") {
            let start = self.here();
            let case = if self.eat("case") { Some(self.assignment()?) } else { None };
            if case.is_none() && !self.eat("default") {
                return Err(self.unexpected("`case`, `default` or `}`"));
            }
            self.expect(":")?;
            let place = self.since(start);
            let body = self.statements_until(&["case", "default", "}"]);
            sections.push(Section { case, place, body });
        }
        Ok(StatementKind::Switch(value, sections))
    }
}
