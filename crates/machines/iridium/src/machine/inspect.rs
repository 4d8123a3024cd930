//! What tools see of the machine.

use smalliron_core::{
    Area, ArgumentStack, Caller, CallerKind, Convention, Dynamic, FloatUnary, Inspect, Memory,
    Precision, Reg, RegisterKind, RegisterValue, StackItem, Width,
};

use super::{Iridium, signed};
use crate::isa::{Action, Field, INSTRUCTION_BYTES, Instruction, float_literal};
use crate::layout::{
    EQUAL_FLAG, HEAP, HEAP_SIZE, LOOP_COUNTER, REMAINDER, STACK, STACK_TOP, STACK_WORDS,
    WORD_BYTES, float, integer,
};

macro_rules! numbered {
    ($letter:literal) => {
        numbered!($letter: 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15
            16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
    };
    ($letter:literal: $($number:literal)+) => { [$(concat!($letter, $number)),+] };
}

/// How much of the heap, which grows as it is used, is offered to the caller of a routine.
const CALLERS_HEAP: u64 = 64 << 10;

const INTEGER_NAMES: [&str; 32] = numbered!("r");
const FLOAT_NAMES: [&str; 32] = numbered!("f");

/// The core's register that holds a named one. The program counter has none.
fn storage(name: &str) -> Option<Reg> {
    let number_in = |names: [&str; 32]| (0..).zip(names).find(|it| it.1 == name).map(|it| it.0);
    match name {
        "equal_flag" => Some(EQUAL_FLAG),
        "remainder" => Some(REMAINDER),
        "loop_counter" => Some(LOOP_COUNTER),
        "stack_depth" => Some(STACK_TOP),
        "heap_size" => Some(HEAP_SIZE),
        _ => number_in(INTEGER_NAMES).map(integer).or(number_in(FLOAT_NAMES).map(float)),
    }
}

impl Iridium {
    /// The words on the stack, top first, each after the number of words below it.
    fn stack_words(&self) -> impl Iterator<Item = (u64, u64)> {
        let word = |index| self.state()[STACK].peek(Width::W32, index * WORD_BYTES).ok();
        (0..self.words_on_stack()).rev().filter_map(move |index| Some((index, word(index)?)))
    }

    fn follows_a_call(&self, address: u64) -> bool {
        let ends_here = |bytes: u64| {
            let before =
                address.checked_sub(bytes).and_then(|it| self.bytecode().instruction_at(it));
            before.is_some_and(|it| it.form().action == Action::Call && it.form().bytes() == bytes)
        };
        ends_here(INSTRUCTION_BYTES) || ends_here(2 * INSTRUCTION_BYTES)
    }

    fn words_on_stack(&self) -> u64 {
        self.processor.state[STACK_TOP] / WORD_BYTES
    }
}

impl Inspect for Iridium {
    fn registers(&self) -> Vec<RegisterValue> {
        use RegisterKind::{Float, Pc, Signed, Unsigned};
        let state = &self.processor.state;
        let integers =
            (0..).zip(INTEGER_NAMES).map(|(n, name)| (name, state[integer(n)], 32, Signed));
        let floats = (0..).zip(FLOAT_NAMES).map(|(n, name)| {
            (name, FloatUnary::Canonical.apply(Precision::Double, state[float(n)]), 64, Float)
        });
        let others = [
            ("equal_flag", state[EQUAL_FLAG], 1, Unsigned),
            ("remainder", signed(state[REMAINDER]).cast_unsigned(), 64, Signed),
            ("loop_counter", state[LOOP_COUNTER], 16, Unsigned),
            ("pc", state.pc, 32, Pc),
            ("stack_depth", self.words_on_stack(), 32, Unsigned),
            ("heap_size", state[HEAP_SIZE], 32, Unsigned),
        ];
        let all = integers.chain(floats).chain(others);
        all.map(|(name, value, bits, kind)| RegisterValue { name, value, bits, kind }).collect()
    }

    fn set_register(&mut self, name: &str, value: u64) -> bool {
        let is_target = self.bytecode().is_target(value);
        let (state, word) = (self.state_mut(), value & Width::W32.mask());
        match (name, storage(name)) {
            ("pc", _) if is_target => state.pc = value,
            ("equal_flag", _) => state[EQUAL_FLAG] = value & 1,
            // It is shown in 64 bits, but holds only what a division can leave.
            ("remainder", _) if signed(word) == value.cast_signed() => state[REMAINDER] = word,
            ("loop_counter", _) => state[LOOP_COUNTER] = value & Width::W16.mask(),
            ("stack_depth", _) if value <= STACK_WORDS => state[STACK_TOP] = value * WORD_BYTES,
            ("heap_size", _) if value <= state[HEAP].size() => _ = self.resize_heap(value),
            (_, Some(register)) if INTEGER_NAMES.contains(&name) => state[register] = word,
            (_, Some(register)) if FLOAT_NAMES.contains(&name) => state[register] = value,
            _ => return false,
        }
        true
    }

    fn pc(&self) -> u64 {
        self.processor.state.pc
    }

    fn memory(&self) -> &Memory {
        &self.state()[HEAP]
    }

    fn memory_mut(&mut self) -> &mut Memory {
        &mut self.state_mut()[HEAP]
    }

    fn disassemble(&self, address: u64) -> Option<(String, u64)> {
        let bytes = self.bytecode().fetch(address)?;
        let Ok(instruction) = Instruction::decode(bytes) else {
            let word = bytes.get(..INSTRUCTION_BYTES as usize)?;
            return Some((crate::disasm::raw_instruction(word), address + INSTRUCTION_BYTES));
        };
        let text = instruction.text(|field, number| match field {
            Field::Pooled => {
                let own = self.bytecode().own_constant(address, number as u16);
                float_literal(own.or(self.bytecode().constant(number as u16))?)
            }
            Field::FarText => {
                let string = String::from_utf8_lossy(self.bytecode().far_string(number)?);
                Some(format!("({})", string.lines().next()?.escape_debug()))
            }
            _ => None,
        });
        Some((text, address + instruction.form().bytes()))
    }

    /// The stack has no frames, so every word that points just past a `call` is taken for one.
    fn callers(&self) -> Vec<Caller> {
        if let Some(runtime) = &self.runtime {
            return runtime.callers(self.state());
        }
        let calls = self.stack_words().filter(|&(_, word)| self.follows_a_call(word));
        let kind = CallerKind::Call;
        calls.map(|(depth, return_address)| Caller { return_address, depth, kind }).collect()
    }

    fn image_offset(&self, address: u64) -> Option<u64> {
        (address <= self.bytecode().code_end()).then_some(address)
    }

    fn stack_depth(&self) -> u64 {
        self.runtime.as_ref().map_or(self.words_on_stack(), |it| it.depth(self.state()))
    }

    fn dynamic(&self) -> Option<Box<dyn Dynamic + '_>> {
        Some(self.runtime.as_ref()?.dynamic(self.state(), self.bytecode()))
    }

    fn stack(&self, most: usize) -> Vec<StackItem> {
        let item = |(index, value)| StackItem { place: format!("[{index}]"), value, bits: 32 };
        self.stack_words().take(most).map(item).collect()
    }

    fn register_storage(&self, name: &str) -> Option<Vec<Reg>> {
        storage(name).map(|register| vec![register])
    }

    fn areas(&self) -> Vec<Area> {
        self.all_areas()
    }

    fn read_area(&self, area: &str, address: u64, length: u64) -> Option<Vec<u8>> {
        self.read(area, address, length)
    }

    fn write_area(&mut self, area: &str, address: u64, bytes: &[u8]) -> bool {
        self.write(area, address, bytes).is_some()
    }

    fn convention(&self) -> Option<Convention> {
        let others = ["equal_flag", "loop_counter"];
        let heap = 0..CALLERS_HEAP.min(self.memory().size());
        Some(Convention {
            caller: Some("lcall @{}\nhlt"),
            stack: Some(ArgumentStack {
                area: "stack",
                pointer: "stack_depth",
                unit: WORD_BYTES,
                grows_down: false,
                word: Width::W32,
            }),
            loose_registers: [&INTEGER_NAMES[..], &FLOAT_NAMES, &others].concat(),
            free_memory: vec![heap],
        })
    }

    fn spare_code_address(&self) -> Option<u64> {
        Some(self.bytecode().spare_offset())
    }

    fn lodge_code(&mut self, bytes: &[u8]) -> Option<u64> {
        let address = self.bytecode().spare_offset();
        self.replace_bytecode(self.bytecode().with_typed(bytes)?);
        Some(address)
    }

    fn extra_footprint(&self) -> u64 {
        let own_code = if self.is_edited { self.bytecode().last_target() } else { 0 };
        let packed = self.idle.as_ref().map_or(0, |idle| idle.footprint());
        own_code + packed + self.runtime.as_ref().map_or(0, |it| it.footprint())
    }
}
