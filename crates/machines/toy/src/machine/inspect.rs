//! The machine as tools see it.

use smalliron_core::{
    Caller, CallerKind, Inspect, InstructionSet, Interpreter, Memory, Reg, RegisterValue, State,
    Width,
};

use super::Toy;
use crate::isa::{Action, Flag, Instruction, Register};
use crate::layout::{SP, STACK, STRIDE, WRAM, named};
use crate::meaning::flags;

const CALL_BYTES: u16 = 3;

/// Where a register that people see is kept.
#[derive(Clone, Copy)]
enum Home {
    Plain(Reg),
    ProgramCounter,
    Flag(Flag),
}

const REGISTERS: [(&str, u32, Home); 10] = [
    ("a", 32, Home::Plain(named(Register::A))),
    ("x", 32, Home::Plain(named(Register::X))),
    ("y", 32, Home::Plain(named(Register::Y))),
    ("pc", 16, Home::ProgramCounter),
    ("sp", 16, Home::Plain(SP)),
    ("stride", 8, Home::Plain(STRIDE)),
    ("c", 1, Home::Flag(Flag::Carry)),
    ("z", 1, Home::Flag(Flag::Zero)),
    ("n", 1, Home::Flag(Flag::Negative)),
    ("v", 1, Home::Flag(Flag::Overflow)),
];

impl Inspect for Toy {
    fn registers(&self) -> Vec<RegisterValue> {
        let mut copy = State::default();
        copy.registers = self.state().registers;
        let ops = Interpreter::new(&mut copy, 0);
        let value = |home| match home {
            Home::Plain(register) => self.state()[register],
            Home::ProgramCounter => self.pc(),
            Home::Flag(flag) => flags::read(&ops, flag),
        };
        REGISTERS.map(|(name, bits, home)| RegisterValue { name, value: value(home), bits }).into()
    }

    /// Keeps as many low bits as the register has. `sp` cannot be set beyond the stack.
    fn set_register(&mut self, name: &str, value: u64) -> bool {
        let Some(&(_, bits, home)) = REGISTERS.iter().find(|it| it.0 == name) else { return false };
        let (state, value) = (&mut self.processor.state, value % (1 << bits));
        match home {
            Home::Plain(SP) if value > state[STACK].size() => return false,
            Home::Plain(register) => state[register] = value,
            Home::ProgramCounter => state.pc = value,
            Home::Flag(flag) => flags::write(&mut Interpreter::new(state, 0), flag, value != 0),
        }
        true
    }

    fn pc(&self) -> u64 {
        self.state().pc
    }

    fn memory(&self) -> &Memory {
        &self.state()[WRAM]
    }

    fn memory_mut(&mut self) -> &mut Memory {
        &mut self.processor.state[WRAM]
    }

    fn disassemble(&self, address: u64) -> Option<(String, u64)> {
        let address = u16::try_from(address).ok()?;
        let decoded = self.processor.isa().decode(self.state(), address.into()).ok()?;
        Some((decoded.instruction.to_string(), decoded.at.next))
    }

    /// The stack keeps no record of what was pushed, so any two bytes that point just after a
    /// `JSR` are taken for a call. A pushed value can look like one.
    fn callers(&self) -> Vec<Caller> {
        let stack = &self.state()[STACK];
        let follows_a_call = |&address: &u64| {
            let before =
                Instruction::decode(&self.rom().file, (address as u16).wrapping_sub(CALL_BYTES));
            before.is_ok_and(|it| it.form.action == Action::Call)
        };
        (self.state()[SP]..stack.size())
            .step_by(2)
            .filter_map(|offset| stack.peek(Width::W16, offset).ok())
            .filter(follows_a_call)
            .map(|return_address| Caller { return_address, kind: CallerKind::Call })
            .collect()
    }
}
