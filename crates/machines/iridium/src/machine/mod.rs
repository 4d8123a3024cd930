//! The computer around the instructions: halting, output, giving memory back, and faults.

mod areas;
mod explain;
mod inspect;

use smalliron_core::{
    Decoded, Io, Location, Machine, Memory, Processor, SharedCode, State, Stop, Trap, Width,
};

use crate::bytecode::Bytecode;
use crate::error::Cause;
use crate::isa::Action;
use crate::layout::{FIRST_HEAP_SIZE, HEAP, HEAP_SIZE, STACK, STACK_WORDS, WORD_BYTES};
use crate::meaning::{IridiumIsa, Prepared};

/// An Iridium computer.
#[derive(Clone)]
pub struct Iridium {
    processor: Processor<IridiumIsa>,
    /// Whether a debugger has given it bytecode of its own.
    is_edited: bool,
}

impl Iridium {
    /// A machine at the program's first instruction.
    pub(crate) fn boot(code: &SharedCode<IridiumIsa>) -> Iridium {
        let mut state = State::default();
        state.pc = code.isa().bytecode.code_start();
        state[HEAP] = Memory::new(code.isa().heap_limit);
        state[HEAP_SIZE] = FIRST_HEAP_SIZE;
        state[STACK] = Memory::new(STACK_WORDS * WORD_BYTES);
        Iridium { processor: Processor::new(code, state), is_edited: false }
    }

    /// The program that it runs, with its read-only data.
    pub fn bytecode(&self) -> &Bytecode {
        &self.processor.isa().bytecode
    }

    fn state(&self) -> &State {
        &self.processor.state
    }

    fn replace_bytecode(&mut self, bytecode: Bytecode) {
        let heap_limit = self.processor.isa().heap_limit;
        self.processor.replace_isa(IridiumIsa { bytecode, heap_limit });
        self.is_edited = true;
    }

    fn print(&self, offset: u64, io: &mut Io) -> Result<(), Trap> {
        let text = self.bytecode().string(offset as u16);
        io.write(text.ok_or(Trap::new(Cause::UnendedString, offset))?);
        Ok(())
    }

    fn give_back(&mut self, bytes: u64, io: &mut Io) -> Result<(), Trap> {
        let size = self.state()[HEAP_SIZE].checked_sub(bytes);
        io.spend(self.resize_heap(size.ok_or(Trap::new(Cause::HeapBelowZero, bytes))?));
        Ok(())
    }

    /// Clears any bytes that the heap loses, and returns how many it had to look at.
    fn resize_heap(&mut self, size: u64) -> u64 {
        const PAGE: usize = 4096;
        let state = &mut self.processor.state;
        let old_size = std::mem::replace(&mut state[HEAP_SIZE], size);
        // What has no buffer is zero already, and a page of zeros costs the host nothing until it
        // is written.
        let buffer = state[HEAP].raw().bytes;
        let end = buffer.len().min(old_size as usize);
        let lost = buffer.get_mut(size as usize..end).unwrap_or_default();
        for page in lost.chunks_mut(PAGE).filter(|page| **page != [0; PAGE][..page.len()]) {
            page.fill(0);
        }
        lost.len() as u64
    }
}

impl Machine for Iridium {
    type Isa = IridiumIsa;

    fn processor(&mut self) -> &mut Processor<IridiumIsa> {
        &mut self.processor
    }

    fn perform(&mut self, decoded: &Decoded<Prepared>, io: &mut Io) -> Result<(), Stop> {
        let Prepared { form, registers: [a, ..], number, .. } = decoded.instruction;
        let outcome = match form.action {
            Action::Halt => return Err(Stop::Halted),
            Action::Print => self.print(number, io),
            Action::Allocate => self.give_back(signed(self.state()[a]).unsigned_abs(), io),
            _ => unreachable!("`{}` is never deferred", form.mnemonic),
        };
        outcome.map_err(|trap| self.explain(trap))?;
        self.processor.state.pc = decoded.at.next;
        Ok(())
    }

    fn trap(&mut self, trap: Trap, _: Option<Location>) -> Result<(), Stop> {
        Err(self.explain(trap).into())
    }

    fn has_finished(&self) -> bool {
        self.state().pc == self.bytecode().code_end()
    }
}

/// The number in an integer register.
fn signed(bits: u64) -> i64 {
    Width::W32.sign_extend(bits)
}
