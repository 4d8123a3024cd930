//! Which of the host's files a user may name.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use cap_std::ambient_authority;
use cap_std::fs::{Dir, File, OpenOptions};
use smalliron_core::{FileAction, FileError};

use crate::files::{cause, open_within};
use crate::loader::read_opened;
use crate::{Error, read_file};

/// Where paths may lead.
#[derive(Clone, Debug, Default)]
pub enum Reach {
    /// Wherever the system allows.
    #[default]
    Anywhere,
    /// They start from a folder, and neither `..` nor a link leads out of it.
    Within(Arc<Dir>),
    /// To no file at all.
    Nowhere,
}

/// What a path leads to.
pub(crate) struct Found {
    /// The same for every path that leads there.
    pub real_path: PathBuf,
    pub is_file: bool,
    pub is_folder: bool,
}

fn no_folder() -> io::Error {
    io::Error::other("no folder has been lent for files")
}

fn explained(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::PermissionDenied => io::Error::other(cause(error)),
        _ => error,
    }
}

impl Reach {
    /// That of a folder, or of none.
    pub fn of_folder(folder: Option<&Path>) -> Result<Reach, Error> {
        let Some(folder) = folder else { return Ok(Reach::Nowhere) };
        let failed = |cause| Error::Read { file: folder.display().to_string(), cause };
        Ok(Reach::Within(
            Dir::open_ambient_dir(folder, ambient_authority()).map_err(failed)?.into(),
        ))
    }

    /// Whether it has a limit.
    pub fn is_confined(&self) -> bool {
        !matches!(self, Reach::Anywhere)
    }

    /// As [`read_file`].
    pub fn read(&self, path: &Path) -> Result<(String, Vec<u8>), Error> {
        let (name, action) = (path.display().to_string(), FileAction::Size);
        let file = match self {
            Reach::Anywhere => return read_file(path),
            Reach::Within(folder) => open_within(folder, &name, &action).map_err(io::Error::other),
            Reach::Nowhere => Err(no_folder()),
        };
        read_opened(name, file)
    }

    /// Replaces a file in one step, if this is a folder's reach.
    pub fn write_within(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let Reach::Within(folder) = self else { return Err(no_folder()) };
        let old = match folder.metadata(path) {
            Ok(found) if !found.is_file() => return Err(io::Error::other(FileError::NotAFile)),
            Ok(found) if found.permissions().readonly() => {
                return Err(io::Error::other(FileError::ReadOnly));
            }
            found => found.ok(),
        };
        let draft = format!(".iron{}-{}", std::process::id(), DRAFTS.fetch_add(1, Relaxed));
        let draft = path.with_file_name(draft);
        let file = folder.open_with(&draft, OpenOptions::new().write(true).create_new(true));
        let fill = |mut file: File| {
            file.write_all(bytes)?;
            old.into_iter().try_for_each(|old| file.set_permissions(old.permissions()))?;
            file.sync_all()
        };
        let written = fill(file.map_err(explained)?);
        let replaced = written.and_then(|()| folder.rename(&draft, folder, path));
        replaced.inspect_err(|_| _ = folder.remove_file(&draft)).map_err(explained)
    }

    /// What is the same for every path to one file, if this path leads to any.
    pub fn real_path(&self, path: &Path) -> Option<PathBuf> {
        Some(self.find(path).ok()?.real_path)
    }

    pub(crate) fn find(&self, path: &Path) -> io::Result<Found> {
        match self {
            Reach::Anywhere => {
                let real_path = path.canonicalize()?;
                Ok(Found { is_file: real_path.is_file(), is_folder: real_path.is_dir(), real_path })
            }
            Reach::Within(folder) => Ok(Found {
                real_path: folder.canonicalize(path).map_err(explained)?,
                is_file: folder.is_file(path),
                is_folder: folder.is_dir(path),
            }),
            Reach::Nowhere => Err(no_folder()),
        }
    }
}
