//! The real files behind [`Host::file`].

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use cap_std::ambient_authority;
use cap_std::fs::{Dir, OpenOptions};
use smalliron_core::{
    EntryKind, FileAction, FileError, FileReply, FileRequest, FolderEntry, Host, Input, Mount,
    MountKind, PostReply, PostRequest,
};

use crate::{Error, Program};

/// The files and folders that a program may use. Every other request is refused.
///
/// A [`Host`] passes its [`file`](Host::file) requests on to [`answer`](Files::answer), or is
/// wrapped by [`beside`](Files::beside):
///
/// ```
/// use smalliron_vm::{Console, Files, Loader, Stop};
///
/// let folder = tempfile::tempdir()?;
/// let device = format!("writable-folder={}", folder.path().display());
/// let source = "push \"new.txt\" \n hwcall \"Folder::Create\" \n end";
/// let program = Loader::new().option("device", device).source("touch.iasm", source)?;
///
/// let mut host = Files::for_program(&program)?.beside(Console::new());
/// assert_eq!(program.start()?.run(&mut host), Stop::Halted);
/// assert!(folder.path().join("new.txt").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Files {
    opened: BTreeMap<Mount, Opened>,
}

#[derive(Debug)]
enum Opened {
    File { file: File, writable: bool },
    Folder { folder: Dir, writable: bool },
}

impl Files {
    /// Opens all that the program's options name, so that what is missing shows before it runs.
    pub fn for_program(program: &Program) -> Result<Files, Error> {
        let mut files = Files::default();
        program.mounts().into_iter().try_for_each(|mount| files.allow(mount))?;
        Ok(files)
    }

    /// Opens one more file or folder, such as that of a device attached between runs.
    pub fn allow(&mut self, mount: Mount) -> Result<(), Error> {
        let opened = match mount.kind {
            MountKind::File => open_file(&mount.path),
            kind => open_folder(&mount.path, kind == MountKind::WritableFolder),
        };
        let opened = opened.map_err(|cause| Error::Read { file: mount.path.clone(), cause })?;
        self.opened.insert(mount, opened);
        Ok(())
    }

    /// Carries out a request.
    pub fn answer(&mut self, request: &FileRequest) -> Result<FileReply, FileError> {
        let FileRequest { mount, path, action } = request;
        match self.opened.get(mount).ok_or(FileError::Refused)? {
            Opened::File { writable: false, .. } | Opened::Folder { writable: false, .. }
                if action.writes() =>
            {
                Err(FileError::ReadOnly)
            }
            Opened::File { file, .. } if path.is_empty() => use_file(file, action),
            Opened::File { .. } => Err(FileError::NotAFolder),
            Opened::Folder { folder, .. } => use_folder(folder, path, action),
        }
    }

    /// A host that has these files, and leaves all else to `host`.
    pub fn beside<H: Host>(self, host: H) -> WithFiles<H> {
        WithFiles { host, files: self }
    }
}

fn open_file(path: &str) -> io::Result<Opened> {
    // Opening a pipe would wait for its other end.
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other(FileError::NotAFile));
    }
    // The mark is respected even for a user whom the system would let past it.
    let writable = !metadata.permissions().readonly();
    match File::options().read(true).write(writable).open(path) {
        Ok(file) => Ok(Opened::File { file, writable }),
        Err(_) => Ok(Opened::File { file: File::open(path)?, writable: false }),
    }
}

fn open_folder(path: &str, writable: bool) -> io::Result<Opened> {
    let folder = Dir::open_ambient_dir(path, ambient_authority())?;
    // A folder that cannot be read can still be opened.
    folder.entries()?;
    Ok(Opened::Folder { folder, writable })
}

/// Nothing is buffered here, so what has been written no longer depends on this process.
fn use_file(mut file: &File, action: &FileAction) -> Result<FileReply, FileError> {
    let reply = match action {
        FileAction::Size => file.metadata().map(|metadata| FileReply::Size(metadata.len())),
        &FileAction::Read { offset, length } => {
            let length = length.min(FileAction::LARGEST_PIECE);
            let mut bytes = Vec::with_capacity(length as usize);
            file.seek(SeekFrom::Start(offset)).map_err(cause)?;
            file.take(length).read_to_end(&mut bytes).map(|_| FileReply::Bytes(bytes))
        }
        FileAction::Write { offset, bytes } => {
            file.seek(SeekFrom::Start(*offset)).map_err(cause)?;
            file.write_all(bytes).map(|()| FileReply::Done)
        }
        FileAction::Create => file.set_len(0).map(|()| FileReply::Done),
        FileAction::List | FileAction::MakeFolder => return Err(FileError::NotAFolder),
    };
    reply.map_err(cause)
}

/// Every path goes through [`Dir`], which lets none lead out of the folder.
fn use_folder(folder: &Dir, path: &str, action: &FileAction) -> Result<FileReply, FileError> {
    let path = if path.is_empty() { "." } else { path };
    match action {
        FileAction::List => list(folder, path).map(FileReply::Entries),
        FileAction::MakeFolder if folder.is_dir(path) => Ok(FileReply::Done),
        FileAction::MakeFolder => folder.create_dir(path).map(|()| FileReply::Done).map_err(cause),
        _ => use_file(&open_within(folder, path, action)?, action),
    }
}

pub(crate) fn open_within(
    folder: &Dir,
    path: &str,
    action: &FileAction,
) -> Result<File, FileError> {
    // Merely opening a device can set it going, so look first.
    match folder.metadata(path) {
        Ok(found) if !found.is_file() => return Err(FileError::NotAFile),
        Ok(found) if found.permissions().readonly() && action.writes() => {
            return Err(FileError::ReadOnly);
        }
        _ => {}
    }
    let mut options = OpenOptions::new();
    options.read(!action.writes()).write(action.writes()).create(*action == FileAction::Create);
    // Another process may have put a pipe there since.
    #[cfg(unix)]
    cap_std::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NONBLOCK | libc::O_NOCTTY);
    let file = folder.open_with(path, &options).map_err(cause)?.into_std();
    if file.metadata().map_err(cause)?.is_file() { Ok(file) } else { Err(FileError::NotAFile) }
}

fn list(folder: &Dir, path: &str) -> Result<Vec<FolderEntry>, FileError> {
    let mut entries = Vec::new();
    for (count, entry) in folder.read_dir(path).map_err(cause)?.enumerate() {
        if count == FileAction::MOST_ENTRIES {
            return Err(FileError::TooManyEntries);
        }
        // No request could name it, and a mended name might be another file's.
        let Ok(name) = entry.map_err(cause)?.file_name().into_string() else { continue };
        let kind = match folder.metadata(format!("{path}/{name}")) {
            Ok(found) if found.is_file() => EntryKind::File(found.len()),
            Ok(found) if found.is_dir() => EntryKind::Folder,
            _ => EntryKind::Other,
        };
        entries.push(FolderEntry { name, kind });
    }
    entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}

pub(crate) fn cause(error: io::Error) -> FileError {
    match error.kind() {
        ErrorKind::NotFound => FileError::NotFound,
        ErrorKind::NotADirectory => FileError::NotAFolder,
        ErrorKind::IsADirectory => FileError::NotAFile,
        ErrorKind::ReadOnlyFilesystem => FileError::ReadOnly,
        // This refusal is `Dir`'s own, not the system's.
        ErrorKind::PermissionDenied if error.raw_os_error().is_none() => FileError::Outside,
        _ => FileError::System(error.to_string()),
    }
}

/// A host with [`Files`] added to it.
#[derive(Debug)]
pub struct WithFiles<H> {
    /// What deals with all but files.
    pub host: H,
    /// What deals with files.
    pub files: Files,
}

impl<H: Host> Host for WithFiles<H> {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.host.write(bytes)
    }

    fn read(&mut self) -> Input {
        self.host.read()
    }

    fn read_keys(&mut self) -> Option<Vec<u8>> {
        self.host.read_keys()
    }

    fn file(&mut self, request: &FileRequest) -> Result<FileReply, FileError> {
        self.files.answer(request)
    }

    fn post(&mut self, request: PostRequest) -> PostReply {
        self.host.post(request)
    }

    fn sleep(&mut self, time: Duration) -> ControlFlow<()> {
        self.host.sleep(time)
    }

    fn poll(&mut self) -> ControlFlow<()> {
        self.host.poll()
    }
}
