//! What can stop a program, and the words for it.

use smalliron_core::{Fault, FaultCode, Stop};

use super::Toy;
use crate::isa::{Action, Instruction};
use crate::layout::{SP, STACK};
use crate::rom::HEADER_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    Panic,
    InvalidOpcode,
    StackOverflow,
    StackUnderflow,
    BadSyscall,
    UnterminatedString,
    BadMetadata,
}

impl From<Problem> for FaultCode {
    fn from(problem: Problem) -> FaultCode {
        FaultCode(problem as u32)
    }
}

impl Problem {
    /// The problem that the meaning or the decoder trapped with.
    pub(super) fn with_code(code: FaultCode) -> Option<Problem> {
        use Problem::*;
        let trapped = [Panic, InvalidOpcode, StackOverflow, StackUnderflow, BadMetadata];
        trapped.into_iter().find(|&problem| code == problem.into())
    }
}

impl Toy {
    /// The fault of the instruction at the program counter, which has changed nothing.
    pub(super) fn fault(&self, problem: Problem) -> Stop {
        let (name, message) = match problem {
            Problem::Panic => ("Panic", self.panic()),
            Problem::InvalidOpcode => ("InvalidOpcode", self.invalid_opcode()),
            Problem::StackOverflow => ("StackOverflow", self.overflow()),
            Problem::StackUnderflow => ("StackUnderflow", self.underflow()),
            Problem::BadSyscall => ("BadSyscall", self.bad_syscall()),
            Problem::UnterminatedString => ("UnterminatedString", self.unterminated_string()),
            Problem::BadMetadata => ("BadMetadata", self.bad_metadata()),
        };
        Fault::new(name, message).into()
    }

    fn address(&self) -> u16 {
        self.state().pc as u16
    }

    fn is_at(&self, action: Action) -> bool {
        Instruction::decode(&self.rom().file, self.address())
            .is_ok_and(|it| it.form.action == action)
    }

    fn panic(&self) -> String {
        let pc = self.address();
        if u64::from(pc) < self.program_bytes {
            format!("the program reached `ERROR`, or a zero byte of data, at {pc:#06x}")
        } else {
            format!("the program ran past the end of its ROM, to {pc:#06x}; is a `BRK` missing?")
        }
    }

    fn invalid_opcode(&self) -> String {
        let (pc, opcode) = (self.address(), self.rom().byte(self.address()));
        let hint = if usize::from(pc) < HEADER_BYTES {
            "that is the ROM's header, so did a `RET` take a pushed value for its address?"
        } else {
            "did the program run on into data?"
        };
        format!("the byte {opcode:#04x} at {pc:#06x} is not an instruction; {hint}")
    }

    fn overflow(&self) -> String {
        let (free, size) = (self.state()[SP], self.state()[STACK].size());
        let (need, hint) = if self.is_at(Action::Call) {
            ("`JSR` needs 2 bytes", "does a recursion never end?")
        } else {
            ("`PUSH` needs 4 bytes", "is a `POP` missing?")
        };
        format!(
            "{need}, and the stack has {free} of its {size} free; {hint} If not, see --stack-size"
        )
    }

    fn underflow(&self) -> String {
        let held = self.state()[STACK].size() - self.state()[SP];
        let (need, hint) = if self.is_at(Action::Return) {
            ("`RET` needs 2 bytes", "was this routine entered without a `JSR`?")
        } else {
            ("`POP` needs 4 bytes", "is a `PUSH` missing?")
        };
        format!("{need}, and the stack holds {held}; {hint}")
    }

    fn bad_syscall(&self) -> String {
        let code = self.syscall_code();
        format!("there is no syscall {code}; `a` chooses one from 0 to 5, and `x` is its argument")
    }

    fn unterminated_string(&self) -> String {
        let space = if self.syscall_code() == 0 { "the ROM" } else { "WRAM" };
        format!("the string has no end, because there is no zero byte anywhere in {space}")
    }

    fn bad_metadata(&self) -> String {
        let pc = self.address();
        let flaw = match self.rom().byte(pc.wrapping_add(1)) {
            0 => "no second 0xff closes it".into(),
            kind => format!("{kind:#04x} follows in place of 0x00"),
        };
        format!(
            "0xff at {pc:#06x} opens a label record, but {flaw}; did the program run on into data?"
        )
    }
}
