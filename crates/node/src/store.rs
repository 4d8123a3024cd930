//! Deployments on disk: a file for each in `DATA/apps`, which is replaced in one step.
//!
//! ```text
//! "IRONAPP\0"   version: u32   body   CRC-32 of all that: u32
//! ```
//!
//! Numbers are little-endian, and the body is encoded by the crate `postcard`.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use smalliron_vm::Parcel;

use crate::{Deployment, Error, Restart};

const MAGIC: &[u8; 8] = b"IRONAPP\0";
const VERSION: u32 = 1;
const SUFFIX: &str = "app";
const DRAFT_PREFIX: &str = ".draft";
const POLICIES: [Restart; 3] = [Restart::Always, Restart::OnFailure, Restart::Never];

/// Version 1. These fields, in this order, are the format.
#[derive(Serialize, Deserialize)]
struct Body {
    name: String,
    /// An index into [`POLICIES`].
    restart: u8,
    most_restarts: u32,
    replicas: u32,
    machine: String,
    file: String,
    options: Vec<(String, String)>,
    binary: Vec<u8>,
    source: Option<String>,
    included: Vec<(String, String, String, String)>,
}

pub struct Store {
    folder: PathBuf,
    /// The system lets go of it however the node ends.
    _lock: File,
}

fn about(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::Data { path: path.display().to_string(), cause }
}

impl Store {
    pub fn open(data: &Path) -> Result<Store, Error> {
        let (folder, lock_path) = (data.join("apps"), data.join("lock"));
        fs::create_dir_all(&folder).map_err(about(data))?;
        let lock = File::create(&lock_path).map_err(about(&lock_path))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                return Err(Error::DataInUse(data.display().to_string()));
            }
            Err(TryLockError::Error(cause)) => return Err(about(&lock_path)(cause)),
        }
        sync_folder(data)?;
        Ok(Store { folder, _lock: lock })
    }

    /// Every deployment, or why it cannot be read. Such a file is left as it is.
    pub fn load(&self) -> Result<Vec<Result<Deployment, Error>>, Error> {
        let entries = fs::read_dir(&self.folder).map_err(about(&self.folder))?;
        let paths = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
        let mut paths = paths.map_err(about(&self.folder))?;
        paths.sort();
        let is_draft = |path: &Path| {
            path.file_name()
                .is_some_and(|it| it.as_encoded_bytes().starts_with(DRAFT_PREFIX.as_bytes()))
        };
        // Nobody was told that these had been stored.
        paths.iter().filter(|path| is_draft(path)).for_each(|path| _ = fs::remove_file(path));
        paths.retain(|path| path.extension().is_some_and(|it| it == SUFFIX));
        Ok(paths.iter().map(|path| read(path)).collect())
    }

    /// Returns only when the deployment would survive a loss of power.
    pub fn save(&self, deployment: &Deployment) -> Result<(), Error> {
        let (path, bytes) = (self.path_of(&deployment.name), encode(deployment));
        let replace = || {
            let mut draft =
                tempfile::Builder::new().prefix(DRAFT_PREFIX).tempfile_in(&self.folder)?;
            draft.write_all(&bytes)?;
            draft.as_file().sync_all()?;
            draft.persist(&path).map(drop).map_err(|error| error.error)
        };
        replace().map_err(about(&path))?;
        sync_folder(&self.folder)
    }

    /// Says whether there was one.
    pub fn remove(&self, name: &str) -> Result<bool, Error> {
        let path = self.path_of(name);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(false),
            removed => removed.map_err(about(&path)).and(sync_folder(&self.folder)).map(|()| true),
        }
    }

    /// Capitals are marked, for file systems that ignore case.
    fn path_of(&self, name: &str) -> PathBuf {
        let mark = |it: char| it.is_ascii_uppercase().then_some('^').into_iter().chain([it]);
        self.folder.join(format!("{}.{SUFFIX}", name.chars().flat_map(mark).collect::<String>()))
    }
}

fn sync_folder(folder: &Path) -> Result<(), Error> {
    // Elsewhere a folder cannot be opened.
    if cfg!(unix) {
        File::open(folder).and_then(|it| it.sync_all()).map_err(about(folder))?;
    }
    Ok(())
}

fn encode(deployment: &Deployment) -> Vec<u8> {
    let Deployment { name, program, restart, most_restarts, replicas } = deployment.clone();
    let Parcel { machine, name: file, options, binary, source, included } = Parcel::of(&program);
    let restart = POLICIES.iter().take_while(|&&it| it != restart).count() as u8;
    let body = Body {
        name,
        restart,
        most_restarts,
        replicas,
        machine,
        file,
        options,
        binary,
        source,
        included,
    };
    let header = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    let mut bytes = postcard::to_extend(&body, header).expect("a vector has room");
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn read(path: &Path) -> Result<Deployment, Error> {
    let (bytes, shown) = (fs::read(path).map_err(about(path))?, path.display().to_string());
    let damaged = || Error::Damaged(shown.clone());
    let (version, rest) =
        bytes.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk).ok_or_else(damaged)?;
    let version = u32::from_le_bytes(*version);
    if version > VERSION {
        return Err(Error::Newer { path: shown, version });
    }
    let (body, checksum) = rest.split_last_chunk::<4>().ok_or_else(damaged)?;
    if crc32fast::hash(&bytes[..bytes.len() - 4]).to_le_bytes() != *checksum {
        return Err(damaged());
    }
    let Body {
        name,
        restart,
        most_restarts,
        replicas,
        machine,
        file,
        options,
        binary,
        source,
        included,
    } = postcard::from_bytes(body).map_err(|_| damaged())?;
    let program = Parcel { machine, name: file, options, binary, source, included }.open()?;
    let restart = *POLICIES.get(usize::from(restart)).ok_or_else(damaged)?;
    Ok(Deployment { name, program, restart, most_restarts, replicas })
}
