//! Opening a program or a recording for debugging.

use std::path::Path;

use smalliron_debugger::{Recording, Session};
use smalliron_vm::source::characters::printable;
use smalliron_vm::{Loader, Program};

use crate::failure::Failure;

/// A session at the start of a source, a binary or a recording. A recording has its own options.
pub fn session(loader: &Loader, path: &Path) -> Result<Session, Failure> {
    let (file, bytes) = loader.read(path)?;
    if !Recording::is_one(&bytes) {
        return Ok(Session::new(loader.bytes(&file, bytes)?)?);
    }
    let recording = Recording::from_bytes(&bytes);
    Ok(Session::replay(recording.map_err(|cause| Failure::Recording { file, cause })?)?)
}

/// What looks wrong in a program that has been opened all the same.
pub fn warnings(program: &Program, colour: bool) -> Option<String> {
    let of_source =
        Some(program.warnings()).filter(|it| !it.is_empty()).map(|it| it.render(colour));
    let of_binary = |warning| format!("warning: {}: {warning}", printable(program.name()));
    let all: Vec<_> =
        of_source.into_iter().chain(program.binary_warnings().iter().map(of_binary)).collect();
    (!all.is_empty()).then(|| all.join("\n"))
}
