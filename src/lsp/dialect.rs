//! Which language or assembly a document is in.

use std::mem::discriminant;
use std::path::Path;
use std::sync::Arc;

use smalliron_vm::assembler::reference::{self, Index};
use smalliron_vm::assembler::{Includes, Language};
use smalliron_vm::source::SourceFile;
use smalliron_vm::{
    LANGUAGES, MACHINES, Toolchain, language_of, likeliest_machines, machine_named,
};

pub type Machine = &'static dyn Toolchain;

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
        let likeliest = likeliest_machines(source, includes);
        let editors = likeliest.iter().find(|machine| machine.about().name == language_id);
        Dialect::Guessed(*editors.unwrap_or(&likeliest[0]), named)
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
