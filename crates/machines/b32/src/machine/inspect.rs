//! What tools see of the machine.

use std::cmp::Reverse;

use smalliron_core::{
    Convention, Inspect, InstructionSet, Interpreter, Memory, PlugError, Reg, RegisterKind,
    RegisterValue, Screen, State, Width,
};

use super::B32;
use crate::isa::{Condition, Register};
use crate::meaning::{self, B32Isa, CARRY, DIFFERENCE, MEMORY, NEVER_COMPARED, OVERFLOW};
use crate::screen;
use crate::setup::{BadDevice, screen_base};

const NAMED: [(&str, Register); 5] = [
    ("a", Register::A),
    ("b", Register::B),
    ("d", Register::D),
    ("x", Register::X),
    ("y", Register::Y),
];

/// The bits of `compare`, from the lowest.
const COMPARE_BITS: [Condition; 4] =
    [Condition::Equal, Condition::NotEqual, Condition::Less, Condition::Greater];
const COMPARE: RegisterKind =
    RegisterKind::Flags(&[("equal", 0), ("unequal", 1), ("less", 2), ("greater", 3)]);
const FLAGS: RegisterKind = RegisterKind::Flags(&[("overflow", 0), ("carry", 1)]);

impl Inspect for B32 {
    fn registers(&self) -> Vec<RegisterValue> {
        let state = &self.processor.state;
        let mut copy = State::default();
        copy.registers = state.registers;
        let ops = Interpreter::new(&mut copy, 0);
        let compare =
            COMPARE_BITS.iter().rfold(0, |bits, &it| bits << 1 | meaning::holds(&ops, it));
        let named = NAMED.map(|(name, it)| {
            (name, meaning::read(&ops, it), meaning::width(it), RegisterKind::Unsigned)
        });
        let others = [
            ("ip", state.pc, Width::W16, RegisterKind::Pc),
            ("compare", compare, Width::W8, COMPARE),
            ("flags", state[CARRY] << 1 | state[OVERFLOW], Width::W8, FLAGS),
        ];
        let all = named.into_iter().chain(others);
        all.map(|(name, value, width, kind)| RegisterValue {
            name,
            value,
            bits: width.bits(),
            kind,
        })
        .collect()
    }

    /// Bits that a register lacks are dropped. `compare` takes only the four values it can have.
    fn set_register(&mut self, name: &str, value: u64) -> bool {
        let state = &mut self.processor.state;
        match (&*name.to_ascii_lowercase(), value) {
            ("ip", _) => state.pc = value & Width::W16.mask(),
            ("flags", _) => (state[CARRY], state[OVERFLOW]) = (value >> 1 & 1, value & 1),
            ("compare", 0x00) => state[DIFFERENCE] = NEVER_COMPARED,
            ("compare", 0x01) => state[DIFFERENCE] = 0,
            ("compare", 0x06) => state[DIFFERENCE] = (-1_i32).cast_unsigned().into(),
            ("compare", 0x0A) => state[DIFFERENCE] = 1,
            (name, _) => {
                let Some(&(_, register)) = NAMED.iter().find(|it| it.0 == name) else {
                    return false;
                };
                let value = value & meaning::width(register).mask();
                meaning::write(&mut Interpreter::new(state, 0), register, value);
            }
        }
        true
    }

    fn pc(&self) -> u64 {
        self.processor.state.pc
    }

    fn memory(&self) -> &Memory {
        &self.processor.state[MEMORY]
    }

    fn memory_mut(&mut self) -> &mut Memory {
        &mut self.processor.state[MEMORY]
    }

    fn disassemble(&self, address: u64) -> Option<(String, u64)> {
        self.memory().check(address, 1).ok()?;
        let decoded = B32Isa.decode(&self.processor.state, address).ok()?;
        Some((decoded.instruction.to_string(), decoded.at.next))
    }

    fn image_offset(&self, address: u64) -> Option<u64> {
        self.program.offset_of(address).map(|offset| offset as u64)
    }

    fn screens(&self) -> Vec<Screen> {
        self.screen_bases.iter().map(|&base| screen::view(self.memory(), base)).collect()
    }

    fn devices(&self) -> Vec<String> {
        self.screen_bases.iter().map(|base| format!("screen at ${base:04X}")).collect()
    }

    fn plug(&mut self, device: &str) -> Result<(), PlugError> {
        let base = screen_base(device).map_err(PlugError::refused)?;
        if self.screen_bases.len() > 1 {
            return Err(PlugError::refused(BadDevice::Third));
        }
        self.add_screen(base)
    }

    /// The second screen is `screen`, `screen=ADDRESS` or number 1. Its bytes stay in memory.
    fn unplug(&mut self, device: &str) -> Result<(), PlugError> {
        let is_meant = |&base: &u16| {
            matches!(device, "screen" | "1") || screen_base(device).is_ok_and(|it| it == base)
        };
        if !self.screen_bases.get(1).is_some_and(is_meant) {
            return Err(PlugError::refused(BadDevice::NotDetachable));
        }
        self.screen_bases.truncate(1);
        Ok(())
    }

    fn image_base(&self) -> u64 {
        self.program.origin.into()
    }

    fn register_storage(&self, name: &str) -> Option<Vec<Reg>> {
        match name {
            "compare" => Some(vec![DIFFERENCE]),
            "flags" => Some(vec![CARRY, OVERFLOW]),
            _ => NAMED.iter().find(|it| it.0 == name).map(|it| meaning::storage(it.1)),
        }
    }

    fn read_area(&self, area: &str, address: u64, length: u64) -> Option<Vec<u8>> {
        self.memory().read(address, length).ok().filter(|_| area == "memory").map(Into::into)
    }

    fn write_area(&mut self, area: &str, address: u64, bytes: &[u8]) -> bool {
        area == "memory" && self.memory_mut().write(address, bytes).is_ok()
    }

    /// There is no call, no return and no stack.
    fn convention(&self) -> Option<Convention> {
        let screens = self.screen_bases.iter().map(|&base| (base.into(), screen::BYTES.into()));
        let program = (self.image_base(), self.program.image.len() as u64);
        let mut taken: Vec<(u64, u64)> =
            screens.chain([program, (self.memory().size(), 0)]).collect();
        taken.sort_unstable();
        let (mut free_memory, mut from) = (Vec::new(), 0);
        for (start, length) in taken {
            free_memory.extend((from < start).then_some(from..start));
            from = from.max(start + length);
        }
        free_memory.sort_by_key(|it| Reverse(it.end - it.start));
        let loose_registers = vec!["d", "x", "y", "flags"];
        Some(Convention { caller: None, stack: None, loose_registers, free_memory })
    }

    fn spare_code_address(&self) -> Option<u64> {
        self.typed_range().map(|typed| typed.end)
    }

    fn lodge_code(&mut self, bytes: &[u8]) -> Option<u64> {
        self.add_typed(bytes)
    }
}
