//! The computer around the instructions.

mod faults;
mod inspect;
mod syscalls;

use smalliron_core::{
    Decoded, Interpreter, Io, Limit, Location, Machine, Memory, Processor, SharedCode, State, Stop,
    Trap,
};

pub(crate) use self::faults::Problem;
use crate::isa::{Action, Flag, Instruction};
use crate::layout::{SP, SPACE_BYTES, STACK, WRAM};
use crate::meaning::{Access, Operands, ToyIsa, flags};
use crate::rom::Rom;

/// A Toy Assembly computer.
#[derive(Clone)]
pub struct Toy {
    processor: Processor<ToyIsa>,
}

impl Toy {
    /// A machine at the program's first instruction.
    pub(crate) fn boot(code: &SharedCode<ToyIsa>, stack_size: u16) -> Toy {
        let mut state = State::default();
        state[WRAM] = Memory::new(SPACE_BYTES as u64);
        state[STACK] = Memory::new(stack_size.into());
        state[SP] = stack_size.into();
        state.pc = code.isa().rom.header.entry.into();
        flags::write(&mut Interpreter::new(&mut state, 0), Flag::Zero, false);
        Toy { processor: Processor::new(code, state) }
    }

    fn state(&self) -> &State {
        &self.processor.state
    }

    fn rom(&self) -> &Rom {
        &self.processor.isa().rom
    }

    /// Carries out an instruction whose word wraps round the end of WRAM.
    fn act_bytewise(
        &mut self,
        &Decoded { instruction, at }: &Decoded<Instruction>,
    ) -> Result<(), Stop> {
        let operands = Operands { number: instruction.number.into(), access: Access::Bytewise };
        let (isa, state) = self.processor.parts();
        Interpreter::evaluate(state, at.next, |ops| {
            isa.act(ops, instruction.form.action, operands, at)
        })
        .map_err(|_| Stop::Limit(Limit::HostMemory))
    }
}

impl Machine for Toy {
    type Isa = ToyIsa;

    fn processor(&mut self) -> &mut Processor<ToyIsa> {
        &mut self.processor
    }

    fn perform(&mut self, decoded: &Decoded<Instruction>, io: &mut Io) -> Result<(), Stop> {
        match decoded.instruction.form.action {
            Action::Halt => return Err(Stop::Halted),
            Action::Syscall => self.syscall(io).map_err(|problem| self.fault(problem))?,
            Action::Pause => io.sleep(self.processor.isa().nop_delay),
            _ => self.act_bytewise(decoded)?,
        }
        self.processor.state.pc = decoded.at.next;
        Ok(())
    }

    fn trap(&mut self, trap: Trap, _: Option<Location>) -> Result<(), Stop> {
        Err(Problem::with_code(trap.code)
            .map_or(Stop::Limit(Limit::HostMemory), |it| self.fault(it)))
    }
}
