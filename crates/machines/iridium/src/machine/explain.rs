//! Faults in words. None of this is worked out until one happens.

use smalliron_core::{Fault, Trap};

use super::{Iridium, signed};
use crate::error::Cause;
use crate::isa::{Action, Target};
use crate::layout::{HEAP, HEAP_SIZE, STACK_WORDS, integer};
use crate::meaning::RELATIVE_BASE;
use crate::values::FRAMES;

impl Iridium {
    /// The fault for a trap of the instruction at the program counter.
    pub(super) fn explain(&self, trap: Trap) -> Fault {
        let (state, value) = (self.state(), trap.value);
        let (limit, data) = (state[HEAP].size(), self.bytecode().data().len());
        let action = self.bytecode().instruction_at(state.pc).map(|it| it.form().action);
        let (name, message) = match Cause::of(trap) {
            Cause::IllegalOpcode if action == Some(Action::Illegal) => {
                ("IllegalOpcode", "the program reached `igl`, which always faults".into())
            }
            Cause::IllegalOpcode => {
                ("IllegalOpcode", format!("there is no instruction with opcode {value}"))
            }
            Cause::BadRegister => {
                ("BadRegister", format!("there is no register ${value}; the last is $31"))
            }
            Cause::StackUnderflow if action == Some(Action::Return) => (
                "StackUnderflow",
                "the stack is empty, so there is no call to return from; is a `hlt` missing before \
                 this routine?"
                    .into(),
            ),
            Cause::StackUnderflow => {
                ("StackUnderflow", "the stack is empty; does every `pop` have its `push`?".into())
            }
            Cause::StackOverflow => (
                "StackOverflow",
                format!(
                    "the stack is full, at {STACK_WORDS} words; does a recursion never end, or a \
                     loop push more than it pops?"
                ),
            ),
            Cause::BadJump if action.is_none() && value == self.bytecode().last_target() => {
                ("BadJump", "the typed code ends here, so there is nothing more to run".into())
            }
            Cause::BadJump => ("BadJump", self.explain_jump(signed(value))),
            Cause::DivideByZero => {
                ("DivideByZero", format!("cannot divide {} by zero", signed(value)))
            }
            Cause::OutsideHeap if signed(value) < 0 => (
                "BadAddress",
                format!(
                    "the heap address {} is negative; `loadm` takes the address second, and `setm` \
                     takes it first",
                    signed(value)
                ),
            ),
            Cause::OutsideHeap => (
                "OutOfMemory",
                format!(
                    "the word at address {value} does not fit within the heap's limit of {limit} \
                     bytes; if the address is right, see --memory"
                ),
            ),
            Cause::HeapTooLarge => (
                "OutOfMemory",
                format!("the heap cannot grow to {value} bytes: its limit is {limit}; see --memory"),
            ),
            Cause::HeapBelowZero => (
                "BadAllocation",
                format!("cannot give back {value} bytes: the heap has only {}", state[HEAP_SIZE]),
            ),
            Cause::MissingData => (
                "MissingData",
                "this instruction reads the data, which was left out of the file; build it again \
                 from its source"
                    .into(),
            ),
            Cause::UnendedString => (
                "BadDataOffset",
                format!(
                    "no zero byte ends a string at offset {value} of the {data} bytes of data; \
                     `prts` wants the label of an `.asciiz`"
                ),
            ),
            Cause::MissingConstant => (
                "BadDataOffset",
                format!("the float at offset {value} does not lie within the {data} bytes of data"),
            ),
            Cause::CutShort => ("IllegalOpcode", "the code ends within this instruction".into()),
            Cause::FramesFull if state[FRAMES].size() == 0 => {
                ("BadValue", "there are no value registers until `vstart`".into())
            }
            Cause::FramesFull | Cause::BadValue => {
                ("BadValue", "a value or a link is not what this instruction needs".into())
            }
            Cause::UnknownService => {
                let name = self.bytecode().far_string(value).unwrap_or_default();
                let name = smalliron_source::quoted(&String::from_utf8_lossy(name));
                ("BadService", format!("the runtime has no service {name}"))
            }
            Cause::NoRuntime => ("BadService", "this machine has been given no runtime".into()),
        };
        Fault::new(name, message)
    }

    fn explain_jump(&self, wrapped_target: i64) -> String {
        const RELATIVE: &str = "distances count from the middle of the jump: 2, 6, 10 and so on";
        let (state, bytecode) = (self.state(), self.bytecode());
        let instruction = self.bytecode().instruction_at(state.pc);
        let register = instruction.and_then(|it| it.registers().first().copied());
        let distance = register.map_or(0, |number| signed(state[integer(number)]));
        let base = (state.pc + RELATIVE_BASE).cast_signed();
        let (target, hint) = match instruction.map(|it| it.form().action) {
            Some(Action::Jump(Target::Forward)) => (base + distance, RELATIVE),
            Some(Action::Jump(Target::Backward)) => (base - distance, RELATIVE),
            Some(Action::Return) => {
                (wrapped_target, "did the routine push a word that it did not pop?")
            }
            _ => (
                wrapped_target,
                "a target is an offset in the file, such as an instruction's label",
            ),
        };
        let (start, end) = (bytecode.code_start(), bytecode.code_end());
        let place = if (start..=bytecode.last_target()).contains(&target.cast_unsigned()) {
            "inside an instruction".into()
        } else {
            format!("outside the code ({start} to {end})")
        };
        format!("cannot jump to {target}, which is {place}; {hint}")
    }
}
