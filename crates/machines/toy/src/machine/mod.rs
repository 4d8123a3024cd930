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

/// Where typed code starts in the ROM, unless the program reaches that far.
const TYPED_START: u64 = 0xF000;

/// A Toy Assembly computer.
#[derive(Clone)]
pub struct Toy {
    processor: Processor<ToyIsa>,
    /// The length of the ROM as it was loaded.
    program_bytes: u64,
    /// Where the next code that is typed into a debugger goes.
    typed_end: u64,
    /// Whether a debugger has given it a ROM of its own.
    is_edited: bool,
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
        let program_bytes = code.isa().rom.file.len() as u64;
        // A zero stays after the program, to end its last string or stop it running on.
        let typed_end = TYPED_START.max(program_bytes + 1);
        Toy { processor: Processor::new(code, state), program_bytes, typed_end, is_edited: false }
    }

    fn state(&self) -> &State {
        &self.processor.state
    }

    fn rom(&self) -> &Rom {
        &self.processor.isa().rom
    }

    fn write_rom(&mut self, address: u64, bytes: &[u8]) -> bool {
        let Some(rom) = self.rom().patched(address, bytes) else { return false };
        let nop_delay = self.processor.isa().nop_delay;
        self.processor.replace_isa(ToyIsa { rom, nop_delay });
        self.is_edited = true;
        true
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
