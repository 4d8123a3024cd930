//! Why a line was not obeyed.

use smalliron_debugger::ExpressionError;
use smalliron_vm::source::{quoted, render_unplaced};

use super::port::LONGEST_LINE;
use crate::failure::Failure;
use crate::screenshot::ScreenshotError;
use crate::state::DumpError;

#[derive(Debug, thiserror::Error)]
pub enum Mistake {
    /// The user can no longer be reached. Only this ends the shell.
    #[error(transparent)]
    Port(Failure),
    #[error(transparent)]
    Failure(#[from] Failure),
    #[error(transparent)]
    Expression(#[from] ExpressionError),
    #[error(transparent)]
    Dump(#[from] DumpError),
    #[error(transparent)]
    Screenshot(#[from] ScreenshotError),
    #[error("the line is not UTF-8 text")]
    NotUtf8,
    #[error("a line may have {LONGEST_LINE} bytes at most")]
    LineTooLong,
    #[error("a statement may have {LONGEST_LINE} bytes at most")]
    StatementTooLong,
    #[error("{} is not a language that can be typed; `!language` lists them", quoted(.0))]
    NoSuchLanguage(String),
    #[error("there is no command {}; {}", quoted(&format!("!{name}")), advice(*.near))]
    NoSuchCommand { name: String, near: Option<&'static str> },
    #[error("that is not assembly; did you mean the command `!{0}`?")]
    MissingMark(&'static str),
    /// From a command, which leaves it to the table to say how it is used.
    #[error("the arguments do not fit the command")]
    Arguments,
    #[error("the command is used like this: {0}")]
    Usage(String),
    #[error(transparent)]
    Quoting(#[from] crate::phrases::BadQuoting),
    #[error("there is no area {}; `!areas` lists them", quoted(.0))]
    NoSuchArea(String),
    #[error("from 1 to {0} can be shown at once")]
    HowMany(u64),
    #[error("there is no instruction at {0:#x}")]
    NoInstruction(u64),
    #[error("there is no source line here; `!disasm` shows the instructions")]
    NoSourceHere,
    #[error("the source has no line {0}")]
    NoSuchLine(usize),
    #[error("no file has been loaded")]
    NoFile,
    #[error(transparent)]
    Flag(#[from] smalliron_vm::FlagError),
    #[error("--{flag} takes {wanted}")]
    BadFlag { flag: &'static str, wanted: &'static str },
    #[error("no process is attached")]
    NotAttached,
    #[error("the debugger has not seen process {0} from its start; `!detach` first")]
    Attached(u32),
    #[error("the process has been killed")]
    Killed,
}

fn advice(near: Option<&str>) -> String {
    near.map_or("`!help` lists them".into(), |name| format!("did you mean `!{name}`?"))
}

impl Mistake {
    pub fn render(&self, colour: bool) -> String {
        match self {
            Mistake::Failure(failure) => failure.render(colour),
            _ => render_unplaced(None, &self.to_string(), &[], colour),
        }
    }
}

impl From<smalliron_debugger::Error> for Mistake {
    fn from(error: smalliron_debugger::Error) -> Mistake {
        Mistake::Failure(error.into())
    }
}

impl From<smalliron_vm::Error> for Mistake {
    fn from(error: smalliron_vm::Error) -> Mistake {
        Mistake::Failure(error.into())
    }
}

impl From<smalliron_node::Error> for Mistake {
    fn from(error: smalliron_node::Error) -> Mistake {
        Mistake::Failure(error.into())
    }
}
