//! Expressions, by precedence climbing.

use super::parser::Parser;
use super::{Binary, Expr, ExprKind, Unary};
use crate::limits::MOST_NESTING;
use crate::report::Checked;
use crate::tokens::{Kind, Place};
use crate::typed::{Arithmetic, Relation};

/// A binary operator and how tightly it binds.
fn binary_operator(sign: &str) -> Option<(Binary, u8)> {
    let operator = match sign {
        "||" => Binary::Or,
        "&&" => Binary::And,
        _ => (Arithmetic::spelled(sign).map(Binary::Arithmetic))
            .or(Relation::spelled(sign).map(Binary::Compare))?,
    };
    let tightness = match sign {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | "<=" | ">" | ">=" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        _ => 10,
    };
    Some((operator, tightness))
}

fn step_of(sign: &str) -> Arithmetic {
    if sign == "++" { Arithmetic::Add } else { Arithmetic::Subtract }
}

impl<'a> Parser<'a, '_> {
    /// A node for the tokens from `start` to the last one taken.
    fn node(&mut self, start: Place, kind: ExprKind<'a>) -> Checked<Expr<'a>> {
        let height = kind.height();
        if height > MOST_NESTING {
            return Err(self.too_deep(self.previous()));
        }
        Ok(Expr { kind: Box::new(kind), place: self.since(start), height })
    }

    pub fn expression(&mut self) -> Checked<Expr<'a>> {
        let mut left = self.assignment()?;
        while self.sign() == "," {
            let (operator, right) = (self.advance(), self.assignment()?);
            left = self.node(left.place, ExprKind::Binary(Binary::Comma, operator, left, right))?;
        }
        Ok(left)
    }

    pub fn assignment(&mut self) -> Checked<Expr<'a>> {
        let target = self.conditional()?;
        let operation = match self.sign().strip_suffix('=') {
            None => return Ok(target),
            Some(rest) => Arithmetic::spelled(rest),
        };
        let (operator, value) = (self.advance(), self.nested(Self::assignment)?);
        self.node(target.place, ExprKind::Assign(operation, operator, target, value))
    }

    fn conditional(&mut self) -> Checked<Expr<'a>> {
        let test = self.binary(0)?;
        if !self.eat("?") {
            return Ok(test);
        }
        let yes = self.nested(Self::expression)?;
        self.expect(":")?;
        let no = self.nested(Self::conditional)?;
        self.node(test.place, ExprKind::Conditional(test, yes, no))
    }

    /// Takes the operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Checked<Expr<'a>> {
        let mut left = self.unary()?;
        while let Some((operator, tightness)) = binary_operator(self.sign())
            && tightness > floor
        {
            let (place, right) = (self.advance(), self.nested(|it| it.binary(tightness))?);
            left = self.node(left.place, ExprKind::Binary(operator, place, left, right))?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Checked<Expr<'a>> {
        let start = self.here();
        let kind = match self.sign() {
            "+" => ExprKind::Unary(Unary::Plus, self.after_prefix()?),
            "-" => ExprKind::Unary(Unary::Minus, self.after_prefix()?),
            "~" => ExprKind::Unary(Unary::Complement, self.after_prefix()?),
            "!" => ExprKind::Unary(Unary::Not, self.after_prefix()?),
            "*" => ExprKind::Unary(Unary::Dereference, self.after_prefix()?),
            "&" => ExprKind::Unary(Unary::AddressOf, self.after_prefix()?),
            sign @ ("++" | "--") => ExprKind::Step {
                by: step_of(sign),
                is_postfix: false,
                target: self.after_prefix()?,
            },
            "sizeof" if *self.ahead(1) == Kind::Fixed("(") && self.starts_type(self.ahead(2)) => {
                self.advance();
                ExprKind::SizeOfType(self.parenthesised_type()?)
            }
            "sizeof" => ExprKind::SizeOf(self.after_prefix()?),
            "(" if self.starts_type(self.ahead(1)) => {
                ExprKind::Cast(self.parenthesised_type()?, self.nested(Self::unary)?)
            }
            _ => return self.postfix(),
        };
        self.node(start, kind)
    }

    fn after_prefix(&mut self) -> Checked<Expr<'a>> {
        self.advance();
        self.nested(Self::unary)
    }

    fn parenthesised_type(&mut self) -> Checked<super::Type<'a>> {
        self.advance();
        let ty = self.whole_type(0)?;
        self.expect(")").map(|()| ty)
    }

    fn postfix(&mut self) -> Checked<Expr<'a>> {
        let (start, mut left) = (self.here(), self.primary()?);
        while let sign @ ("(" | "[" | "." | "->" | "++" | "--") = self.sign() {
            self.advance();
            let kind = match sign {
                "(" => ExprKind::Call(left, self.arguments()?),
                "[" => {
                    let index = self.nested(Self::expression)?;
                    self.expect("]")?;
                    ExprKind::Index(left, index)
                }
                "." | "->" => {
                    ExprKind::Member { owner: left, name: self.name()?, is_arrow: sign == "->" }
                }
                _ => ExprKind::Step { by: step_of(sign), is_postfix: true, target: left },
            };
            left = self.node(start, kind)?;
        }
        Ok(left)
    }

    fn arguments(&mut self) -> Checked<Vec<Expr<'a>>> {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return Err(self.unexpected("`,` or `)`"));
            }
            arguments.push(self.nested(Self::assignment)?);
        }
        Ok(arguments)
    }

    fn primary(&mut self) -> Checked<Expr<'a>> {
        let start = self.here();
        let kind = match self.peek() {
            Kind::Name(_) => ExprKind::Name(self.name()?),
            &Kind::Number(bits, ty) => {
                self.advance();
                ExprKind::Number(bits, ty)
            }
            Kind::String(_) => {
                let mut text = String::new();
                while let Kind::String(part) = self.peek() {
                    text += part;
                    self.advance();
                }
                ExprKind::String(text)
            }
            Kind::Fixed("(") => {
                self.advance();
                let inner = self.nested(Self::expression)?;
                self.expect(")")?;
                return Ok(Expr { place: self.since(start), ..inner });
            }
            _ => return Err(self.unexpected("an expression")),
        };
        self.node(start, kind)
    }
}
