//! Deployments on disk: a file for each in `DATA/apps`, which is replaced in one step.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::{Deployment, Error};

const SUFFIX: &str = "app";
const DRAFT_PREFIX: &str = ".draft";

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
        let (path, bytes) = (self.path_of(&deployment.name), deployment.to_bytes());
        let replace = || {
            let mut draft =
                tempfile::Builder::new().prefix(DRAFT_PREFIX).tempfile_in(&self.folder)?;
            draft.as_file_mut().write_all(&bytes)?;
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

fn read(path: &Path) -> Result<Deployment, Error> {
    Deployment::from_bytes(&fs::read(path).map_err(about(path))?, &path.display().to_string())
}
