//! What a debugger does to loaded bytecode: patching it, and adding typed code.
//!
//! Typed code starts one word after the program. So the program still halts at its own end, and
//! all jump targets stay one range, which a single comparison checks.

use super::{Bytecode, MOST_FILE_BYTES};
use crate::isa::{Form, INSTRUCTION_BYTES, opcode};

/// In typed code, the offset of a float that is not in the data but comes with its instruction.
pub const OWN_CONSTANT: u16 = u16::MAX;

impl Bytecode {
    /// The file, and any typed code.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// Where the next typed code will lie.
    pub(crate) fn spare_offset(&self) -> u64 {
        self.last_target().max(self.code_end() + INSTRUCTION_BYTES)
    }

    /// Adds instructions, which are followed by a float for each [`OWN_CONSTANT`], in order. The
    /// floats are kept aside, so that one typed line runs on into the next.
    pub(crate) fn with_typed(&self, snippet: &[u8]) -> Option<Bytecode> {
        let mut copy = self.clone();
        copy.bytes.resize(self.spare_offset() as usize, 0);
        let (mut rest, mut owners) = (snippet, Vec::new());
        while rest.len() > owners.len() * size_of::<f64>() {
            let &[code, _, high, low] = rest.first_chunk()?;
            let length = Form::of(code).map_or(INSTRUCTION_BYTES, Form::bytes);
            let (word, after) = rest.split_at(rest.len().min(length as usize));
            if code == opcode::LOAD_POOLED && u16::from_be_bytes([high, low]) == OWN_CONSTANT {
                owners.push(copy.last_target());
            }
            copy.bytes.extend(word);
            rest = after;
        }
        let floats = rest.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
        let is_sound = floats.len() == owners.len() && copy.bytes.len() <= MOST_FILE_BYTES;
        copy.own_constants.extend(owners.into_iter().zip(floats));
        is_sound.then_some(copy)
    }

    /// The float that came with the typed instruction at `pc`, whose operand is `number`.
    pub(crate) fn own_constant(&self, pc: u64, number: u16) -> Option<f64> {
        self.own_constants.get(&pc).copied().filter(|_| number == OWN_CONSTANT)
    }

    /// Where the data holds this float already.
    pub(crate) fn find_constant(&self, value: f64) -> Option<u16> {
        let mut places = (0..OWN_CONSTANT).zip(self.data().windows(size_of::<f64>()));
        places.find(|(_, bytes)| *bytes == value.to_le_bytes()).map(|(offset, _)| offset)
    }
}
