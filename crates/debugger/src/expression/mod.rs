//! Expressions, for conditions, addresses and values.

mod number;
mod parser;
mod values;

use std::fmt;

use smalliron_vm::core::{Plain, Width};
use smalliron_vm::source::quoted;
use smalliron_vm::{RegisterValue, Vm};

pub use self::number::Number;
use self::number::apply;
use self::parser::MOST_TOKENS;
pub(crate) use self::parser::find_register;
use crate::Call;
use crate::dynamic::{self, Value};
use crate::object::Object;

/// An expression over a machine's state.
///
/// It has numbers, `'c'`, registers, labels, `steps`, memory as `byte[address]` (or `word`, `dword`,
/// `qword`), and C's operators, except that comparisons bind less tightly than `&`, `|` and `^`.
/// Integers do not wrap, and a register has the sign that its machine gives it. A register hides a
/// label of the same name, which `@name` reaches.
///
/// A compiled language's variables hide both, and have `.`, `->`, `[]`, `*` and `&`. A dynamic
/// language also has `and`, `or`, `not`, its own constants, and strings to compare or use as keys.
#[derive(Clone, Debug)]
pub struct Expression {
    text: String,
    root: Node,
    /// The call whose names it means, unless that is whichever is innermost.
    call: Option<Call>,
}

const MEMORY_ADVICE: &str = "memory is `byte[ADDRESS]`, or `word`, `dword` or `qword`";

/// The machine as one call sees it.
struct View {
    call: Call,
    registers: Vec<RegisterValue>,
}

/// Why an expression has no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum ExpressionError {
    #[error("expected {expected}, but found {found}")]
    Syntax { expected: &'static str, found: String },
    #[error("an expression may have {MOST_TOKENS} parts at most")]
    TooLong,
    #[error("there is no register, label or variable {}{}", quoted(.name), .near.as_ref().map_or(String::new(), |it| format!("; did you mean `{it}`?")))]
    Unknown { name: String, near: Option<String> },
    #[error("there is no memory at {0:#x}")]
    NoMemory(i128),
    #[error("`{0}` has no result here: it divides by zero, overflows, or needs whole numbers")]
    Arithmetic(&'static str),
    #[error("{0} is not a whole number from 0 to 2^64 - 1")]
    NotAnAddress(String),
    #[error("no variable {} is in scope here", quoted(.0))]
    OutOfScope(String),
    #[error("a value of type `{type_name}` {what}")]
    WrongType { type_name: String, what: &'static str },
    #[error("`{type_name}` has no member {}", quoted(.name))]
    NoMember { type_name: String, name: String },
    #[error("that `{type_name}` has no {part}")]
    NoPart { type_name: String, part: String },
    #[error("only numbers and strings can be compared by their values")]
    Incomparable,
    #[error("it is kept in the register `{0}`, and so has no address")]
    InRegister(&'static str),
    #[error(
        "only a variable, or a part of one, has members, elements or an address; {MEMORY_ADVICE}"
    )]
    NotAVariable,
    #[error("{} means nothing here; {MEMORY_ADVICE}", quoted(&format!("{}:", .0)))]
    Prefix(String),
}

#[derive(Clone, Debug)]
enum Node {
    Literal(Number),
    Text(String),
    Register(usize),
    Steps,
    Not(Box<Node>),
    Memory(Width, Box<Node>),
    Binary(&'static str, Box<Node>, Box<Node>),
    /// Which variable that is depends on where the machine is.
    Variable(String),
    Member(Box<Node>, String),
    Element(Box<Node>, Box<Node>),
    AddressOf(Box<Node>),
}

impl Expression {
    /// Reads an expression, with the names that this machine and its program have.
    pub fn parse(text: &str, vm: &Vm) -> Result<Expression, ExpressionError> {
        Ok(Expression { text: text.trim().into(), root: parser::parse(text, vm)?, call: None })
    }

    /// Has its names mean what they do in that call.
    pub(crate) fn in_call(self, call: Call) -> Expression {
        Expression { call: Some(call), ..self }
    }

    fn view(&self, vm: &Vm) -> View {
        let call = self.call.unwrap_or_else(|| Call::innermost(vm));
        View { call, registers: call.registers(vm) }
    }

    /// Its value now.
    pub fn evaluate(&self, vm: &Vm) -> Result<Number, ExpressionError> {
        self.root.evaluate(vm, &self.view(vm))
    }

    /// Whether it lets a breakpoint stop the run: if it is true, or has no value.
    pub(crate) fn allows_a_stop(&self, vm: &Vm) -> bool {
        self.root.is_true(vm, &self.view(vm)).unwrap_or(true)
    }

    /// The value of a dynamic language that it names, if that is what it does.
    pub(crate) fn as_value<'a>(&self, vm: &'a Vm) -> Result<Option<Value<'a>>, ExpressionError> {
        self.root.is_value(vm).then(|| self.root.value(vm, &self.view(vm))).transpose()
    }

    /// Its value now, which need not be a number.
    pub(crate) fn as_plain(&self, vm: &Vm) -> Result<Plain, ExpressionError> {
        self.root.plain(vm, &self.view(vm))
    }

    /// The register that it names, if that is all it does.
    pub(crate) fn as_register(&self, vm: &Vm) -> Option<RegisterValue> {
        let Node::Register(index) = self.root else { return None };
        self.view(vm).registers.get(index).copied()
    }

    /// The width and address that it reads now, if it is just something like `byte[address]`.
    pub(crate) fn as_memory(&self, vm: &Vm) -> Result<Option<(Width, u64)>, ExpressionError> {
        let Node::Memory(width, address) = &self.root else { return Ok(None) };
        Ok(Some((*width, address.evaluate(vm, &self.view(vm))?.as_unsigned()?)))
    }

    /// The variable or part of one that it names, if that is what it is.
    pub(crate) fn as_object<'a>(&self, vm: &'a Vm) -> Result<Option<Object<'a>>, ExpressionError> {
        self.root.is_path().then(|| self.root.object(vm, &self.view(vm))).transpose()
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Node {
    fn is_path(&self) -> bool {
        matches!(self, Node::Variable(_) | Node::Member(..) | Node::Element(..))
    }

    fn is_value(&self, vm: &Vm) -> bool {
        self.is_path() && dynamic::is_in_use(vm)
    }

    /// The variable or part of one that this names, if it is of that kind.
    fn object<'a>(&self, vm: &'a Vm, view: &View) -> Result<Object<'a>, ExpressionError> {
        match self {
            Node::Variable(name) => Object::named(name, view.call, vm),
            Node::Member(whole, name) => whole.object(vm, view)?.member(name),
            Node::Element(whole, index) => match index.evaluate(vm, view)? {
                Number::Integer(index) => whole.object(vm, view)?.element(index),
                Number::Float(_) => Err(ExpressionError::Arithmetic("[]")),
            },
            _ => Err(ExpressionError::NotAVariable),
        }
    }

    fn is_true(&self, vm: &Vm, view: &View) -> Result<bool, ExpressionError> {
        if self.is_value(vm) {
            return self.value(vm, view)?.truth();
        }
        self.evaluate(vm, view).map(Number::is_true)
    }

    fn evaluate(&self, vm: &Vm, view: &View) -> Result<Number, ExpressionError> {
        Ok(match self {
            Node::Literal(number) => *number,
            Node::Text(text) => values::code_of_character(text)?,
            Node::Register(index) => Number::of(view.registers[*index]),
            _ if self.is_value(vm) => self.value(vm, view)?.number()?,
            Node::Variable(_) | Node::Member(..) | Node::Element(..) => {
                self.object(vm, view)?.number()?
            }
            Node::AddressOf(part) if part.is_value(vm) => {
                let type_name = part.value(vm, view)?.type_name();
                return Err(ExpressionError::WrongType {
                    type_name,
                    what: "has no lasting address",
                });
            }
            Node::AddressOf(part) => Number::Integer(part.object(vm, view)?.address()?.into()),
            Node::Not(inner) => Number::Integer((!inner.is_true(vm, view)?).into()),
            Node::Steps => Number::Integer(vm.steps().into()),
            Node::Memory(width, address) => {
                let address = address.evaluate(vm, view)?.as_unsigned()?;
                let value = vm.memory().peek(*width, address);
                Number::Integer(
                    value.map_err(|_| ExpressionError::NoMemory(address.into()))?.into(),
                )
            }
            Node::Binary(operator @ ("==" | "!="), left, right)
                if left.is_value(vm) || right.is_value(vm) =>
            {
                let is_equal = left.equals(right, vm, view)?;
                Number::Integer((is_equal == (*operator == "==")).into())
            }
            Node::Binary(operator @ ("&&" | "||"), left, right) => {
                let left = left.is_true(vm, view)?;
                let is_decided = left == (*operator == "||");
                Number::Integer(if is_decided { left } else { right.is_true(vm, view)? }.into())
            }
            Node::Binary(operator, left, right) => {
                apply(operator, left.evaluate(vm, view)?, right.evaluate(vm, view)?)
                    .ok_or(ExpressionError::Arithmetic(operator))?
            }
        })
    }
}
