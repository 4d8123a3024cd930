//! Expressions, for conditions, addresses and values.

use std::fmt;

use smalliron_vm::assembler::parse_number;
use smalliron_vm::core::{RegisterKind, Width};
use smalliron_vm::source::{closest, quoted};
use smalliron_vm::{RegisterValue, Vm};

/// The most tokens in an expression, which also bounds how deeply it nests.
const MOST_TOKENS: usize = 256;
/// The binary operators, those that bind least first. Longer spellings come before their prefixes.
const LEVELS: [&[&str]; 9] = [
    &["||"],
    &["&&"],
    &["==", "!=", "<=", ">=", "<", ">"],
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const SIZES: [(&str, Width); 4] =
    [("byte", Width::W8), ("word", Width::W16), ("dword", Width::W32), ("qword", Width::W64)];

/// An expression over a machine's state.
///
/// It has numbers, `'c'`, registers, labels, `steps`, memory as `byte[address]` (or `word`, `dword`,
/// `qword`), and C's operators, except that comparisons bind less tightly than `&`, `|` and `^`.
/// Integers do not wrap, and a register has the sign that its machine gives it. A register hides a
/// label of the same name, which `@name` reaches.
#[derive(Clone, Debug)]
pub struct Expression {
    text: String,
    root: Node,
}

/// What an expression comes to.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Number {
    /// A whole number.
    Integer(i128),
    /// A float.
    Float(f64),
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum ExpressionError {
    #[error("expected {expected}, but found {found}")]
    Syntax { expected: &'static str, found: String },
    #[error("an expression may have {MOST_TOKENS} parts at most")]
    TooLong,
    #[error("there is no register or label {}{}", quoted(.name), .near.as_ref().map_or(String::new(), |it| format!("; did you mean `{it}`?")))]
    Unknown { name: String, near: Option<String> },
    #[error("there is no memory at {0:#x}")]
    NoMemory(i128),
    #[error("`{0}` has no result here: it divides by zero, overflows, or needs whole numbers")]
    Arithmetic(&'static str),
    #[error("{0} is not a whole number from 0 to 2^64 - 1")]
    NotAnAddress(String),
}

#[derive(Clone, Debug)]
enum Node {
    Literal(Number),
    Register(usize),
    Steps,
    Memory(Width, Box<Node>),
    Binary(&'static str, Box<Node>, Box<Node>),
}

impl Expression {
    /// Reads an expression, with the names that this machine and its program have.
    pub fn parse(text: &str, vm: &Vm) -> Result<Expression, ExpressionError> {
        let mut parser = Parser { rest: text, vm, tokens: 0 };
        let root = parser.level(0)?;
        match parser.rest.trim() {
            "" => Ok(Expression { text: text.trim().into(), root }),
            _ => Err(parser.expected("an operator")),
        }
    }

    /// Its value now.
    pub fn evaluate(&self, vm: &Vm) -> Result<Number, ExpressionError> {
        self.root.evaluate(vm, &vm.registers())
    }

    /// The width and address that it reads now, if it is just something like `byte[address]`.
    pub(crate) fn as_memory(&self, vm: &Vm) -> Result<Option<(Width, u64)>, ExpressionError> {
        let Node::Memory(width, address) = &self.root else { return Ok(None) };
        Ok(Some((*width, address.evaluate(vm, &vm.registers())?.as_unsigned()?)))
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Number {
    /// What a register holds.
    pub fn of(register: RegisterValue) -> Number {
        let unused = 64 - register.bits.clamp(1, 64);
        match register.kind {
            RegisterKind::Float => Number::Float(f64::from_bits(register.value)),
            RegisterKind::Signed => {
                Number::Integer(((register.value << unused).cast_signed() >> unused).into())
            }
            _ => Number::Integer(register.value.into()),
        }
    }

    /// Whether it is not zero.
    pub fn is_true(self) -> bool {
        self.as_float() != 0.0
    }

    /// As an address, a length or a count.
    pub fn as_unsigned(self) -> Result<u64, ExpressionError> {
        let whole =
            if let Number::Integer(whole) = self { u64::try_from(whole).ok() } else { None };
        whole.ok_or_else(|| ExpressionError::NotAnAddress(self.to_string()))
    }

    /// Its bit pattern in that many bits, if it fits as a signed or an unsigned number, or as a float.
    pub fn as_bits(self, bits: u32) -> Option<u64> {
        match (self, bits) {
            (Number::Float(float), 64) => Some(float.to_bits()),
            (Number::Float(float), 32) => Some((float as f32).to_bits().into()),
            (Number::Integer(whole), 1..=64) if (-1 << (bits - 1)..1 << bits).contains(&whole) => {
                Some(whole as u64 & u64::MAX >> (64 - bits))
            }
            _ => None,
        }
    }

    /// The nearest float.
    pub fn as_float(self) -> f64 {
        match self {
            Number::Integer(whole) => whole as f64,
            Number::Float(float) => float,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Integer(whole) => write!(f, "{whole}"),
            Number::Float(float) => write!(f, "{float:?}"),
        }
    }
}

impl Node {
    fn evaluate(&self, vm: &Vm, registers: &[RegisterValue]) -> Result<Number, ExpressionError> {
        Ok(match self {
            Node::Literal(number) => *number,
            Node::Register(index) => Number::of(registers[*index]),
            Node::Steps => Number::Integer(vm.steps().into()),
            Node::Memory(width, address) => {
                let address = address.evaluate(vm, registers)?.as_unsigned()?;
                let value = vm.memory().peek(*width, address);
                Number::Integer(
                    value.map_err(|_| ExpressionError::NoMemory(address.into()))?.into(),
                )
            }
            Node::Binary(operator, left, right) => {
                let left = left.evaluate(vm, registers)?;
                match (*operator, left.is_true()) {
                    ("&&", false) | ("||", true) => Number::Integer(left.is_true().into()),
                    _ => apply(operator, left, right.evaluate(vm, registers)?)
                        .ok_or(ExpressionError::Arithmetic(operator))?,
                }
            }
        })
    }
}

fn apply(operator: &str, left: Number, right: Number) -> Option<Number> {
    use Number::{Float, Integer};
    let (left, right) = match (left, right) {
        (Integer(_), Integer(_)) => (left, right),
        _ => (Float(left.as_float()), Float(right.as_float())),
    };
    Some(match (operator, left, right) {
        ("&&" | "||", ..) => Integer(right.is_true().into()),
        ("==", ..) => Integer((left == right).into()),
        ("!=", ..) => Integer((left != right).into()),
        ("<", ..) => Integer((left < right).into()),
        ("<=", ..) => Integer((left <= right).into()),
        (">", ..) => Integer((left > right).into()),
        (">=", ..) => Integer((left >= right).into()),
        ("+", Float(a), Float(b)) => Float(a + b),
        ("-", Float(a), Float(b)) => Float(a - b),
        ("*", Float(a), Float(b)) => Float(a * b),
        ("/", Float(a), Float(b)) => Float(a / b),
        (_, Integer(a), Integer(b)) => Integer(match operator {
            "+" => a.checked_add(b)?,
            "-" => a.checked_sub(b)?,
            "*" => a.checked_mul(b)?,
            "/" => a.checked_div(b)?,
            "%" => a.checked_rem(b)?,
            "<<" => a.checked_mul(2i128.checked_pow(b.try_into().ok()?)?)?,
            ">>" => a.checked_shr(b.try_into().ok()?)?,
            "&" => a & b,
            "|" => a | b,
            _ => a ^ b,
        }),
        _ => return None,
    })
}

struct Parser<'a> {
    rest: &'a str,
    vm: &'a Vm,
    tokens: usize,
}

impl<'a> Parser<'a> {
    fn expected(&self, expected: &'static str) -> ExpressionError {
        let found = self.rest.split_whitespace().next().map_or("the end".into(), quoted);
        ExpressionError::Syntax { expected, found }
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn close(&mut self, bracket: &'static str) -> Result<(), ExpressionError> {
        if self.take(&bracket[1..2]) { Ok(()) } else { Err(self.expected(bracket)) }
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let in_word = |character: char| character.is_alphanumeric() || "_.".contains(character);
        let (word, rest) = rest.split_at(rest.find(|it| !in_word(it)).unwrap_or(rest.len()));
        self.rest = rest;
        word
    }

    fn level(&mut self, level: usize) -> Result<Node, ExpressionError> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let mut node = self.level(level + 1)?;
        loop {
            let all = LEVELS.iter().flat_map(|operators| operators.iter());
            let ahead =
                all.filter(|it| self.rest.trim_start().starts_with(**it)).max_by_key(|it| it.len());
            let Some(&operator) = ahead.filter(|it| operators.contains(it)) else {
                return Ok(node);
            };
            self.take(operator);
            node = Node::Binary(operator, node.into(), self.level(level + 1)?.into());
        }
    }

    fn operand(&mut self) -> Result<Node, ExpressionError> {
        self.tokens += 1;
        if self.tokens > MOST_TOKENS {
            return Err(ExpressionError::TooLong);
        }
        for (symbol, operator, other) in [("-", "-", 0), ("~", "^", -1), ("!", "==", 0)] {
            if self.take(symbol) {
                let other = Node::Literal(Number::Integer(other));
                return Ok(Node::Binary(operator, other.into(), self.operand()?.into()));
            }
        }
        if self.take("(") {
            let inner = self.level(0)?;
            return self.close("`)`").map(|()| inner);
        }
        if self.take("'") {
            let mut characters = self.rest.chars();
            let character = characters.next().ok_or_else(|| self.expected("a character"))?;
            self.rest = characters.as_str();
            return self
                .close("`'`")
                .map(|()| Node::Literal(Number::Integer(u32::from(character).into())));
        }
        let (only_label, before) = (self.take("@"), self.rest);
        let word = self.word();
        let size =
            SIZES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word) || word.is_empty());
        if let Some(&(_, width)) = size.filter(|_| !only_label && self.take("[")) {
            let address = self.level(0)?;
            return self.close("`]`").map(|()| Node::Memory(width, address.into()));
        }
        let float =
            || word.parse().ok().filter(|_| word.starts_with(|it: char| it.is_ascii_digit()));
        let number = parse_number(word)
            .ok()
            .map(|it| Number::Integer(it.into()))
            .or_else(|| float().map(Number::Float));
        match number.filter(|_| !only_label) {
            Some(number) => Ok(Node::Literal(number)),
            None if word.is_empty() => {
                self.rest = before;
                Err(self.expected("a number, a register or a label"))
            }
            None => self.name(word, only_label),
        }
    }

    fn name(&self, name: &str, only_label: bool) -> Result<Node, ExpressionError> {
        let registers = self.vm.registers();
        let register = registers.iter().position(|it| it.name.eq_ignore_ascii_case(name));
        if let Some(index) = register.filter(|_| !only_label) {
            return Ok(Node::Register(index));
        }
        if let Some(address) = crate::place::label_address(self.vm, name) {
            return Ok(Node::Literal(Number::Integer(address.into())));
        }
        match name {
            "steps" => Ok(Node::Steps),
            "pc" if let Some(index) =
                registers.iter().position(|it| it.kind == RegisterKind::Pc) =>
            {
                Ok(Node::Register(index))
            }
            _ => {
                let labels = self.vm.program().debug_info().labels().map(|(name, _)| name);
                let near = closest(name, labels.chain(registers.iter().map(|it| it.name)));
                Err(ExpressionError::Unknown { name: name.into(), near: near.map(Into::into) })
            }
        }
    }
}
