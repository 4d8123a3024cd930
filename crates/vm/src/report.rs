//! Why a machine stopped, and where, in words.

use std::fmt;

use smalliron_assembler::Use;
use smalliron_core::{RegisterValue, Stop, Visit};
use smalliron_source::characters::printable;
use smalliron_source::{Diagnostic, Diagnostics, render_unplaced};

use crate::Vm;

/// Of more registers than this, those that are zero are left out.
const MOST_REGISTERS_SHOWN: usize = 16;
const MOST_REPEATS_SHOWN: usize = 3;
const MOST_LINES_AT_EACH_END: usize = 40;
const PAGE_WIDTH: usize = 80;
const BACKTRACE: &str = "backtrace";

/// The reason for a stop, the source line or instruction, the backtrace, registers and devices.
#[derive(Clone, Debug)]
pub struct Report {
    name: Option<String>,
    message: String,
    /// The statement and its chain of use, if it has source.
    marks: Option<Diagnostic>,
    notes: Vec<String>,
    sections: Vec<(&'static str, Vec<String>)>,
    /// For an exception, the lines that stand in for all the rest.
    traceback: Vec<String>,
}

impl Report {
    pub(crate) fn new(vm: &Vm, stop: &Stop) -> Report {
        let (pc, steps) = (vm.pc(), vm.steps());
        let place = vm.source_of(pc);
        let mut notes = if place.is_some() { Vec::new() } else { without_source(vm) };
        let fault = match stop {
            Stop::Faulted(fault) => Some(fault),
            _ => None,
        };
        notes.push(match fault.map(|fault| fault.code) {
            Some(Some(code)) => format!("error code {code}, in step {steps}"),
            Some(None) => format!("in step {steps}"),
            None => format!("after step {steps}"),
        });
        let devices = vm.inspect().devices();
        let sections = vec![
            (BACKTRACE, vm.backtrace()),
            ("registers", register_rows(&vm.registers())),
            ("devices", (!devices.is_empty()).then(|| devices.join(", ")).into_iter().collect()),
        ];
        Report {
            name: fault.map(|fault| fault.name.to_string()),
            traceback: fault.map(|fault| traceback(vm, &fault.traceback)).unwrap_or_default(),
            message: stop.describe().into(),
            marks: place.map(|at| Use::mark(vm.uses_at(pc), Diagnostic::error(at, ""))),
            notes,
            sections,
        }
    }

    /// Adds a note.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Report {
        self.notes.push(note.into());
        self
    }

    /// Leaves out the registers and the devices.
    #[must_use]
    pub fn without_state(mut self) -> Report {
        self.sections.retain(|(title, _)| *title == BACKTRACE);
        self
    }

    /// The text for a terminal, with no line end after its last line.
    pub fn render(&self, colour: bool) -> String {
        if let (Some(name), false) = (&self.name, self.traceback.is_empty()) {
            let last = if self.message.is_empty() {
                name.clone()
            } else {
                format!("{name}: {}", self.message)
            };
            let lines = self.traceback.iter().map(|it| &**it).chain(last.lines()).map(printable);
            return format!(
                "Traceback (most recent call last):\n{}",
                lines.collect::<Vec<_>>().join("\n")
            );
        }
        let mut text = match &self.marks {
            None => render_unplaced(self.name.as_deref(), &self.message, &self.notes, colour),
            Some(marks) => {
                let notes = [&marks.notes[..], &self.notes].concat();
                Diagnostics::from(Diagnostic {
                    code: self.name.clone().map(Into::into),
                    message: self.message.clone(),
                    notes,
                    ..marks.clone()
                })
                .render(colour)
            }
        };
        for (title, rows) in self.sections.iter().filter(|(_, rows)| !rows.is_empty()) {
            text += &format!("\n\n{title}:");
            rows.iter().for_each(|row| text += &format!("\n  {}", printable(row)));
        }
        text
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// The calls that led to an exception, as Python shows them.
fn traceback(vm: &Vm, visits: &[Visit]) -> Vec<String> {
    let mut lines = Vec::new();
    for same in visits.chunk_by(|a, b| (&a.file, a.line) == (&b.file, b.line)) {
        for Visit { function, file, line, address } in same.iter().take(MOST_REPEATS_SHOWN) {
            lines.push(format!("  File \"{file}\", line {line}, in {function}"));
            let source = vm.source_of(*address);
            lines
                .extend(source.and_then(|it| Some(format!("    {}", it.file.line(*line)?.trim()))));
        }
        if let more @ 1.. = same.len().saturating_sub(MOST_REPEATS_SHOWN) {
            lines.push(format!("  [Previous line repeated {more} more times]"));
        }
    }
    if lines.len() > 2 * MOST_LINES_AT_EACH_END {
        lines
            .splice(MOST_LINES_AT_EACH_END..lines.len() - MOST_LINES_AT_EACH_END, ["  ...".into()]);
    }
    lines
}

/// What can be said about an instruction that has no line of source.
fn without_source(vm: &Vm) -> Vec<String> {
    let pc = vm.pc();
    // A compiler's own code has no lines either, and is no place to be astray in.
    let last = vm.program().debug_info().statements().next_back();
    let astray = last.filter(|_| vm.program().language().is_none()).map(|last| {
        let (file, line) = (last.file.name(), last.place().line());
        format!(
            "{pc:#x} is not in the source: did the program jump astray, or run on past \
             {file}:{line} because nothing there halts it?"
        )
    });
    let text = vm.inspect().disassemble(pc);
    astray
        .into_iter()
        .chain(text.map(|(text, _)| format!("the instruction at {pc:#x} is `{text}`")))
        .collect()
}

/// Lays the registers out in as many columns as fit.
fn register_rows(registers: &[RegisterValue]) -> Vec<String> {
    let mut registers = registers.to_vec();
    let is_crowded = registers.len() > MOST_REGISTERS_SHOWN;
    registers.retain(|register| !is_crowded || register.value != 0);
    let name_width = registers.iter().map(|it| it.name.len()).max().unwrap_or(0);
    let cell = |it: &RegisterValue| format!("{:name_width$} {:#x}", it.name, it.value);
    let cells: Vec<String> = registers.iter().map(cell).collect();
    let width = cells.iter().map(String::len).max().unwrap_or(0) + 3;
    let row = |cells: &[String]| cells.iter().map(|it| format!("{it:width$}")).collect::<String>();
    let rows = cells.chunks((PAGE_WIDTH / width).clamp(1, 4)).map(|it| row(it).trim_end().into());
    rows.chain(is_crowded.then(|| "the others are 0".into())).collect()
}
