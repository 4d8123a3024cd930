//! Operators, from the loosest to the tightest.

use smalliron_source::Span;

use super::faults::Parsed;
use super::left_out::LeftOut;
use super::lexer::Kind;
use super::parser::Parser;
use super::{Arithmetic, Comparison, Expr, ExprKind, Unary};

type Rule<P> = fn(&mut P) -> Parsed<Expr>;

/// What a binary operator does, and how tightly it binds.
pub fn arithmetic(sign: &str) -> Option<(Arithmetic, u8)> {
    Some(match sign {
        "|" => (Arithmetic::Or, 1),
        "^" => (Arithmetic::Xor, 2),
        "&" => (Arithmetic::And, 3),
        "<<" => (Arithmetic::ShiftLeft, 4),
        ">>" => (Arithmetic::ShiftRight, 4),
        "+" => (Arithmetic::Add, 5),
        "-" => (Arithmetic::Subtract, 5),
        // `@` is refused, but is read as a product to get past it.
        "*" | "@" => (Arithmetic::Multiply, 6),
        "/" => (Arithmetic::Divide, 6),
        "//" => (Arithmetic::FloorDivide, 6),
        "%" => (Arithmetic::Modulo, 6),
        "**" => (Arithmetic::Power, 7),
        _ => return None,
    })
}

impl Parser<'_> {
    pub fn starts_expression(&self) -> bool {
        matches!(self.peek(), Kind::Name | Kind::Number | Kind::String)
            || matches!(self.sign(), "(" | "[" | "{" | "+" | "-" | "~" | "*" | "...")
            || matches!(
                self.sign(),
                "None" | "True" | "False" | "not" | "lambda" | "await" | "yield"
            )
    }

    /// An expression, or several that make a tuple without parentheses.
    pub fn expressions(&mut self) -> Parsed<Expr> {
        let value = self.bare_tuple(|parser| parser.starred_or(Self::expression))?;
        self.refuse_lone_star(&value);
        Ok(value)
    }

    pub fn bare_tuple(&mut self, item: Rule<Self>) -> Parsed<Expr> {
        let start = self.here();
        let first = item(self)?;
        self.bare_tuple_from(start, first, item)
    }

    pub fn bare_tuple_from(&mut self, start: Span, first: Expr, item: Rule<Self>) -> Parsed<Expr> {
        if self.sign() != "," {
            return Ok(first);
        }
        let mut items = vec![first];
        while self.eat(",") && self.starts_expression() {
            items.push(item(self)?);
        }
        self.node(start, ExprKind::Tuple(items))
    }

    pub fn starred_or(&mut self, plain: Rule<Self>) -> Parsed<Expr> {
        if self.sign() == "*" { self.starred(Self::operand) } else { plain(self) }
    }

    pub fn starred(&mut self, inner: Rule<Self>) -> Parsed<Expr> {
        let start = self.advance();
        let inner = inner(self)?;
        self.node(start, ExprKind::Starred(inner))
    }

    pub fn refuse_lone_star(&mut self, value: &Expr) {
        if let ExprKind::Starred(_) = *value.kind {
            self.refuse(value.span, "a starred expression must stand in a list, a tuple or a call");
        }
    }

    /// Reads an annotation and drops it.
    pub fn annotation(&mut self, rule: Rule<Self>) -> Parsed<()> {
        self.is_in_annotation = true;
        let result = rule(self);
        self.is_in_annotation = false;
        result.map(drop)
    }

    /// An expression in a place where Python allows `:=`.
    pub fn named_expression(&mut self) -> Parsed<Expr> {
        if self.peek() == Kind::Name && self.sign_ahead(1) == ":=" {
            let span = self.advance().to(self.advance());
            self.leave_out(span, LeftOut::WALRUS);
        }
        self.expression()
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        if self.sign() == "lambda" {
            return self.nested(Self::lambda);
        }
        let start = self.here();
        let yes = self.disjunction()?;
        let Some(test) = self.after("if", Self::disjunction)? else { return Ok(yes) };
        self.expect("else")?;
        let no = self.nested(Self::expression)?;
        self.node(start, ExprKind::Conditional { test, yes, no })
    }

    pub fn disjunction(&mut self) -> Parsed<Expr> {
        self.joined("or", ExprKind::Or, |parser| {
            parser.joined("and", ExprKind::And, Self::negation)
        })
    }

    fn joined(
        &mut self,
        keyword: &str,
        kind: fn(Vec<Expr>) -> ExprKind,
        operand: Rule<Self>,
    ) -> Parsed<Expr> {
        let start = self.here();
        let first = operand(self)?;
        if self.sign() != keyword {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.eat(keyword) {
            operands.push(operand(self)?);
        }
        self.node(start, kind(operands))
    }

    fn negation(&mut self) -> Parsed<Expr> {
        let start = self.here();
        if !self.eat("not") {
            return self.comparisons();
        }
        let operand = self.nested(Self::negation)?;
        self.node(start, ExprKind::Unary(Unary::Not, operand))
    }

    fn comparisons(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let first = self.operand()?;
        let mut rest = Vec::new();
        while let Some(comparison) = self.comparison() {
            rest.push((comparison, self.operand()?));
        }
        if rest.is_empty() { Ok(first) } else { self.node(start, ExprKind::Compare(first, rest)) }
    }

    fn comparison(&mut self) -> Option<Comparison> {
        let comparison = match self.sign() {
            "==" => Comparison::Equal,
            "!=" => Comparison::Unequal,
            "<" => Comparison::Less,
            "<=" => Comparison::AtMost,
            ">" => Comparison::Greater,
            ">=" => Comparison::AtLeast,
            "in" => Comparison::In,
            "not" if self.sign_ahead(1) == "in" => Comparison::NotIn,
            "is" if self.sign_ahead(1) == "not" => Comparison::IsNot,
            "is" => Comparison::Is,
            _ => return None,
        };
        self.advance();
        if matches!(comparison, Comparison::NotIn | Comparison::IsNot) {
            self.advance();
        }
        Some(comparison)
    }

    /// What a comparison compares.
    pub fn operand(&mut self) -> Parsed<Expr> {
        self.tighter_than(0)
    }

    fn tighter_than(&mut self, outer: u8) -> Parsed<Expr> {
        let start = self.here();
        let mut left = self.factor()?;
        while let Some((operator, tightness)) = arithmetic(self.sign()).filter(|it| it.1 > outer) {
            if self.sign() == "@" {
                self.leave_out(self.here(), LeftOut::MATRIX_PRODUCT);
            }
            self.advance();
            let right = self.tighter_than(tightness)?;
            left = self.node(start, ExprKind::Binary(left, operator, right))?;
        }
        Ok(left)
    }

    fn factor(&mut self) -> Parsed<Expr> {
        let operator = match self.sign() {
            "+" => Unary::Plus,
            "-" => Unary::Minus,
            "~" => Unary::Invert,
            _ => return self.power(),
        };
        let start = self.advance();
        if operator == Unary::Minus
            && let Some(number) = self.negated_number()
        {
            return self.node(start, number);
        }
        let operand = self.nested(Self::factor)?;
        self.node(start, ExprKind::Unary(operator, operand))
    }

    /// Takes a number that is the whole operand of a minus, in parentheses or not.
    fn negated_number(&mut self) -> Option<ExprKind> {
        let parentheses = (0..).take_while(|&count| self.sign_ahead(count) == "(").count();
        let is_whole = self.ahead(parentheses).kind == Kind::Number
            && (1..=parentheses).all(|count| self.sign_ahead(parentheses + count) == ")")
            && !matches!(self.sign_ahead(2 * parentheses + 1), "**" | "." | "(" | "[");
        if !is_whole {
            return None;
        }
        self.skip(parentheses);
        let number = self.number(true);
        self.skip(parentheses);
        Some(number)
    }

    fn power(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let base = self.primary()?;
        if !self.eat("**") {
            return Ok(base);
        }
        let exponent = self.nested(Self::factor)?;
        self.node(start, ExprKind::Binary(base, Arithmetic::Power, exponent))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let mut value = self.atom()?;
        loop {
            let kind = match self.sign() {
                "(" => self.nested(|parser| parser.call(value))?,
                "[" => self.nested(|parser| parser.subscript(value))?,
                _ if self.eat(".") => ExprKind::Attribute(value, self.attribute_name()?),
                _ => return Ok(value),
            };
            value = self.node(start, kind)?;
        }
    }
}
