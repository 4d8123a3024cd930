//! Walking through code in either direction, though instructions differ in length.

use smalliron_vm::Vm;
use smalliron_vm::core::Area;

use crate::source::{last_instruction, own_statement};

/// How far back to look for a run of instructions that leads to an address.
const RUN_UP: u64 = 64;

/// The code that a machine is running, as instructions.
pub struct Listing<'a> {
    vm: &'a Vm,
    area: Option<Area>,
}

impl<'a> Listing<'a> {
    /// That of the machine as it is now.
    pub fn of(vm: &'a Vm) -> Listing<'a> {
        Listing { vm, area: vm.inspect().areas().into_iter().find(|area| area.holds_code) }
    }

    /// The highest address that can hold code.
    pub fn last_address(&self) -> u64 {
        self.area.as_ref().map_or(0, |area| area.size.saturating_sub(1)).max(self.vm.pc())
    }

    /// The code's bytes between two addresses; none unless all are there.
    pub fn bytes(&self, from: u64, to: u64) -> Vec<u8> {
        let read = |area: &Area| self.vm.inspect().read_area(&area.name, from, to - from);
        self.area.as_ref().and_then(read).unwrap_or_default()
    }

    /// The instruction at `address` and the address after it. What is none counts as one byte.
    pub fn instruction(&self, address: u64) -> (Option<String>, u64) {
        match self.vm.inspect().disassemble(address).filter(|&(_, next)| next > address) {
            Some((text, next)) => (Some(text), next),
            None => (None, address.saturating_add(1)),
        }
    }

    /// The start of the instruction that ends at `address`. Without a source, that is a guess.
    pub fn before(&self, address: u64) -> u64 {
        let Some(byte) = address.checked_sub(1) else { return 0 };
        let last_from = |start| last_instruction(start, address, self.vm);
        let known = self.vm.statement_start(byte).filter(|start| address - start <= RUN_UP);
        let guesses = address.saturating_sub(RUN_UP)..address;
        known.into_iter().chain(guesses).find_map(last_from).unwrap_or(byte)
    }

    /// The address that many instructions on, or back.
    pub fn walk(&self, from: u64, count: i64) -> u64 {
        let one = |at, _| if count < 0 { self.before(at) } else { self.instruction(at).1 };
        (0..count.unsigned_abs()).fold(from, one).min(self.last_address())
    }

    /// The label that stands just there.
    pub fn label_at(&self, address: u64) -> Option<&'a str> {
        let offset = self.vm.inspect().image_offset(address)?;
        let (label, its) = self.vm.program().debug_info().label_before(offset)?;
        (its == offset).then_some(label)
    }

    /// The file and line that the code at `address` came from.
    pub fn line_of(&self, address: u64) -> Option<(String, usize)> {
        let place = own_statement(self.vm, address)?;
        Some((place.file.name().into(), place.line()))
    }
}
