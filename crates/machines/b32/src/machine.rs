//! The computer around the instructions: its start, its two ways to stop, and what tools see.

use smalliron_core::{
    Decoded, Fault, Inspect, InstructionSet, Interpreter, Io, Location, Machine, Memory,
    OutOfRange, Processor, RegisterValue, Screen, SharedCode, State, Stop, Trap, Width,
};

use crate::format::Executable;
use crate::isa::{Action, Condition, Instruction, Register};
use crate::meaning::{self, B32Isa, CARRY, DIFFERENCE, MEMORY, NEVER_COMPARED, OVERFLOW};
use crate::{MEMORY_BYTES, screen};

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

/// A B32 computer.
#[derive(Clone)]
pub struct B32 {
    processor: Processor<B32Isa>,
    program: Executable,
    screen_bases: Vec<u16>,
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
        Ok(B32 { processor: Processor::new(code, state), program: program.clone(), screen_bases })
    }

    /// The likeliest reason why the byte at the program counter is no opcode.
    fn cause_of_invalid(&self, byte: u8) -> &'static str {
        let image = &self.program.image;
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
        Err(Fault { name: "InvalidOpcode", code: None, message }.into())
    }
}

impl Inspect for B32 {
    fn registers(&self) -> Vec<RegisterValue> {
        let state = &self.processor.state;
        let mut copy = State::default();
        copy.registers = state.registers;
        let ops = Interpreter::new(&mut copy, 0);
        let compare =
            COMPARE_BITS.iter().rfold(0, |bits, &it| bits << 1 | meaning::holds(&ops, it));
        let named = NAMED.map(|(name, it)| (name, meaning::read(&ops, it), meaning::width(it)));
        let others = [
            ("ip", state.pc, Width::W16),
            ("compare", compare, Width::W8),
            ("flags", state[CARRY] << 1 | state[OVERFLOW], Width::W8),
        ];
        let all = named.into_iter().chain(others);
        all.map(|(name, value, width)| RegisterValue { name, value, bits: width.bits() }).collect()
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
}
