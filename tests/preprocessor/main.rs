//! Includes, constants and macros. What they mean on each machine is in `tests/cases`.

mod debugging;
mod editing;
mod examples;
mod expressions;
mod limits;
mod loading;
mod mistakes;
mod properties;

use std::sync::Arc;

use smalliron_vm::source::{Diagnostics, SourceFile};
use smalliron_vm::{Error, Included, Loader, Program, machine_named};

/// Names and texts. The first is the main file, and each can include any other by its name.
type Files<'a> = &'a [(&'a str, &'a str)];

fn loader(files: Files) -> Loader {
    let mut included = Vec::new();
    for (name, text) in files {
        let file = Arc::new(SourceFile::new(*name, text));
        let askers = files.iter().filter(|(_, text)| text.contains(name));
        included.extend(askers.map(|(from, _)| Included {
            from: from.to_string(),
            path: name.to_string(),
            file: Arc::clone(&file),
        }));
    }
    Loader::new().including(included)
}

fn build(machine: &str, files: Files) -> Result<Program, Diagnostics> {
    match loader(files).machine(machine_named(machine).unwrap()).source(files[0].0, files[0].1) {
        Err(Error::Source(diagnostics)) => Err(diagnostics),
        other => Ok(other.unwrap()),
    }
}

/// The code, line and marked text of each error; none if it builds.
fn errors(machine: &str, files: Files) -> Vec<String> {
    let diagnostics = build(machine, files).err().unwrap_or_default();
    let summary = |it: &smalliron_vm::source::Diagnostic| {
        let (code, at) = (it.code.as_deref().unwrap_or_default(), &it.primary.location);
        format!("{code} {}:{} {}", at.file.name(), at.line(), at.text()).trim_end().into()
    };
    diagnostics.iter().map(summary).collect()
}
