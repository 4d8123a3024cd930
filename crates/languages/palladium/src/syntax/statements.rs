//! Simple statements: those that hold no block.

use super::expressions::arithmetic;
use super::faults::Parsed;
use super::left_out::LeftOut;
use super::lexer::Kind;
use super::parser::{Parser, Scope};
use super::{Block, Expr, ExprKind, Name, Statement, StatementKind};

impl Parser<'_> {
    /// The rest of a line, with its end.
    pub fn simple_statements(&mut self, block: &mut Block) -> Parsed<()> {
        loop {
            let start = self.here();
            let kind = self.simple_statement()?;
            block.push(Statement { kind, span: self.since(start) });
            let may_go_on = self.eat(";");
            if self.peek() == Kind::LineEnd {
                self.advance();
                return Ok(());
            }
            if !may_go_on {
                return Err(self.unexpected("the end of the line"));
            }
        }
    }

    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        if self.starts_expression() {
            return self.expression_statement();
        }
        let rule: fn(&mut Self) -> Parsed<StatementKind> = match self.sign() {
            "pass" => |_| Ok(StatementKind::Pass),
            "break" => |_| Ok(StatementKind::Break),
            "continue" => |_| Ok(StatementKind::Continue),
            "return" => |parser| parser.if_present(Self::expressions).map(StatementKind::Return),
            "global" => |parser| parser.separated(Self::name).map(StatementKind::Global),
            "nonlocal" => |parser| parser.separated(Self::name).map(StatementKind::Nonlocal),
            "raise" => Self::raise,
            "assert" => Self::assert,
            "del" => Self::delete,
            "import" => Self::import,
            "from" => Self::import_from,
            _ => return Err(self.unexpected("a statement")),
        };
        self.check_placement();
        self.advance();
        rule(self)
    }

    fn check_placement(&mut self) {
        let keyword = self.sign();
        let place = match keyword {
            "break" | "continue" if !self.surroundings.is_in_loop => "a loop",
            "return" if self.surroundings.scope != Scope::Function => "a function",
            "nonlocal" if self.surroundings.scope == Scope::Module => "a function",
            _ => return,
        };
        self.refuse(self.here(), format!("`{keyword}` is outside {place}"));
    }

    fn if_present(&mut self, rule: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Option<Expr>> {
        self.starts_expression().then(|| rule(self)).transpose()
    }

    fn expression_statement(&mut self) -> Parsed<StatementKind> {
        let start = self.here();
        if self.text(start) == "print"
            && matches!(self.ahead(1).kind, Kind::Name | Kind::Number | Kind::String)
        {
            let message = "`print` is a function, and needs parentheses";
            return Err(self.refuse_with_help(start, message, "write `print(...)`"));
        }
        let mut value = self.expressions()?;
        if self.eat(":") {
            let is_parenthesised = value.span.start != start.start;
            return self.annotated(value, is_parenthesised);
        }
        if let Some((operator, _)) = self.sign().strip_suffix('=').and_then(arithmetic) {
            if self.sign() == "@=" {
                self.leave_out(self.here(), LeftOut::MATRIX_PRODUCT);
            }
            self.check_single_target(&value, "update");
            self.advance();
            return Ok(StatementKind::Update(value, operator, self.expressions()?));
        }
        let mut targets = Vec::new();
        while self.eat("=") {
            self.check_target(&value);
            targets.push(std::mem::replace(&mut value, self.expressions()?));
        }
        Ok(if targets.is_empty() {
            StatementKind::Evaluate(value)
        } else {
            StatementKind::Assign(targets, value)
        })
    }

    fn annotated(&mut self, target: Expr, is_parenthesised: bool) -> Parsed<StatementKind> {
        // Without an annotation to come, the colon is more likely the fault than the target is.
        if self.starts_expression() {
            self.check_single_target(&target, "annotate");
        }
        self.annotation(Self::expression)?;
        Ok(match self.after("=", Self::expressions)? {
            Some(value) => StatementKind::Assign(vec![target], value),
            // Unlike `x: T`, `(x): T` does not make a local.
            None if is_parenthesised && matches!(*target.kind, ExprKind::Name(_)) => {
                StatementKind::Pass
            }
            None => StatementKind::Annotate(target),
        })
    }

    fn raise(&mut self) -> Parsed<StatementKind> {
        let exception = self.if_present(Self::expression)?;
        let cause = if exception.is_some() { self.after("from", Self::expression)? } else { None };
        Ok(StatementKind::Raise(exception, cause))
    }

    fn assert(&mut self) -> Parsed<StatementKind> {
        Ok(StatementKind::Assert(self.expression()?, self.after(",", Self::expression)?))
    }

    fn delete(&mut self) -> Parsed<StatementKind> {
        let targets = self.expressions()?;
        let mut deleted = Vec::new();
        self.gather_deleted(targets, &mut deleted);
        Ok(StatementKind::Delete(deleted))
    }

    fn import(&mut self) -> Parsed<StatementKind> {
        self.separated(|parser| parser.imported(Self::dotted_name)).map(StatementKind::Import)
    }

    fn import_from(&mut self) -> Parsed<StatementKind> {
        if matches!(self.sign(), "." | "...") {
            return Err(self.stop_at(self.here(), LeftOut::RELATIVE_IMPORTS));
        }
        let module = self.dotted_name()?;
        self.expect("import")?;
        if self.sign() == "*" {
            return Err(self.stop_at(self.here(), LeftOut::IMPORT_STAR));
        }
        let item = |parser: &mut Self| parser.imported(Self::name);
        if !self.eat("(") {
            return Ok(StatementKind::From(module, self.separated(item)?));
        }
        let mut names = vec![item(self)?];
        self.end_item(")")?;
        self.each_until(")", |parser| item(parser).map(|name| names.push(name)))?;
        Ok(StatementKind::From(module, names))
    }

    fn imported(&mut self, rule: fn(&mut Self) -> Parsed<Name>) -> Parsed<(Name, Option<Name>)> {
        let first_word = self.here();
        let (name, alias) = (rule(self)?, self.after("as", Self::bound_name)?);
        if alias.is_none() {
            self.check_binding(self.text(first_word), first_word);
        }
        Ok((name, alias))
    }
}
