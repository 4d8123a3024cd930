//! The ROM as it grows, with the addresses that are filled in at the end.

use std::ops::Range;
use std::sync::Arc;

use smalliron_assembler::Use;
use smalliron_source::Span;

use crate::layout::SPACE_BYTES;
use crate::rom::HEADER_BYTES;

/// Something would lie above the last address. Only the first such thing is told so.
pub(super) struct Overflow;

pub(super) struct Program {
    bytes: Vec<u8>,
    /// The bytes that each piece of source became, and the use of a macro that it came from.
    pub statements: Vec<(Range<usize>, Span, Option<Arc<Use>>)>,
    /// The address of every label so far, in order.
    pub labels: Vec<u16>,
    /// Where an address is wanted, and the number of its label.
    references: Vec<(usize, usize)>,
    /// Whether more bytes belong to the last statement.
    in_statement: bool,
    has_overflowed: bool,
}

impl Program {
    pub fn new() -> Program {
        let (statements, labels, references, in_statement, has_overflowed) = Default::default();
        let bytes = vec![0; HEADER_BYTES];
        Program { bytes, statements, labels, references, in_statement, has_overflowed }
    }

    pub fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    /// Adds bytes of the statement at `span`.
    pub fn emit(
        &mut self,
        bytes: impl ExactSizeIterator<Item = u8>,
        span: Span,
        within: Option<&Arc<Use>>,
    ) -> Result<(), Overflow> {
        let range = self.bytes.len()..self.bytes.len() + bytes.len();
        if !self.has_room_for(range.len())? {
            return Ok(());
        }
        self.bytes.extend(bytes);
        match self.statements.last_mut() {
            Some((last, ..)) if self.in_statement => last.end = range.end,
            _ => self.statements.push((range, span, within.cloned())),
        }
        self.in_statement = true;
        Ok(())
    }

    pub fn end_statement(&mut self) {
        self.in_statement = false;
    }

    /// Puts the next label here.
    pub fn place_label(&mut self) -> Result<(), Overflow> {
        self.labels.push(self.bytes.len() as u16);
        self.has_room_for(1).map(drop)
    }

    /// Says that the last two bytes are to be the address of the label with that number.
    pub fn refer_to(&mut self, label: usize) {
        if !self.has_overflowed {
            self.references.push((self.bytes.len() - 2, label));
        }
    }

    /// The finished file. Every label that was referred to must have been placed.
    pub fn link(mut self, header: [u8; HEADER_BYTES]) -> Vec<u8> {
        self.bytes[..HEADER_BYTES].copy_from_slice(&header);
        for (at, label) in self.references {
            self.bytes[at..at + 2].copy_from_slice(&self.labels[label].to_le_bytes());
        }
        self.bytes
    }

    fn has_room_for(&mut self, length: usize) -> Result<bool, Overflow> {
        if !self.has_overflowed && self.bytes.len() + length > SPACE_BYTES {
            self.has_overflowed = true;
            return Err(Overflow);
        }
        Ok(!self.has_overflowed)
    }
}
