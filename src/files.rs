//! Writing results, so that a failure never leaves half a file.

use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf, is_separator};

use smalliron_vm::{Reach, is_source_name};
use tempfile::{Builder, NamedTempFile};

use crate::failure::Failure;

/// Writes a result to a file, or to the standard output if the path is `-`.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let failed = |cause| Failure::Write { file: path.display().to_string(), cause };
    match if path == Path::new("-") { print(bytes) } else { replace(path, bytes).map_err(failed) } {
        // A reader that has seen enough does not change how the command ends.
        Err(Failure::Write { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

/// Writes a file that must not exist yet, and makes any folders that it needs.
pub fn create(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let create = || {
        fs::create_dir_all(folder_of(path))?;
        let mut file = temporary_beside(path)?;
        file.as_file_mut().write_all(bytes)?;
        file.persist_noclobber(path).map(drop).map_err(|error| error.error)
    };
    create().map_err(|cause| Failure::Write { file: path.display().to_string(), cause })
}

/// Goes through all the writes, so that one failure costs no other file, and gives the first.
pub fn attempt_all<E>(writes: impl IntoIterator<Item = Result<(), E>>) -> Result<(), E> {
    writes.into_iter().collect::<Vec<_>>().into_iter().collect()
}

pub fn print(bytes: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Failure::stdout)
}

/// The files that a command's results must not replace.
pub struct Spared {
    inputs: Vec<PathBuf>,
    all_sources: bool,
}

impl Spared {
    /// Those that the command reads, and every source.
    pub fn with_sources(inputs: Vec<PathBuf>) -> Spared {
        Spared { inputs, all_sources: true }
    }

    /// For a result that is a source itself.
    pub fn only(inputs: Vec<PathBuf>) -> Spared {
        Spared { inputs, all_sources: false }
    }

    pub fn check(&self, output: &Path, reach: &Reach) -> Result<(), Failure> {
        let Some(real) = reach.real_path(output) else { return Ok(()) };
        let file = output.display().to_string();
        if self.inputs.iter().any(|input| reach.real_path(input).as_ref() == Some(&real)) {
            Err(Failure::WouldOverwrite { file, what: "a file that is in use" })
        } else if self.all_sources && is_source_name(&real.to_string_lossy()) {
            Err(Failure::WouldOverwrite { file, what: "a source" })
        } else {
            Ok(())
        }
    }
}

/// Fails before any work is spent, if an output is spared, cannot be made, or is named twice.
pub fn check_outputs(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    spared: &Spared,
) -> Result<(), Failure> {
    let mut targets = Vec::new();
    for output in outputs.into_iter().filter(|it| it.as_ref() != Path::new("-")) {
        let (output, file) = (output.as_ref(), output.as_ref().display().to_string());
        spared.check(output, &Reach::Anywhere)?;
        match Draft::for_file(output) {
            Err(cause) => return Err(Failure::Write { file, cause }),
            Ok(Some(draft)) if targets.contains(&draft.target) => {
                return Err(Failure::WrittenTwice(file));
            }
            Ok(draft) => targets.extend(draft.map(|it| it.target)),
        }
    }
    Ok(())
}

/// Makes a write past `ulimit -f` fail as one to a full disk does, where it would end the process.
pub fn survive_size_limit() {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match Draft::for_file(path)? {
        Some(draft) => draft.finish(bytes),
        None => fs::write(path, bytes),
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike the crate's own temporary files, this gets the permissions of an ordinary new file.
fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    Builder::new().prefix(".iron").make_in(folder_of(target), |it| fs::File::create_new(it))
}

/// A new file that will take the place of another. It is removed if it is dropped before.
struct Draft {
    file: NamedTempFile,
    target: PathBuf,
    replaced: Option<Metadata>,
}

impl Draft {
    /// There is none for a device or a pipe, which must be written to, not replaced.
    fn for_file(path: &Path) -> io::Result<Option<Draft>> {
        let replaced = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(None),
            Ok(found) if found.permissions().readonly() => {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
            Err(cause) if path.to_string_lossy().ends_with(is_separator) => return Err(cause),
            found => found.ok(),
        };
        let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        Ok(Some(Draft { file: temporary_beside(&target)?, target, replaced }))
    }

    fn finish(mut self, bytes: &[u8]) -> io::Result<()> {
        let file = self.file.as_file_mut();
        file.write_all(bytes)?;
        if let Some(replaced) = self.replaced {
            file.set_permissions(replaced.permissions())?;
            // Some file systems tell of a full disk only now, and the old file must outlast that.
            file.sync_all()?;
        }
        self.file.persist(self.target).map(drop).map_err(|error| error.error)
    }
}
