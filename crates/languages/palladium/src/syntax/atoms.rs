//! Names, constants, displays and comprehensions.

use smalliron_source::Span;

use super::faults::Parsed;
use super::left_out::LeftOut;
use super::lexer::Kind;
use super::parser::{Parser, Scope, Surroundings};
use super::{Clause, Comprehension, Expr, ExprKind, Makes};

impl Parser<'_> {
    pub fn atom(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let kind = match self.peek() {
            Kind::Name => ExprKind::Name(self.name()?.text),
            Kind::Number => self.number(false),
            Kind::String => self.strings()?,
            Kind::Fixed("(") => return self.nested(Self::parenthesised),
            Kind::Fixed("[") => self.nested(Self::list)?,
            Kind::Fixed("{") => self.nested(Self::dict)?,
            Kind::Fixed("yield") => return Err(self.stop_at(start, LeftOut::YIELD)),
            Kind::Fixed("await") => return Err(self.stop_at(start, LeftOut::AWAIT)),
            _ if self.eat("None") => ExprKind::None,
            _ if self.eat("True") => ExprKind::Bool(true),
            _ if self.eat("False") => ExprKind::Bool(false),
            _ if self.eat("...") => {
                self.leave_out(start, LeftOut::ELLIPSIS);
                ExprKind::None
            }
            _ => return Err(self.unexpected("an expression")),
        };
        self.node(start, kind)
    }

    fn element(&mut self) -> Parsed<Expr> {
        self.starred_or(Self::named_expression)
    }

    fn parenthesised(&mut self) -> Parsed<Expr> {
        let start = self.advance();
        if self.eat(")") {
            return self.node(start, ExprKind::Tuple(Vec::new()));
        }
        let first = self.element()?;
        let kind = if self.starts_clauses() {
            self.closed_comprehension(Makes::Generator(first), ")")?
        } else if self.eat(")") {
            self.refuse_lone_star(&first);
            return Ok(first);
        } else {
            ExprKind::Tuple(self.elements_after(first, ")")?)
        };
        self.node(start, kind)
    }

    /// What a field of an f-string holds: the inside of parentheses that are not written.
    pub fn field_value(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let first = self.element()?;
        let value = if self.starts_clauses() {
            self.bare_generator(start, first)?
        } else {
            self.bare_tuple_from(start, first, Self::element)?
        };
        self.refuse_lone_star(&value);
        if self.peek() == Kind::End { Ok(value) } else { Err(self.unexpected("`}`")) }
    }

    fn list(&mut self) -> Parsed<ExprKind> {
        self.advance();
        if self.eat("]") {
            return Ok(ExprKind::List(Vec::new()));
        }
        let first = self.element()?;
        if self.starts_clauses() {
            return self.closed_comprehension(Makes::List(first), "]");
        }
        Ok(ExprKind::List(self.elements_after(first, "]")?))
    }

    fn elements_after(&mut self, first: Expr, closer: &str) -> Parsed<Vec<Expr>> {
        let mut elements = vec![first];
        self.end_item(closer)?;
        self.each_until(closer, |parser| parser.element().map(|it| elements.push(it)))?;
        Ok(elements)
    }

    fn dict(&mut self) -> Parsed<ExprKind> {
        let opener = self.advance();
        let mut entries = Vec::new();
        if !matches!(self.sign(), "}" | "**") {
            let key = self.element()?;
            if self.starts_clauses() || matches!(self.sign(), "," | "}") {
                return self.set(opener, key);
            }
            self.refuse_lone_star(&key);
            let value = self.entry_value()?;
            if self.starts_clauses() {
                return self.closed_comprehension(Makes::Dict(key, value), "}");
            }
            entries.push((key, value));
            self.end_item("}")?;
        }
        self.each_until("}", |parser| {
            if parser.sign() == "**" {
                let stars = parser.advance();
                parser.leave_out(stars, LeftOut::SPREAD_DICT);
                return parser.operand().map(drop);
            }
            entries.push((parser.expression()?, parser.entry_value()?));
            Ok(())
        })?;
        Ok(ExprKind::Dict(entries))
    }

    fn entry_value(&mut self) -> Parsed<Expr> {
        self.expect(":")?;
        self.expression()
    }

    /// Refused, but read as a list to get past it.
    fn set(&mut self, opener: Span, first: Expr) -> Parsed<ExprKind> {
        if self.starts_clauses() {
            self.leave_out(opener, LeftOut::SET_COMPREHENSIONS);
            return self.closed_comprehension(Makes::List(first), "}");
        }
        self.leave_out(opener, LeftOut::SETS);
        Ok(ExprKind::List(self.elements_after(first, "}")?))
    }

    pub fn starts_clauses(&self) -> bool {
        matches!(self.sign(), "for" | "async")
    }

    pub fn bare_generator(&mut self, start: Span, element: Expr) -> Parsed<Expr> {
        let kind = self.comprehension(Makes::Generator(element))?;
        self.node(start, kind)
    }

    fn closed_comprehension(&mut self, makes: Makes, closer: &str) -> Parsed<ExprKind> {
        let kind = self.comprehension(makes)?;
        self.expect(closer)?;
        Ok(kind)
    }

    fn comprehension(&mut self, makes: Makes) -> Parsed<ExprKind> {
        if let Makes::List(element) | Makes::Generator(element) = &makes
            && let ExprKind::Starred(_) = *element.kind
        {
            self.refuse(element.span, "the element of a comprehension cannot be starred");
        }
        let own_scope = Surroundings { scope: Scope::Function, ..self.surroundings };
        let mut clauses = Vec::new();
        loop {
            clauses.push(match self.sign() {
                "async" => return Err(self.stop_at(self.here(), LeftOut::ASYNC)),
                _ if self.eat("for") => {
                    let target = self.within(own_scope, Self::loop_target)?;
                    Clause::For { target, iterable: self.disjunction()? }
                }
                _ if self.eat("if") => Clause::If(self.disjunction()?),
                _ => return Ok(ExprKind::Comprehension(Comprehension { makes, clauses })),
            });
        }
    }
}
