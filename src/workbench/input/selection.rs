//! What the cursor of the pane in focus is on.

use smalliron_debugger::{Error, Place, ShownVariable, Stopper};
use smalliron_vm::RegisterValue;

use crate::workbench::state::{Listing, Machine, Pane, Refusal};

impl Machine {
    fn index_in(&self, pane: Pane) -> Option<usize> {
        self.view.cursor(pane).at.try_into().ok().filter(|_| self.view.focus() == pane)
    }

    /// Of the source and the disassembly, the one that was used last.
    pub(super) fn code_pane(&self) -> Pane {
        let latest = self.view.latest_of(&[Pane::Source, Pane::Disassembly]);
        latest.filter(|_| self.vm().program().source().is_some()).unwrap_or(Pane::Disassembly)
    }

    /// It is named by its line if it can be, since that survives a reload.
    pub(super) fn chosen_place(&self) -> Result<Place, Error> {
        let at = self.view.cursor(self.code_pane()).at;
        if let Some(reading) = self.reading.as_ref().filter(|_| self.code_pane() == Pane::Source) {
            return Place::at_line(reading.file.name(), at.saturating_add(1) as usize, self.vm());
        }
        let line = Listing::of(self.vm()).line_of(at);
        let by_line = line.and_then(|(file, line)| Place::at_line(&file, line, self.vm()).ok());
        Ok(by_line.filter(|place| place.addresses == [at]).unwrap_or(Place::at_address(at)))
    }

    /// The text of a place, in which `:LINE` has come to name the file on view.
    pub(super) fn qualified(&self, place: &str) -> String {
        let file = self.reading.as_ref().filter(|_| place.starts_with(':'));
        format!("{}{place}", file.map_or("", |reading| reading.file.name()))
    }

    pub(super) fn chosen_variable(&self) -> Option<ShownVariable> {
        self.session.variables().nth(self.index_in(Pane::Stack)?)
    }

    pub(super) fn chosen_instruction(&self) -> Result<u64, Refusal> {
        let first = self.chosen_place()?.addresses.first().copied();
        first.ok_or(Refusal::Advice("there is no instruction there"))
    }

    pub(super) fn chosen_register(&self) -> Option<RegisterValue> {
        self.vm().registers().get(self.index_in(Pane::Registers)?).copied()
    }

    pub(super) fn chosen_stopper(&self) -> Option<&Stopper> {
        self.session.stoppers().get(self.index_in(Pane::Breakpoints)?)
    }

    /// The name or number that a device's description starts with.
    pub(super) fn chosen_device(&self) -> Option<String> {
        let devices = self.vm().inspect().devices();
        devices.get(self.index_in(Pane::Devices)?)?.split_whitespace().next().map(Into::into)
    }

    /// The variable, register or byte, as a watchpoint would name it.
    pub(super) fn chosen_storage(&self) -> Result<Option<String>, Refusal> {
        if self.view.focus() != Pane::Memory {
            let register = self.chosen_register().map(|register| register.name.into());
            return Ok(register.or_else(|| Some(self.chosen_variable()?.name)));
        }
        if self.area().as_ref() != self.vm().inspect().areas().first() {
            return Err(Refusal::Advice("writes are followed only in the machine's main memory"));
        }
        Ok(Some(format!("{:#x}", self.view.cursor(Pane::Memory).at)))
    }
}
