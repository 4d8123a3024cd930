//! The computer around the instructions: halting, input and output, giving memory back, the
//! runtime, and faults.

mod areas;
mod explain;
mod idle;
mod inspect;
mod post;

use std::collections::VecDeque;

use smalliron_core::{
    Decoded, Io, Location, Machine, Memory, Processor, SharedCode, State, Stop, Trap, Width,
    WithHelper,
};

use self::idle::Idle;
use crate::bytecode::Bytecode;
use crate::error::Cause;
use crate::isa::{Action, ValueAction, Written};
use crate::layout::{FIRST_HEAP_SIZE, HEAP, HEAP_SIZE, STACK, STACK_WORDS, WORD_BYTES};
use crate::meaning::{IridiumIsa, Prepared, Setup};
use crate::runtime::{Instance, Request};

/// An Iridium computer.
#[derive(Clone)]
pub struct Iridium {
    processor: Processor<IridiumIsa>,
    /// Whether a debugger has given it bytecode of its own.
    is_edited: bool,
    /// Made when an instruction first needs it.
    runtime: Option<Box<dyn Instance>>,
    /// The instruction that the runtime is busy with.
    unfinished: Option<Decoded<Prepared>>,
    /// What the host has given and `getb` has not yet taken.
    input: VecDeque<u8>,
    /// What has been taken out of the memories, from `shrink` until they are next needed.
    idle: Option<Box<Idle>>,
}

impl Iridium {
    /// A machine at the program's first instruction.
    pub(crate) fn boot(code: &SharedCode<IridiumIsa>) -> Iridium {
        let mut state = State::default();
        state.pc = code.isa().bytecode.code_start();
        state[HEAP] = Memory::new(code.isa().setup.heap_limit);
        state[HEAP_SIZE] = FIRST_HEAP_SIZE;
        state[STACK] = Memory::new(STACK_WORDS * WORD_BYTES);
        Iridium {
            processor: Processor::new(code, state),
            is_edited: false,
            runtime: None,
            unfinished: None,
            input: VecDeque::new(),
            idle: None,
        }
    }

    /// The program that it runs, with its read-only data.
    pub fn bytecode(&self) -> &Bytecode {
        &self.processor.isa().bytecode
    }

    fn state(&self) -> &State {
        let state = &self.processor.state;
        self.idle.as_ref().map_or(state, |idle| idle.view(state))
    }

    /// Whatever changes a memory from outside a run comes through here.
    fn state_mut(&mut self) -> &mut State {
        if let Some(idle) = self.idle.take() {
            idle.unpack(&mut self.processor.state);
        }
        &mut self.processor.state
    }

    fn replace_bytecode(&mut self, bytecode: Bytecode) {
        self.processor.replace_isa(IridiumIsa::new(bytecode, self.processor.isa().setup));
        self.is_edited = true;
    }

    fn print(&self, offset: u64, io: &mut Io) -> Result<(), Trap> {
        let text = self.bytecode().string(offset as u16);
        io.write(text.ok_or(Trap::new(Cause::UnendedString, offset))?);
        Ok(())
    }

    fn read_byte(&mut self, io: &mut Io) -> Result<i32, Stop> {
        if self.input.is_empty() {
            self.input.extend(io.read()?.unwrap_or_default());
        }
        Ok(self.input.pop_front().map_or(-1, i32::from))
    }

    fn ask_runtime(
        &mut self,
        action: ValueAction,
        it: &Decoded<Prepared>,
        io: &mut Io,
    ) -> Result<(), Stop> {
        let Setup { runtime: Some(runtime), stress, .. } = self.processor.isa().setup else {
            return Err(self.explain(Trap::new(Cause::NoRuntime, 0)).into());
        };
        let (isa, state) = self.processor.parts();
        let Prepared { bytes, number, second, .. } = it.instruction;
        let request = Request { action, bytes, words: [number as u32, second], at: it.at };
        let runtime = self.runtime.get_or_insert_with(|| runtime.instance(stress));
        let outcome = runtime.perform(&request, state, &isa.bytecode, io);
        self.unfinished = runtime.is_busy().then_some(*it);
        outcome
    }

    fn give_back(&mut self, bytes: u64, io: &mut Io) -> Result<(), Trap> {
        let size = self.state()[HEAP_SIZE].checked_sub(bytes);
        io.spend(self.resize_heap(size.ok_or(Trap::new(Cause::HeapBelowZero, bytes))?));
        Ok(())
    }

    /// Clears any bytes that the heap loses, and returns how many it had to look at.
    fn resize_heap(&mut self, size: u64) -> u64 {
        const PAGE: usize = 4096;
        let state = self.state_mut();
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
        self.idle.iter_mut().for_each(|idle| idle.forget_view());
        &mut self.processor
    }

    fn processor_and_helper(&mut self) -> WithHelper<'_, IridiumIsa> {
        self.state_mut();
        (&mut self.processor, self.runtime.as_deref_mut().map(|runtime| runtime as _))
    }

    fn perform(&mut self, decoded: &Decoded<Prepared>, io: &mut Io) -> Result<(), Stop> {
        let Prepared { form, registers: [a, b, _], bytes, number, .. } = decoded.instruction;
        let (first, second) = (self.state()[a], self.state()[b]);
        let mut outcome = Ok(());
        match form.action {
            Action::Value(action) => return self.ask_runtime(action, decoded, io),
            Action::Halt => return Err(Stop::Halted),
            Action::Print => outcome = self.print(number, io),
            Action::Allocate => outcome = self.give_back(signed(first).unsigned_abs(), io),
            Action::ToInteger => self.processor.state[a] = unsigned(f64::from_bits(second) as i32),
            Action::ReadByte => self.processor.state[a] = unsigned(self.read_byte(io)?),
            Action::Post => self.post(bytes[0], bytes[1], io)?,
            Action::Write(Written::Byte) => io.write(&[first as u8]),
            Action::Write(Written::Integer) => io.write(signed(first).to_string().as_bytes()),
            Action::Write(Written::Float) => {
                io.write(format!("{:?}", f64::from_bits(first)).as_bytes())
            }
            _ => unreachable!("`{}` is never deferred", form.mnemonic),
        }
        outcome.map_err(|trap| self.explain(trap))?;
        self.processor.state.pc = decoded.at.next;
        Ok(())
    }

    fn unfinished(&self) -> Option<Decoded<Prepared>> {
        self.unfinished
    }

    fn trap(&mut self, trap: Trap, at: Option<Location>) -> Result<(), Stop> {
        if let (Cause::FramesFull, Some(runtime), Some(_)) =
            (Cause::of(trap), &mut self.runtime, at)
        {
            let (isa, state) = self.processor.parts();
            return runtime.overflow(state, &isa.bytecode);
        }
        Err(self.explain(trap).into())
    }

    fn has_finished(&self) -> bool {
        self.processor.state.pc == self.bytecode().code_end()
    }

    fn shrink(&mut self) {
        self.input.shrink_to_fit();
        self.runtime.iter_mut().for_each(|runtime| runtime.shrink());
        let state = &mut self.processor.state;
        self.idle.get_or_insert_with(|| Box::new(Idle::pack(state))).forget_view();
    }
}

/// The number in an integer register.
fn signed(bits: u64) -> i64 {
    Width::W32.sign_extend(bits)
}

fn unsigned(number: i32) -> u64 {
    number.cast_unsigned().into()
}
