//! Writing results, so that a failure never leaves half a file.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::failure::Failure;

/// Writes a file, or the standard output if the path is `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    if path == Path::new("-") {
        return print(bytes);
    }
    replace(path, bytes).map_err(|cause| Failure::Write { file: path.display().to_string(), cause })
}

/// Writes a file that must not exist yet, and makes any folders that it needs.
pub fn create(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    fs::create_dir_all(folder_of(path))
        .and_then(|()| draft_beside(path, bytes))
        .and_then(|draft| draft.persist_noclobber(path).map(drop).map_err(|error| error.error))
        .map_err(|cause| Failure::Write { file: path.display().to_string(), cause })
}

pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Failure::stdout)
}

/// Fails early if `output` is the program itself, or has no folder to go in.
pub fn check_output(output: &Path, program: &Path) -> Result<(), Failure> {
    let file = output.display().to_string();
    if output.canonicalize().is_ok_and(|it| program.canonicalize().is_ok_and(|other| it == other)) {
        return Err(Failure::WouldOverwrite(file));
    }
    match fs::metadata(folder_of(output)) {
        Err(cause) => Err(Failure::Write { file, cause }),
        _ if output.is_dir() => {
            Err(Failure::Write { file, cause: io::ErrorKind::IsADirectory.into() })
        }
        _ => Ok(()),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // A device or a pipe must be written to, not replaced.
    if existing.as_ref().is_some_and(|it| !it.is_file()) {
        return fs::write(path, bytes);
    }
    if existing.as_ref().is_some_and(|it| it.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let draft = draft_beside(&target, bytes)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(target).map(drop).map_err(|error| error.error)
}

fn draft_beside(target: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    // Unlike the crate's own temporary files, this gets the permissions of an ordinary new file.
    let create = |draft: &Path| fs::File::create_new(draft);
    let mut draft = tempfile::Builder::new().prefix(".iron").make_in(folder_of(target), create)?;
    draft.as_file_mut().write_all(bytes)?;
    Ok(draft)
}
