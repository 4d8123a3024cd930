//! The machine as tools see it.

use smalliron_core::{
    Area, ArgumentStack, Caller, CallerKind, Convention, Inspect, InstructionSet, Interpreter,
    Memory, Reg, RegisterKind, RegisterValue, Space, StackItem, State, Width,
};

use super::Toy;
use crate::isa::{Action, Flag, Instruction, Register};
use crate::layout::{
    CARRY_SIGN, EXACT_RESULT, LAST_VALUE, SP, SPACE_BYTES, STACK, STRIDE, WRAM, named,
};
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
        let kind = |home, bits| match (home, bits) {
            (Home::ProgramCounter, _) => RegisterKind::Pc,
            (_, 32) => RegisterKind::Signed,
            _ => RegisterKind::Unsigned,
        };
        let show = |(name, bits, home)| RegisterValue {
            name,
            value: value(home),
            bits,
            kind: kind(home, bits),
        };
        REGISTERS.map(show).into()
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
        let caller = |offset| {
            let depth = self.state()[STACK].size().checked_sub(offset + 2)?;
            let return_address = self.return_address_at(offset)?;
            Some(Caller { return_address, depth, kind: CallerKind::Call })
        };
        (self.state()[SP]..self.state()[STACK].size()).step_by(2).filter_map(caller).collect()
    }

    fn image_offset(&self, address: u64) -> Option<u64> {
        (address < self.program_bytes).then_some(address)
    }

    fn stack_depth(&self) -> u64 {
        self.state()[STACK].size() - self.state()[SP]
    }

    /// What looks like a return address is shown as two bytes, and the rest as pushed registers.
    fn stack(&self, most: usize) -> Vec<StackItem> {
        let (stack, top) = (&self.state()[STACK], self.state()[SP]);
        let mut offset = top;
        let next = || {
            let is_short = self.return_address_at(offset).is_some() || !stack.contains(offset, 4);
            let width = if is_short { Width::W16 } else { Width::W32 };
            let (place, value) = (format!("sp+{}", offset - top), stack.peek(width, offset).ok()?);
            offset += width.bytes();
            Some(StackItem { place, value, bits: width.bits() })
        };
        std::iter::from_fn(next).take(most).collect()
    }

    fn register_storage(&self, name: &str) -> Option<Vec<Reg>> {
        Some(vec![match REGISTERS.iter().find(|it| it.0 == name)?.2 {
            Home::ProgramCounter => return None,
            Home::Plain(register) => register,
            Home::Flag(Flag::Carry) => CARRY_SIGN,
            Home::Flag(Flag::Zero) => LAST_VALUE,
            Home::Flag(Flag::Negative | Flag::Overflow) => EXACT_RESULT,
        }])
    }

    fn areas(&self) -> Vec<Area> {
        let whole = SPACE_BYTES as u64;
        let sizes = [("wram", whole), ("rom", whole), ("stack", self.state()[STACK].size())];
        sizes.map(|(name, size)| Area { name: name.into(), size, holds_code: name == "rom" }).into()
    }

    fn read_area(&self, area: &str, address: u64, length: u64) -> Option<Vec<u8>> {
        if area == "rom" {
            let end = address.checked_add(length).filter(|&end| end <= SPACE_BYTES as u64)?;
            return Some((address..end).map(|at| self.rom().byte(at as u16)).collect());
        }
        self.state()[space_of(area)?].read(address, length).ok().map(Into::into)
    }

    fn write_area(&mut self, area: &str, address: u64, bytes: &[u8]) -> bool {
        match space_of(area) {
            Some(space) => self.processor.state[space].write(address, bytes).is_ok(),
            None => area == "rom" && self.write_rom(address, bytes),
        }
    }

    fn convention(&self) -> Option<Convention> {
        let wram = 0..SPACE_BYTES as u64;
        Some(Convention {
            caller: Some("JSR {}\nBRK"),
            stack: Some(ArgumentStack {
                area: "stack",
                pointer: "sp",
                unit: 1,
                grows_down: true,
                word: Width::W32,
            }),
            loose_registers: vec!["a", "x", "y", "c", "z", "n", "v"],
            free_memory: vec![wram],
        })
    }

    fn spare_code_address(&self) -> Option<u64> {
        Some(self.typed_end).filter(|&address| address < SPACE_BYTES as u64)
    }

    fn lodge_code(&mut self, bytes: &[u8]) -> Option<u64> {
        let end = self.typed_end + bytes.len() as u64;
        // The program counter must be able to stand at its end.
        let is_lodged = end < SPACE_BYTES as u64 && self.write_rom(self.typed_end, bytes);
        is_lodged.then(|| std::mem::replace(&mut self.typed_end, end))
    }

    fn extra_footprint(&self) -> u64 {
        if self.is_edited { self.rom().file.len() as u64 } else { 0 }
    }
}

impl Toy {
    /// The two bytes at an offset in the stack, if they point just after a `JSR`.
    fn return_address_at(&self, offset: u64) -> Option<u64> {
        let address = self.state()[STACK].peek(Width::W16, offset).ok()?;
        let before =
            Instruction::decode(&self.rom().file, (address as u16).wrapping_sub(CALL_BYTES));
        before.is_ok_and(|it| it.form.action == Action::Call).then_some(address)
    }
}

fn space_of(area: &str) -> Option<Space> {
    match area {
        "wram" => Some(WRAM),
        "stack" => Some(STACK),
        _ => None,
    }
}
