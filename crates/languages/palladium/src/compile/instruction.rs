//! Instructions, before the cells have their numbers.

use std::rc::Rc;

use smalliron_source::Span;

use crate::contract::FunctionInfo;

/// A value register.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Register(pub usize);

impl Register {
    pub fn plus(self, count: usize) -> Register {
        Register(self.0 + count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    /// The names of attributes come first, which keeps the classes' tables short.
    Name(usize),
    Other(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label(pub usize);

#[derive(Clone, Debug)]
pub enum Operand {
    Register(Register),
    Byte(usize),
    Word(i64),
    Float(f64),
    Cell(Cell),
    Label(Label),
    /// A string in the data.
    Text(Rc<str>),
    /// The [`FunctionInfo`] of the function that it is in.
    Info,
}

impl From<Register> for Operand {
    fn from(register: Register) -> Self {
        Operand::Register(register)
    }
}

impl From<Cell> for Operand {
    fn from(cell: Cell) -> Self {
        Operand::Cell(cell)
    }
}

impl From<Label> for Operand {
    fn from(label: Label) -> Self {
        Operand::Label(label)
    }
}

pub enum Line {
    Label(Label),
    Instruction { mnemonic: &'static str, operands: Vec<Operand>, origin: Option<Span> },
}

impl Line {
    pub fn bytes(&self) -> u64 {
        let long = |operand: &Operand| match operand {
            Operand::Register(_) | Operand::Byte(_) => 0,
            Operand::Float(_) => 8,
            _ => 4,
        };
        match self {
            Line::Label(_) => 0,
            Line::Instruction { operands, .. } => 4 + operands.iter().map(long).sum::<u64>(),
        }
    }
}

/// The code of one function.
pub struct Chunk {
    pub module: usize,
    pub lines: Vec<Line>,
    /// Its lines and its module's cell are filled in when it is written.
    pub info: FunctionInfo,
}

/// Adds an instruction to a generator. Registers, cells and labels stand for themselves.
macro_rules! emit {
    ($generator:expr, $mnemonic:expr $(, $operand:expr)*) => {{
        let operands = vec![$($crate::compile::instruction::Operand::from($operand)),*];
        $generator.add($mnemonic, operands)
    }};
}

pub(super) use emit;
