//! The key by which clients know the node.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use russh::keys::key::safe_rng;
use russh::keys::ssh_key::{self, LineEnding};
use russh::keys::{Algorithm, PrivateKey};

#[derive(Debug, thiserror::Error)]
#[error("cannot use the host key {}: {problem}", file.display())]
pub struct HostKeyError {
    file: PathBuf,
    problem: Problem,
}

#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error(transparent)]
    File(#[from] io::Error),
    #[error("it is no private key in OpenSSH's format ({0}); delete it to have a new one made")]
    Format(#[from] ssh_key::Error),
    #[error("it has a passphrase; remove that with `ssh-keygen -p`")]
    Encrypted,
    #[error("other users have access to it; change that with `chmod 600`")]
    NotPrivate,
}

/// Reads the key from the data folder, or makes it if this is the first start.
pub fn host_key(data: &Path) -> Result<PrivateKey, HostKeyError> {
    let file = data.join("host_key");
    let key = if file.exists() { read(&file) } else { create(&file, data) };
    key.map_err(|problem| HostKeyError { file, problem })
}

fn read(file: &Path) -> Result<PrivateKey, Problem> {
    if super::mode(&fs::metadata(file)?) & 0o077 != 0 {
        return Err(Problem::NotPrivate);
    }
    let key = PrivateKey::from_openssh(fs::read(file)?)?;
    if key.is_encrypted() { Err(Problem::Encrypted) } else { Ok(key) }
}

fn create(file: &Path, folder: &Path) -> Result<PrivateKey, Problem> {
    let key = PrivateKey::random(&mut safe_rng(), Algorithm::Ed25519)?;
    // A temporary file has mode 0600 from the start, and a crash cannot leave half a key in place.
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.as_file_mut().write_all(key.to_openssh(LineEnding::LF)?.as_bytes())?;
    draft.as_file().sync_all()?;
    draft.persist_noclobber(file).map_err(io::Error::from)?;
    Ok(key)
}
