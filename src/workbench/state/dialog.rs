//! What can lie on top of the panes.

use tui_input::Input;

use super::{Cursor, Form, Speed};
use crate::workbench::keys::Command;

pub enum Dialog {
    Help(Cursor),
    Menu(Menu),
    Prompt(Prompt),
    Form(Form),
}

pub struct Menu {
    pub title: String,
    pub choices: Vec<Choice>,
    pub at: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    Command(Command, &'static str),
    Speed(Speed),
    OtherSpeed,
}

pub struct Prompt {
    pub question: Question,
    pub input: Input,
    /// Whether the text is only an offer, which typing replaces.
    pub is_offer: bool,
    /// What was wrong with the last answer.
    pub complaint: Option<String>,
}

#[derive(Clone)]
pub enum Question {
    Step,
    Breakpoint,
    Watch,
    LastWrite,
    Register(&'static str),
    Variable,
    Bytes { area: String, address: u64 },
    Patch(u64),
    Attach { help: &'static str },
    Find,
    Evaluate,
    Clock,
    Save,
}

impl Question {
    /// Asks it, with the start of an answer.
    pub fn ask(self, start: impl Into<String>) -> Dialog {
        self.prompt(start.into(), false)
    }

    /// Asks it, with a whole answer that typing replaces.
    pub fn offer(self, answer: impl Into<String>) -> Dialog {
        self.prompt(answer.into(), true)
    }

    fn prompt(self, text: String, is_offer: bool) -> Dialog {
        Dialog::Prompt(Prompt { question: self, input: text.into(), is_offer, complaint: None })
    }

    pub fn title(&self) -> String {
        match self {
            Question::Step => "Go to step".into(),
            Question::Breakpoint => "Break at".into(),
            Question::Watch => "Watch".into(),
            Question::LastWrite => "Who last wrote".into(),
            Question::Register(name) => format!("Set {name}"),
            Question::Variable => "Set a variable".into(),
            Question::Bytes { area, address } => format!("Write to {area} at {address:#x}"),
            Question::Patch(address) => format!("Patch the instruction at {address:#x}"),
            Question::Attach { .. } => "Attach a device".into(),
            Question::Find => "Find".into(),
            Question::Evaluate => "Calculate".into(),
            Question::Clock => "Speed".into(),
            Question::Save => "Save a recording as".into(),
        }
    }

    pub fn hint(&self) -> &'static str {
        match self {
            Question::Step => "A number, or a sum such as `steps - 100`. It may lie ahead.",
            Question::Breakpoint => {
                "A label, an address, :LINE or FILE:LINE. After `if`, a condition on variables, \
                 registers, `steps` or memory, such as `byte[0x100] == 7`."
            }
            Question::Watch => {
                "A variable, a register, ADDRESS or ADDRESS:LENGTH. `if CONDITION` may follow."
            }
            Question::LastWrite => "A variable, a register, ADDRESS or ADDRESS:LENGTH.",
            Question::Register(_) | Question::Evaluate => {
                "Numbers such as 42, 0x2a or '*', variables, registers, labels and byte[ADDRESS], \
                 with C's operators."
            }
            Question::Variable => "NAME = VALUE. A part of one will do, such as `p->x` or `a[2]`.",
            Question::Bytes { .. } => "Pairs of hex digits such as `48 69`, or \"text\" in quotes.",
            Question::Patch(_) => {
                "Assembly, or pairs of hex digits. The length must stay the same."
            }
            Question::Attach { help } => help,
            Question::Find => "A label, an address, a register that holds one, :LINE or FILE:LINE.",
            Question::Clock => "Instructions a second, such as 20, 5k or 2M.",
            Question::Save => "One file with the whole run, which `iron debug` opens anywhere.",
        }
    }
}
