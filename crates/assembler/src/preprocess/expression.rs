//! The expression of a constant: whole numbers, with C's operators.

use std::ops::RangeInclusive;

use smalliron_source::Span;

use super::budget::MOST_DEPTH;
use super::mistake::{Flaw, Mistake};
use super::scan::{Kind, Token};
use super::syntax::Syntax;
use crate::{NumberError, parse_digits};

/// What fits 64 bits, with or without a sign.
const VALUES: RangeInclusive<i128> = i64::MIN as i128..=u64::MAX as i128;

type Binary = fn(i128, i128) -> Result<i128, Mistake>;

/// Each operator, how tightly it binds, and what it does.
const OPERATORS: [(&str, u8, Binary); 10] = [
    ("|", 1, |a, b| Ok(a | b)),
    ("^", 2, |a, b| Ok(a ^ b)),
    ("&", 3, |a, b| Ok(a & b)),
    ("<<", 4, |a, b| a.checked_mul(1 << shift(b)?).ok_or(Mistake::Overflow)),
    (">>", 4, |a, b| Ok(a >> shift(b)?)),
    ("+", 5, |a, b| Ok(a + b)),
    ("-", 5, |a, b| Ok(a - b)),
    ("*", 6, |a, b| a.checked_mul(b).ok_or(Mistake::Overflow)),
    ("/", 6, |a, b| a.checked_div(b).ok_or(Mistake::DivisionByZero)),
    ("%", 6, |a, b| a.checked_rem(b).ok_or(Mistake::DivisionByZero)),
];

fn shift(count: i128) -> Result<i128, Mistake> {
    if (0..64).contains(&count) { Ok(count) } else { Err(Mistake::BadShift(count)) }
}

/// In postfix order, so that working it out needs no recursion.
#[derive(Default)]
pub(super) struct Expression(Vec<(Step, Span)>);

#[derive(Clone, Copy)]
enum Step {
    Number(i128),
    Name,
    Unary(fn(i128) -> i128),
    Binary(Binary),
}

impl Expression {
    /// Reads all the tokens. `end` is where to say that something is missing.
    pub fn parse(tokens: &[Token], end: Span, syntax: &Syntax) -> Result<Expression, Flaw> {
        let mut parser = Parser { tokens, end, syntax, steps: Vec::new() };
        parser.binary(0, 0)?;
        match parser.tokens.first() {
            Some(token) => Err((Mistake::Expected("an operator"), token.span)),
            None => Ok(Expression(parser.steps)),
        }
    }

    /// Where it names other constants.
    pub fn names(&self) -> impl Iterator<Item = Span> {
        self.0.iter().filter(|it| matches!(it.0, Step::Name)).map(|it| it.1)
    }

    /// Its value; `None` if a name has none.
    pub fn value(&self, value_of: impl Fn(Span) -> Option<i128>) -> Option<Result<i128, Flaw>> {
        let mut stack = Vec::new();
        for &(step, span) in &self.0 {
            let value = match step {
                Step::Number(value) => Ok(value),
                Step::Name => Ok(value_of(span)?),
                Step::Unary(apply) => Ok(apply(stack.pop()?)),
                Step::Binary(apply) => {
                    let right = stack.pop()?;
                    apply(stack.pop()?, right)
                }
            };
            match value {
                Ok(value) if VALUES.contains(&value) => stack.push(value),
                _ => return Some(Err((value.err().unwrap_or(Mistake::Overflow), span))),
            }
        }
        stack.pop().map(Ok)
    }
}

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    end: Span,
    syntax: &'a Syntax,
    steps: Vec<(Step, Span)>,
}

impl Parser<'_> {
    /// Passes the signs that spell `operator`, if they are next.
    fn eat(&mut self, operator: &str) -> Option<Span> {
        let (signs, rest) = self.tokens.split_at_checked(operator.len())?;
        let span = signs[0].span.to(signs[signs.len() - 1].span);
        let is_spelled = signs.iter().flat_map(|sign| sign.text.chars()).eq(operator.chars());
        (is_spelled && span.range().len() == operator.len()).then(|| {
            self.tokens = rest;
            span
        })
    }

    fn expected(&self, what: &'static str) -> Flaw {
        (Mistake::Expected(what), self.tokens.first().map_or(self.end, |token| token.span))
    }

    /// Reads operands that are joined by operators tighter than `floor`.
    fn binary(&mut self, floor: u8, depth: usize) -> Result<(), Flaw> {
        self.operand(depth)?;
        loop {
            let mut tighter = OPERATORS.iter().filter(|it| it.1 > floor);
            let found = tighter.find_map(|it| Some((it, self.eat(it.0)?)));
            let Some((&(_, binding, apply), span)) = found else { return Ok(()) };
            self.binary(binding, depth)?;
            self.steps.push((Step::Binary(apply), span));
        }
    }

    fn operand(&mut self, depth: usize) -> Result<(), Flaw> {
        let missing = self.expected("a number, a constant or `(`");
        let Some((&Token { kind, text, span }, rest)) = self.tokens.split_first() else {
            return Err(missing);
        };
        self.tokens = rest;
        let step = match (kind, text) {
            (Kind::Name, _) => Step::Name,
            (Kind::Number, _) => Step::Number(number(text, self.syntax).map_err(|it| (it, span))?),
            (Kind::String, _) => {
                Step::Number(character(text).ok_or((Mistake::BadCharacter, span))?)
            }
            (_, "(" | "-" | "~" | "+" | "#") if depth == MOST_DEPTH => {
                return Err((Mistake::ExpressionTooDeep, span));
            }
            (_, "(") => {
                self.binary(0, depth + 1)?;
                return self.eat(")").map(drop).ok_or_else(|| self.expected("an operator or `)`"));
            }
            (_, "-") => self.operand(depth + 1).map(|()| Step::Unary(|it| -it))?,
            (_, "~") => self.operand(depth + 1).map(|()| Step::Unary(|it| !it))?,
            // Where `#` starts no comment it marks a number, and may come with an argument.
            (_, "+" | "#") => return self.operand(depth + 1),
            _ => return Err(missing),
        };
        self.steps.push((step, span));
        Ok(())
    }
}

fn number(text: &str, syntax: &Syntax) -> Result<i128, Mistake> {
    let usual = [("0x", 16), ("0X", 16), ("0b", 2), ("0B", 2)];
    let mut prefixes = syntax.number_prefixes.iter().chain(&usual);
    let prefixed = prefixes.find_map(|&(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((text, 10));
    parse_digits(digits, radix).map(i128::from).map_err(|error| match error {
        NumberError::Malformed => Mistake::BadNumber,
        NumberError::TooLarge => Mistake::Overflow,
    })
}

fn character(text: &str) -> Option<i128> {
    let inside: Vec<char> = text.strip_prefix('\'')?.strip_suffix('\'')?.chars().take(3).collect();
    let character = match inside[..] {
        ['\\', 'n'] => '\n',
        ['\\', 'r'] => '\r',
        ['\\', 't'] => '\t',
        ['\\', '0'] => '\0',
        ['\\', itself @ ('\\' | '\'' | '"')] | [itself] => itself,
        _ => return None,
    };
    Some(u32::from(character).into())
}
