//! The targets, by name, and how far their inputs get.

use std::fmt;

use smalliron_vm::assembler::Language;
use smalliron_vm::{LANGUAGES, Toolchain, machine_named};

use crate::checks;

pub type Machine = &'static dyn Toolchain;

#[derive(Clone, Copy)]
pub enum Target {
    Assembler(Machine),
    Binary(Machine),
    Compiler(&'static dyn Language),
    Engines(Machine),
    Recording,
    Suite,
    Shell,
}

impl Target {
    /// Panics if there is none.
    pub fn named(name: &str) -> Target {
        let (kind, subject) = name.split_once('_').unwrap_or((name, ""));
        let machine = || machine_named(subject).unwrap();
        match kind {
            "assembler" => Target::Assembler(machine()),
            "binary" => Target::Binary(machine()),
            "compiler" => {
                Target::Compiler(*LANGUAGES.iter().find(|it| it.name() == subject).unwrap())
            }
            "engines" => Target::Engines(machine()),
            "recording" => Target::Recording,
            "suite" => Target::Suite,
            "shell" => Target::Shell,
            _ => panic!("there is no target {name}"),
        }
    }

    /// Panics if the input shows a bug.
    pub fn check(self, bytes: &[u8]) -> Progress {
        match self {
            Target::Assembler(machine) => checks::assembler(machine, bytes),
            Target::Binary(machine) => checks::binary(machine, bytes),
            Target::Compiler(language) => checks::compiler(language, bytes),
            Target::Engines(machine) => checks::engines(machine, bytes),
            Target::Recording => checks::recording(bytes),
            Target::Suite => checks::suite(bytes),
            Target::Shell => checks::shell(bytes),
        }
    }
}

/// How far an input got.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    Refused,
    Accepted,
    /// A machine ran at least one step.
    Ran,
    /// Some of its steps were compiled code.
    RanNatively,
}

/// How many inputs got at least as far as each stage.
#[derive(Debug, Default)]
pub struct Tally {
    pub inputs: u64,
    pub accepted: u64,
    pub ran: u64,
    pub native: u64,
}

impl Tally {
    pub fn add(&mut self, progress: Progress) {
        self.inputs += 1;
        self.accepted += u64::from(progress >= Progress::Accepted);
        self.ran += u64::from(progress >= Progress::Ran);
        self.native += u64::from(progress >= Progress::RanNatively);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Tally { inputs, accepted, ran, native } = self;
        write!(f, "{inputs} inputs, {accepted} accepted, {ran} ran, {native} ran native code")
    }
}
