//! Which language or assembly a document is in.

use std::cmp::Reverse;
use std::mem::discriminant;
use std::path::Path;
use std::sync::Arc;

use smalliron_vm::assembler::preprocess::Sample;
use smalliron_vm::assembler::reference::{self, Index};
use smalliron_vm::assembler::{Includes, Language};
use smalliron_vm::source::SourceFile;
use smalliron_vm::{LANGUAGES, MACHINES, Toolchain, language_of, machine_named};

pub type Machine = &'static dyn Toolchain;

/// How many lines are looked at to tell a source's machine.
const LINES_SAMPLED: usize = 2_000;

#[derive(Clone, Copy)]
pub enum Dialect {
    Language(&'static dyn Language),
    /// The user has said that it is for this machine.
    Chosen(Machine),
    /// It looks most like this machine's, but a build decides for itself. If it cannot, the second
    /// is the one that the editor has named.
    Guessed(Machine, Option<Machine>),
}

impl PartialEq for Dialect {
    fn eq(&self, other: &Dialect) -> bool {
        discriminant(self) == discriminant(other) && self.name() == other.name()
    }
}

impl Dialect {
    /// `language_id` is the editor's name for the kind of file, and `forced` the user's setting.
    pub fn of(
        source: &Arc<SourceFile>,
        includes: &mut dyn Includes,
        language_id: &str,
        forced: Option<Machine>,
    ) -> Dialect {
        let by_id = || LANGUAGES.iter().copied().find(|it| it.name() == language_id);
        if let Some(language) = language_of(source.name()).or_else(by_id) {
            return Dialect::Language(language);
        }
        let suffix = Path::new(source.name()).extension().unwrap_or_default();
        let claims = |machine: Machine| {
            machine.about().source_suffixes.iter().any(|it| suffix.eq_ignore_ascii_case(it))
        };
        // Editors go by the suffix, so their word counts for little where machines share one.
        let named = machine_named(language_id).ok();
        let claimants = MACHINES.iter().filter(|&&it| claims(it)).count();
        // The setting is for all files, and must not spoil those that are plainly another's.
        let forced = forced.filter(|&machine| claimants == 0 || claims(machine));
        if let Some(machine) = forced.or(named.filter(|_| claimants < 2)) {
            return Dialect::Chosen(machine);
        }
        let sample = Sample::of(source, includes);
        let lines: Vec<&str> = sample.lines().take(LINES_SAMPLED).collect();
        let evidence = |machine: &Machine| {
            let resemblance: u32 = lines.iter().map(|line| machine.resemblance(line)).sum();
            Reverse((resemblance, machine.about().name == language_id, claims(*machine)))
        };
        let likeliest = MACHINES.iter().copied().min_by_key(evidence);
        Dialect::Guessed(likeliest.expect("there are machines"), named)
    }

    pub fn index(self, source: &Arc<SourceFile>, includes: &mut dyn Includes) -> Index {
        match self {
            Dialect::Language(language) => language.index(source, includes),
            Dialect::Chosen(machine) | Dialect::Guessed(machine, _) => {
                reference::index(source, machine, includes)
            }
        }
    }

    /// What a block of such code is called in Markdown.
    pub fn name(self) -> &'static str {
        match self {
            Dialect::Language(language) => language.name(),
            Dialect::Chosen(machine) | Dialect::Guessed(machine, _) => machine.about().name,
        }
    }
}
