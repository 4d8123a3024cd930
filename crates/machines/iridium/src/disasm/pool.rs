//! Finding the pool of float constants at the end of the data.

use std::collections::HashMap;

use super::instructions;
use crate::bytecode::Bytecode;
use crate::isa::{Field, Instruction, short_float};

/// The data before the pool, if writing each constant in its instruction would have the assembler
/// make just the pool that the file has.
pub fn data_before(bytecode: &Bytecode) -> Option<&[u8]> {
    let pooled = instructions(bytecode).flat_map(Instruction::operands);
    let mut offsets = pooled.filter(|it| it.0 == Field::Pooled).map(|it| it.1 as u16).peekable();
    let start = usize::from(*offsets.peek()?);
    let mut places = HashMap::new();
    for offset in offsets {
        let value = bytecode.constant(offset)?;
        let next = start + places.len() * size_of::<f64>();
        let place = *places.entry(value.to_bits()).or_insert(next);
        if place != usize::from(offset) || !value.is_finite() || short_float(value).is_some() {
            return None;
        }
    }
    let (before, pool) = bytecode.data().split_at(start);
    (pool.len() == places.len() * size_of::<f64>()).then_some(before)
}
