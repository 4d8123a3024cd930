//! `--profile`: the name of a file chooses what is written to it.

use std::io;
use std::path::Path;

use smalliron_profiler::Profile;
use smalliron_vm::Program;

use crate::failure::Failure;
use crate::files;

enum Format {
    Table,
    FlameGraph,
    FoldedStacks,
    Coverage,
}

fn format_of(path: &Path) -> Format {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => Format::FlameGraph,
        Some("folded") => Format::FoldedStacks,
        Some("lcov" | "info") => Format::Coverage,
        _ => Format::Table,
    }
}

/// Fails before the run, if it is sure to fail after.
pub fn check(path: &Path, program: &Program) -> Result<(), Failure> {
    match (format_of(path), program.source()) {
        (Format::Coverage, None) => Err(Failure::CoverageOfBinary(program.name().into())),
        _ => Ok(()),
    }
}

pub fn write(path: &Path, profile: &Profile) -> Result<(), Failure> {
    let failed =
        |cause| Failure::Write { file: path.display().to_string(), cause: io::Error::other(cause) };
    let bytes = match format_of(path) {
        Format::Table => profile.table().into(),
        Format::FlameGraph => profile.flame_graph().map_err(failed)?,
        Format::FoldedStacks => profile.folded_stacks().into(),
        Format::Coverage => profile.coverage().into(),
    };
    files::write(path, &bytes)
}
