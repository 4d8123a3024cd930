//! Assembly that the user types: to run at once, or to patch an instruction with.

use std::ops::Range;
use std::sync::Arc;

use smalliron_vm::assembler::Snippet;
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Loader, Toolchain};

use crate::conversation::Conversation;
use crate::{Edit, Error, Motion, Number, Outcome, Session};

/// A line of assembly, or the first of a statement, that has been run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypedLine {
    /// As it was typed.
    pub text: String,
    /// Where its code was put.
    pub address: u64,
    /// That code.
    pub bytes: Vec<u8>,
}

#[derive(Default)]
pub(crate) struct Typed {
    pub lines: Vec<TypedLine>,
    /// Whether the machine has no program but these.
    is_blank: bool,
    /// The code of the line that is running, and where the program counter was before.
    pub running: Option<(Range<u64>, u64)>,
    pub conversation: Option<Conversation>,
}

impl Typed {
    pub fn restart(&mut self) {
        (self.lines, self.running) = Default::default();
        self.conversation.iter_mut().for_each(Conversation::restart);
    }
}

impl Session {
    /// A session on a machine with no program, for typing lines into.
    pub fn blank(loader: Loader, machine: &'static dyn Toolchain) -> Result<Session, Error> {
        let program =
            loader.machine(machine).source("(no program)", machine.about().least_program)?;
        let mut session = Session::new(program)?;
        session.typed.is_blank = true;
        Ok(session)
    }

    /// Whether the machine has no program but the lines that are typed.
    pub fn is_blank(&self) -> bool {
        self.typed.is_blank
    }

    pub(crate) fn assemble(&self, line: &str, address: u64) -> Result<Snippet, Error> {
        let source = Arc::new(SourceFile::new("(typed)", line));
        Ok(self.program().assemble_snippet(&source, address)?)
    }

    /// Sets out to run a line of assembly, which may use the program's labels. Calls are stepped
    /// over. Unless it jumps, the program counter then goes back to where it was in the program.
    pub fn begin_line(&mut self, line: &str) -> Result<(), Error> {
        let earlier = self.statements_that_have_run();
        let (home, address) = (self.vm().pc(), self.vm().inspect().spare_code_address());
        let Snippet { bytes, code_length } = self.assemble(line, address.ok_or(Error::NoRoom)?)?;
        if code_length == 0 {
            return Ok(());
        }
        self.lodge(line, bytes, earlier)?;
        let address = self.vm().pc();
        self.set_out(Motion::Over)?;
        self.typed.running = Some((address..address + code_length as u64, home));
        Ok(())
    }

    /// A motion has ended. If it was part of a typed line, this does the next part.
    pub(crate) fn carry_on_typed_line(&mut self, outcome: Outcome) -> Option<Outcome> {
        let running = self.typed.running.take().filter(|_| outcome == Outcome::Arrived);
        let Some((code, home)) = running else { return Some(outcome) };
        if code.contains(&self.vm().pc()) && self.set_out(Motion::Over).is_ok() {
            self.typed.running = Some((code, home));
            return None;
        }
        if self.vm().pc() == code.end && !self.is_blank() {
            // If the program had ended somewhere that cannot be jumped to, it stays here.
            let _ = self.set_register("pc", Number::Integer(home.into()));
        }
        Some(outcome)
    }

    /// Replaces the instruction at `address` by as many bytes, given as pairs of hex digits or as
    /// assembly.
    pub fn patch(&mut self, address: u64, text: &str) -> Result<(), Error> {
        let machine = self.vm().inspect();
        let (_, next) = machine.disassemble(address).ok_or(Error::NoInstruction(address))?;
        let bytes = match (self.assemble(text, address), hex_bytes(text)) {
            (Ok(snippet), _) if snippet.code_length > 0 => snippet.bytes,
            (_, Some(bytes)) => bytes,
            (assembled, None) => assembled?.bytes,
        };
        let (old, new) = (next.wrapping_sub(address), bytes.len() as u64);
        if old != new {
            return Err(Error::PatchLength { address, old, new });
        }
        let area = machine.areas().into_iter().find(|area| area.holds_code);
        self.edit(Edit::Bytes {
            area: area.ok_or(Error::NoInstruction(address))?.name,
            address,
            bytes,
        })
    }
}

/// Reads pairs of hex digits, with or without spaces.
pub fn hex_bytes(text: &str) -> Option<Vec<u8>> {
    let digits = text.chars().filter(|it| !it.is_whitespace()).map(|it| it.to_digit(16));
    let digits: Vec<u32> = digits.collect::<Option<_>>()?;
    let (pairs, odd) = digits.as_chunks();
    odd.is_empty().then(|| pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}
