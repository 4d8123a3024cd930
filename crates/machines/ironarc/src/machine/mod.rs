//! The computer around the instructions: contexts, errors, interrupts and the device bus.

mod attach;
mod contexts;
mod explain;
mod faults;
mod inspect;
pub(crate) mod interrupts;
pub(crate) mod schedule;

use smalliron_core::{
    Decoded, Interpreter, Io, Location, Machine, Memory, Processor, SharedCode, State, Stop, Trap,
    Width,
};

pub use self::attach::AttachError;
use self::contexts::{Context, Contexts};
pub(crate) use self::faults::{Failure, Problem};
use self::interrupts::Interrupts;
use self::schedule::Schedule;
use crate::ErrorCode;
use crate::devices;
use crate::devices::System;
use crate::devices::bus::Bus;
use crate::devices::choice::DeviceChoice;
use crate::devices::input::InputStream;
use crate::format::Executable;
use crate::isa::{Action, Instruction, Register};
use crate::layout::{EBP, ERP, ESP, MEMORY, named};
use crate::meaning::{Argument, IronArcIsa, Prepared, Step};
use crate::setup::Setup;

/// An IronArc computer.
#[derive(Clone)]
pub struct IronArc {
    pub(crate) contexts: Contexts,
    pub(crate) bus: Bus,
    pub(crate) interrupts: Interrupts,
    pub(crate) input: InputStream,
    pub(crate) last_error: Option<ErrorCode>,
    /// Where a debugger may go on after the error that has stopped the machine.
    resume_at: Option<u64>,
    /// How much code a debugger has put in.
    typed_bytes: u64,
    schedule: Schedule,
    /// Where the image lies in context 0.
    image: std::ops::Range<u64>,
}

impl IronArc {
    /// A machine at the program's first instruction, or `None` if the image does not fit.
    pub(crate) fn boot(
        executable: &Executable,
        code: &SharedCode<IronArcIsa>,
        setup: &Setup,
    ) -> Option<IronArc> {
        let Setup { memory, load_address, stack_address, .. } = *setup;
        let length = executable.image.len() as u64;
        let mut state = Context::blank_state(0, memory);
        state[MEMORY].write(load_address, &executable.image).ok()?;
        let image = load_address..load_address + length;
        state[named(Register::Eax)] = length;
        state[ESP] = stack_address.unwrap_or(image.end);
        state[EBP] = state[ESP];
        state[ERP] = load_address;
        state.pc = load_address + executable.entry;
        let mut machine = IronArc {
            contexts: Contexts::new(Processor::new(code, state)),
            bus: Bus::default(),
            interrupts: Interrupts::default(),
            input: InputStream::default(),
            last_error: None,
            resume_at: None,
            typed_bytes: 0,
            schedule: setup.schedule.clone(),
            image,
        };
        machine.bus.insert(0, Box::new(System));
        for choice in [DeviceChoice::Terminal, DeviceChoice::Debugger].iter().chain(&setup.devices)
        {
            // Asking for a second of some device does nothing.
            let _ = machine.attach_boxed(choice.make());
        }
        Some(machine)
    }

    /// The current context's registers and memories.
    pub(crate) fn state(&self) -> &State {
        &self.contexts.current.processor.state
    }

    pub(crate) fn state_mut(&mut self) -> &mut State {
        &mut self.contexts.current.processor.state
    }

    pub(crate) fn isa(&self) -> &IronArcIsa {
        self.contexts.current.processor.isa()
    }

    /// Context 0's memory, which has the devices' windows in it.
    pub(crate) fn system_memory(&mut self) -> &mut Memory {
        &mut self.contexts.system_mut().processor.state[MEMORY]
    }

    /// Runs a piece of the instructions' meaning in the current context.
    fn evaluate<T>(
        &mut self,
        at: Location,
        meaning: impl FnOnce(&mut Step<Interpreter>) -> Result<T, smalliron_core::Ended>,
    ) -> Result<T, Trap> {
        let (isa, state) = self.contexts.current.processor.parts();
        Interpreter::evaluate(state, at.next, |ops| meaning(&mut Step::new(isa, ops, at.next)))
    }

    /// Carries out a deferred instruction, with the program counter already past it.
    fn carry_out(&mut self, decoded: &Decoded<Prepared>, io: &mut Io) -> Result<(), Failure> {
        let (Instruction { form, operands, .. }, at) =
            (decoded.instruction.instruction, decoded.at);
        let [first, second, third] = &operands;
        match form.action {
            Action::End => Err(Stop::Halted.into()),
            Action::Return => self.return_from_handler(at),
            Action::Context(action) => self.context_instruction(action, operands, at, io),
            Action::HardwareCall => {
                let name = self.evaluate(at, |step| first.address(step))?;
                devices::call::dispatch(self, name, io)
            }
            Action::MoveBytes => {
                let (from, to, length) = self.evaluate(at, |step| {
                    Ok((
                        first.address(step)?,
                        second.address(step)?,
                        third.value(step, Width::W32)?,
                    ))
                })?;
                self.state_mut()[MEMORY].copy(from, to, length)?;
                io.spend(length);
                Ok(())
            }
            _ => unreachable!("`{}` is never deferred", form.mnemonic),
        }
    }
}

impl Machine for IronArc {
    type Isa = IronArcIsa;

    fn processor(&mut self) -> &mut Processor<IronArcIsa> {
        &mut self.contexts.current.processor
    }

    fn perform(&mut self, decoded: &Decoded<Prepared>, io: &mut Io) -> Result<(), Stop> {
        let at = decoded.at;
        self.state_mut().pc = at.next;
        match self.carry_out(decoded, io) {
            Ok(()) => Ok(()),
            Err(Failure::Stop(Stop::Halted)) => Err(Stop::Halted),
            Err(failure) => {
                self.state_mut().pc = at.pc;
                self.fail(failure, at.next)
            }
        }
    }

    fn trap(&mut self, trap: Trap, at: Option<Location>) -> Result<(), Stop> {
        match at {
            Some(at) => self.fail(trap.into(), at.next),
            None => Err(self.stop_for(Problem::Undecodable(trap))),
        }
    }

    fn prepare(&mut self, io: &mut Io) -> Result<u64, Stop> {
        self.wake_devices(io)?;
        self.follow_schedule();
        self.enter_interrupt()?;
        let to_next_wake = self.bus.start_counting(!self.interrupts.in_progress());
        Ok(to_next_wake.min(self.schedule.steps_to_next()))
    }

    fn shrink(&mut self) {
        self.state_mut().spaces.iter_mut().for_each(Memory::trim);
    }

    fn elapse(&mut self, steps: u64) {
        self.bus.count(steps);
        self.schedule.count(steps);
    }
}
