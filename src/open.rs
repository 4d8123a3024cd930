//! Opening a program or a recording for debugging.

use std::io;
use std::path::{Path, PathBuf};

use smalliron_debugger::{Recording, Session};
use smalliron_vm::source::characters::printable;
use smalliron_vm::{Error, Loader, Program};

use crate::failure::Failure;

pub const RECORDING_SUFFIX: &str = "ironrec";

/// A session at the start of a source, a binary or a recording. A recording has its own options.
pub fn session(loader: &Loader, path: &Path) -> Result<Session, Failure> {
    let (file, bytes) = loader.read(path)?;
    if !Recording::is_one(&bytes) {
        return Ok(Session::new(loader.bytes(&file, bytes)?)?);
    }
    let recording = Recording::from_bytes(&bytes);
    Ok(Session::replay(recording.map_err(|cause| Failure::Recording { file, cause })?)?)
}

/// Fails for a pipe or a terminal, which a front that must keep answering could wait on for ever.
pub fn check_is_regular(path: &Path) -> Result<(), Failure> {
    if path.exists() && !path.is_file() {
        let cause = io::Error::other("it is not a regular file");
        return Err(Error::Read { file: path.display().to_string(), cause }.into());
    }
    Ok(())
}

/// The files that a program came from and needs. Its own name may not be quite its path.
pub fn inputs(program: &Program, path: Option<&Path>) -> Vec<PathBuf> {
    program.paths().into_iter().chain(path.map(Into::into)).collect()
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
