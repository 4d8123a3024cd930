//! Reading what follows a command's name.

use std::path::PathBuf;

use smalliron_debugger::Place;
use smalliron_debugger::source::begins_instruction;
use smalliron_vm::core::Area;

use super::{Mistake, Shell};
use crate::phrases;

/// The first word, and the rest.
pub fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// Whether the text is that flag. It may be nothing else but empty.
pub fn flag(text: &str, flag: &str) -> Result<bool, Mistake> {
    if text.is_empty() || text == flag { Ok(text == flag) } else { Err(Mistake::Arguments) }
}

/// Splits `TARGET VALUE` or `TARGET = VALUE`. Within brackets the target may have spaces.
pub fn assignment(text: &str) -> Result<(&str, &str), Mistake> {
    let mut depth = 0;
    let ends_target = |character: char| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        depth == 0 && character.is_whitespace()
    };
    phrases::assignment(text).or_else(|| text.split_once(ends_target)).ok_or(Mistake::Arguments)
}

/// A file's name: all of the text, less any quotes around it.
pub fn path(text: &str) -> PathBuf {
    let unquoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    match unquoted('"').or_else(|| unquoted('\'')).unwrap_or(text) {
        // On the command line this is the standard output, which is not the shell's to use.
        "-" => "./-".into(),
        name => name.into(),
    }
}

impl Shell<'_> {
    /// An expression for an address, a count or a step.
    pub(super) fn number(&self, text: &str) -> Result<u64, Mistake> {
        Ok(self.session.evaluate(text)?.as_unsigned()?)
    }

    pub(super) fn number_or(&self, default: u64, text: &str) -> Result<u64, Mistake> {
        if text.is_empty() { Ok(default) } else { self.number(text) }
    }

    /// A place to stop at. A plain number is an address, though people often mean a line.
    pub(super) fn place(&mut self, text: &str) -> Result<Place, Mistake> {
        let vm = self.session.vm();
        if let Ok(number) = text.parse()
            && vm.program().source().is_some()
            && !self.session.is_blank()
            && !begins_instruction(number, vm)
        {
            let advice = format!("for line {number}, write `:{number}`");
            self.port
                .complain(&format!("warning: no instruction has the address {number}; {advice}"));
        }
        Ok(Place::find(text, vm)?)
    }

    /// The first address of a place; without one, the program counter.
    pub(super) fn code_address(&self, text: &str) -> Result<u64, Mistake> {
        let vm = self.session.vm();
        if text.is_empty() {
            return Ok(vm.pc());
        }
        Place::find(text, vm)?.addresses.first().copied().ok_or(Mistake::Arguments)
    }

    /// Splits off a leading `AREA:`. Without one, the area is the machine's first.
    pub(super) fn area<'t>(&self, text: &'t str) -> Result<(Area, &'t str), Mistake> {
        let mut areas = self.session.vm().inspect().areas().into_iter();
        let (name, rest) = text.split_once(':').unwrap_or((text, ""));
        let named = areas.clone().find(|area| !rest.is_empty() && area.name == name);
        let found = named.map(|area| (area, rest)).or_else(|| Some((areas.next()?, text)));
        found.ok_or_else(|| Mistake::NoSuchArea(name.into()))
    }
}
