//! The computer around the instructions: its start, and its two ways to stop.

mod inspect;
mod room;

use std::ops::Range;

use smalliron_core::{
    Decoded, Fault, Inspect, Io, Location, Machine, Memory, OutOfRange, Processor, SharedCode,
    State, Stop, Trap,
};

use crate::format::Executable;
use crate::isa::{Action, Instruction};
use crate::meaning::{B32Isa, DIFFERENCE, MEMORY, NEVER_COMPARED};
use crate::{MEMORY_BYTES, screen};

/// A B32 computer.
#[derive(Clone)]
pub struct B32 {
    processor: Processor<B32Isa>,
    program: Executable,
    screen_bases: Vec<u16>,
    /// The code that was typed into a debugger.
    typed: Option<Range<u64>>,
}

impl B32 {
    /// A machine at the program's first instruction. Only a host without memory makes this fail.
    pub(crate) fn boot(
        program: &Executable,
        code: &SharedCode<B32Isa>,
        second_screen: Option<u16>,
    ) -> Result<B32, OutOfRange> {
        let screen_bases: Vec<u16> =
            [screen::FIRST_BASE].into_iter().chain(second_screen).collect();
        let mut state = State::default();
        state[MEMORY] = Memory::new(MEMORY_BYTES as u64);
        for &base in &screen_bases {
            screen::blank(&mut state[MEMORY], base)?;
        }
        state[MEMORY].write(program.origin.into(), &program.image)?;
        state[DIFFERENCE] = NEVER_COMPARED;
        state.pc = program.entry.into();
        let processor = Processor::new(code, state);
        Ok(B32 { processor, program: program.clone(), screen_bases, typed: None })
    }

    /// The likeliest reason why the byte at the program counter is no opcode.
    fn cause_of_invalid(&self, byte: u8) -> &'static str {
        let image = &self.program.image;
        if self.typed.as_ref().is_some_and(|typed| typed.end == self.pc()) {
            return "the typed code ends here, so there is nothing more to run";
        }
        let Some(offset) = self.program.offset_of(self.pc()) else {
            return "it lies outside the program: a jump went astray, or no `END` was reached";
        };
        let before = offset.checked_sub(2).and_then(|start| Instruction::decode(&image[start..]));
        match before.map(|it| it.form.action) {
            _ if image[offset] != byte => "the program has overwritten it: check `x` at each `STA`",
            Some(Action::Add(_)) if byte == 0 => {
                "the original assembler left a stray $00 after `ADDA` and `ADDB`: build the \
                 source again"
            }
            _ => "the program has run into data, or jumped into the middle of an instruction",
        }
    }
}

impl Machine for B32 {
    type Isa = B32Isa;

    fn processor(&mut self) -> &mut Processor<B32Isa> {
        &mut self.processor
    }

    /// Only `END` is deferred.
    fn perform(&mut self, end: &Decoded<Instruction>, _: &mut Io) -> Result<(), Stop> {
        self.processor.state.pc = end.at.next;
        Err(Stop::Halted)
    }

    fn trap(&mut self, trap: Trap, _: Option<Location>) -> Result<(), Stop> {
        let (pc, byte) = (self.pc(), trap.value as u8);
        let cause = self.cause_of_invalid(byte);
        let message = format!("the byte ${byte:02X} at ${pc:04X} is not an instruction; {cause}");
        Err(Fault::new("InvalidOpcode", message).into())
    }
}
