//! Blocks, their indentation, and the statements that choose and repeat them.

use smalliron_source::Span;

use super::faults::{Parsed, Stopped};
use super::left_out::LeftOut;
use super::lexer::Kind;
use super::parser::{Parser, Surroundings};
use super::{Block, Handler, Statement, StatementKind};

const INDENT: usize = 4;

impl Parser<'_> {
    /// The lines up to the first that is indented less than the current block.
    pub fn statements(&mut self) -> Parsed<Block> {
        let mut block = Vec::new();
        while let Some(margin) = self.next_margin().filter(|&margin| margin >= self.margin) {
            if margin > self.margin {
                let message = format!(
                    "this line is indented by {}, which fits no open block",
                    spaces(margin)
                );
                return Err(self.misindented(message));
            }
            self.advance();
            self.line(&mut block)?;
        }
        Ok(block)
    }

    fn next_margin(&self) -> Option<usize> {
        (self.peek() == Kind::Margin).then(|| self.here().range().len())
    }

    /// The first token of the next line.
    fn line_start(&self) -> Span {
        self.ahead(usize::from(self.peek() == Kind::Margin)).span
    }

    fn misindented(&mut self, message: String) -> Stopped {
        let error = self.error(self.line_start(), "Indentation", message);
        self.report(error.with_note("a block is exactly four spaces deeper than its header"))
    }

    fn line(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.here();
        let rule = match self.sign() {
            "if" => Self::if_statement,
            "while" => Self::while_statement,
            "for" => Self::for_statement,
            "try" => Self::try_statement,
            "def" => Self::def,
            "class" => Self::class,
            "with" => return Err(self.stop_at(start, LeftOut::WITH)),
            "async" => return Err(self.stop_at(start, LeftOut::ASYNC)),
            "@" => return Err(self.stop_at(start, LeftOut::DECORATORS)),
            _ if self.starts_match() => return Err(self.stop_at(start, LeftOut::MATCH)),
            _ => return self.simple_statements(block),
        };
        self.advance();
        block.push(rule(self, start)?);
        Ok(())
    }

    /// `match` is a name too, but no simple statement ends in a colon.
    fn starts_match(&self) -> bool {
        let is_in_line = |&count: &usize| {
            !matches!(self.ahead(count).kind, Kind::LineEnd | Kind::End | Kind::Flawed)
        };
        self.text(self.here()) == "match"
            && (2..).take_while(is_in_line).last().is_some_and(|last| self.sign_ahead(last) == ":")
            && is_in_line(&1)
    }

    /// The colon that ends a header, and what it governs.
    pub fn block(&mut self) -> Parsed<Block> {
        self.expect(":")?;
        self.nested(|parser| {
            if parser.peek() == Kind::LineEnd {
                parser.advance();
                return parser.indented_block();
            }
            let mut block = Vec::new();
            parser.simple_statements(&mut block)?;
            Ok(block)
        })
    }

    fn indented_block(&mut self) -> Parsed<Block> {
        let wanted = self.margin + INDENT;
        let message = match self.next_margin() {
            Some(margin) if margin == wanted => {
                self.margin += INDENT;
                let block = self.statements();
                self.margin -= INDENT;
                return block;
            }
            Some(margin) if margin > self.margin => {
                format!("this line is indented by {}, and needs {wanted}", spaces(margin))
            }
            _ => "expected an indented block".into(),
        };
        Err(self.misindented(message))
    }

    /// Takes `keyword` if it starts the next line and so continues the current statement.
    fn clause(&mut self, keyword: &str) -> Option<Span> {
        (self.next_margin() == Some(self.margin) && self.sign_ahead(1) == keyword).then(|| {
            self.advance();
            self.advance()
        })
    }

    fn optional_block(&mut self, keyword: &str) -> Parsed<Block> {
        if self.clause(keyword).is_some() { self.block() } else { Ok(Vec::new()) }
    }

    fn loop_body(&mut self) -> Parsed<Block> {
        self.within(Surroundings { is_in_loop: true, ..self.surroundings }, Self::block)
    }

    fn if_statement(&mut self, start: Span) -> Parsed<Statement> {
        let test = self.named_expression()?;
        let span = self.since(start);
        let mut branches = vec![(test, self.block()?)];
        while self.clause("elif").is_some() {
            branches.push((self.named_expression()?, self.block()?));
        }
        Ok(Statement { kind: StatementKind::If(branches, self.optional_block("else")?), span })
    }

    fn while_statement(&mut self, start: Span) -> Parsed<Statement> {
        let test = self.named_expression()?;
        let span = self.since(start);
        let (body, otherwise) = (self.loop_body()?, self.optional_block("else")?);
        Ok(Statement { kind: StatementKind::While { test, body, otherwise }, span })
    }

    fn for_statement(&mut self, start: Span) -> Parsed<Statement> {
        let (target, iterable) = (self.loop_target()?, self.expressions()?);
        let span = self.since(start);
        let (body, otherwise) = (self.loop_body()?, self.optional_block("else")?);
        Ok(Statement { kind: StatementKind::For { target, iterable, body, otherwise }, span })
    }

    fn try_statement(&mut self, span: Span) -> Parsed<Statement> {
        let body = self.block()?;
        let mut handlers: Vec<Handler> = Vec::new();
        while let Some(start) = self.clause("except") {
            if let Some(bare) = handlers.last().filter(|last| last.class.is_none()) {
                self.refuse(bare.span, "a bare `except:` must be the last `except` of its `try`");
            }
            handlers.push(self.handler(start)?);
        }
        let otherwise = if handlers.is_empty() { Vec::new() } else { self.optional_block("else")? };
        let finally = self.optional_block("finally")?;
        // A line that is indented too far is left for the enclosing block to name.
        let is_misindented = self.next_margin().is_some_and(|margin| margin > self.margin);
        if handlers.is_empty() && finally.is_empty() && !is_misindented {
            let message = "expected `except` or `finally` after the block of `try`";
            return Err(self.refuse(self.line_start(), message));
        }
        Ok(Statement { kind: StatementKind::Try { body, handlers, otherwise, finally }, span })
    }

    fn handler(&mut self, start: Span) -> Parsed<Handler> {
        if self.sign() == "*" {
            return Err(self.stop_at(start.to(self.here()), LeftOut::EXCEPT_STAR));
        }
        let (mut class, mut name) = (None, None);
        if self.starts_expression() {
            class = Some(self.expression()?);
            if self.sign() == "," {
                let message = "several exception classes need parentheses";
                return Err(self.refuse_with_help(self.here(), message, "write `except (A, B):`"));
            }
            name = self.after("as", Self::bound_name)?;
        }
        let span = self.since(start);
        Ok(Handler { class, name, body: self.block()?, span })
    }
}

fn spaces(count: usize) -> String {
    if count == 1 { "1 space".into() } else { format!("{count} spaces") }
}
