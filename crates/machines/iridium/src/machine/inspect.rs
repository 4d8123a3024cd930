//! What tools see of the machine.

use smalliron_core::{
    Caller, CallerKind, FloatUnary, Inspect, Memory, Precision, RegisterValue, Width,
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

const INTEGER_NAMES: [&str; 32] = numbered!("r");
const FLOAT_NAMES: [&str; 32] = numbered!("f");

impl Iridium {
    pub(super) fn instruction_at(&self, address: u64) -> Option<Instruction> {
        Instruction::decode(self.bytecode().fetch(address)?).ok()
    }

    fn follows_a_call(&self, address: u64) -> bool {
        let before = address.checked_sub(INSTRUCTION_BYTES).and_then(|it| self.instruction_at(it));
        before.is_some_and(|it| it.form().action == Action::Call)
    }
}

impl Inspect for Iridium {
    fn registers(&self) -> Vec<RegisterValue> {
        let state = self.state();
        let integers = (0..).zip(INTEGER_NAMES).map(|(n, name)| (name, state[integer(n)], 32));
        let floats = (0..).zip(FLOAT_NAMES).map(|(n, name)| {
            (name, FloatUnary::Canonical.apply(Precision::Double, state[float(n)]), 64)
        });
        let others = [
            ("equal_flag", state[EQUAL_FLAG], 1),
            ("remainder", signed(state[REMAINDER]).cast_unsigned(), 64),
            ("loop_counter", state[LOOP_COUNTER], 16),
            ("pc", state.pc, 32),
            ("stack_depth", state[STACK_TOP] / WORD_BYTES, 32),
            ("heap_size", state[HEAP_SIZE], 32),
        ];
        let all = integers.chain(floats).chain(others);
        all.map(|(name, value, bits)| RegisterValue { name, value, bits }).collect()
    }

    fn set_register(&mut self, name: &str, value: u64) -> bool {
        let number_in = |names: [&str; 32]| (0..).zip(names).find(|it| it.1 == name).map(|it| it.0);
        let (state, word) = (&mut self.processor.state, value & Width::W32.mask());
        match (name, number_in(INTEGER_NAMES), number_in(FLOAT_NAMES)) {
            (_, Some(number), _) => state[integer(number)] = word,
            (_, _, Some(number)) => state[float(number)] = value,
            ("equal_flag", ..) => state[EQUAL_FLAG] = value & 1,
            ("remainder", ..) => state[REMAINDER] = word,
            ("loop_counter", ..) => state[LOOP_COUNTER] = value & Width::W16.mask(),
            ("pc", ..) => state.pc = word,
            ("stack_depth", ..) if value <= STACK_WORDS => state[STACK_TOP] = value * WORD_BYTES,
            ("heap_size", ..) if value <= state[HEAP].size() => _ = self.resize_heap(value),
            _ => return false,
        }
        true
    }

    fn pc(&self) -> u64 {
        self.state().pc
    }

    fn memory(&self) -> &Memory {
        &self.state()[HEAP]
    }

    fn memory_mut(&mut self) -> &mut Memory {
        &mut self.processor.state[HEAP]
    }

    fn disassemble(&self, address: u64) -> Option<(String, u64)> {
        let bytes = self.bytecode().fetch(address)?;
        let text = match Instruction::decode(bytes) {
            Ok(instruction) => instruction.text(|field, number| match field {
                Field::Pooled => float_literal(self.bytecode().constant(number)?),
                _ => None,
            }),
            Err(_) => crate::disasm::raw_instruction(bytes),
        };
        Some((text, address + INSTRUCTION_BYTES))
    }

    /// The stack has no frames, so every word that points just past a `call` is taken for one.
    fn callers(&self) -> Vec<Caller> {
        let state = self.state();
        let stack = state[STACK].read(0, state[STACK_TOP]).unwrap_or_default();
        let words = stack.as_chunks().0.iter().rev().map(|&word| u32::from_le_bytes(word).into());
        let addresses = words.filter(|&word| self.follows_a_call(word));
        addresses.map(|return_address| Caller { return_address, kind: CallerKind::Call }).collect()
    }
}
