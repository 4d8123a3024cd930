//! A file or folder of the host, as Storage and Folder use it.

use smalliron_core::{FileAction, FileReply, FileRequest, FolderEntry, Io, Mount};

use super::CallError;
use super::call::quoted;

/// Any failure of the host is a `HardwareError`.
#[derive(Clone, Debug)]
pub(super) struct HostFile {
    pub mount: Mount,
    /// Within the mount; empty for the mount itself.
    pub path: String,
}

impl HostFile {
    pub fn size(&self, io: &mut Io) -> Result<u64, CallError> {
        match self.ask(FileAction::Size, io)? {
            FileReply::Size(size) => Ok(size),
            _ => Err(self.wrong_reply()),
        }
    }

    /// Reads one of [`pieces`], all of which should be there.
    pub fn read(&self, offset: u64, length: u64, io: &mut Io) -> Result<Vec<u8>, CallError> {
        match self.ask(FileAction::Read { offset, length }, io)? {
            FileReply::Bytes(bytes) if bytes.len() as u64 == length => Ok(bytes),
            FileReply::Bytes(_) => Err(self.failure("its size has changed")),
            _ => Err(self.wrong_reply()),
        }
    }

    pub fn list(&self, io: &mut Io) -> Result<Vec<FolderEntry>, CallError> {
        match self.ask(FileAction::List, io)? {
            FileReply::Entries(entries) => Ok(entries),
            _ => Err(self.wrong_reply()),
        }
    }

    pub fn change(&self, action: FileAction, io: &mut Io) -> Result<(), CallError> {
        match self.ask(action, io)? {
            FileReply::Done => Ok(()),
            _ => Err(self.wrong_reply()),
        }
    }

    fn ask(&self, action: FileAction, io: &mut Io) -> Result<FileReply, CallError> {
        let request = FileRequest { mount: self.mount.clone(), path: self.path.clone(), action };
        io.file(&request).map_err(|error| self.failure(&error.to_string()))
    }

    fn wrong_reply(&self) -> CallError {
        self.failure("the host's reply does not fit the request")
    }

    fn failure(&self, why: &str) -> CallError {
        let name = if self.path.is_empty() { &self.mount.path } else { &self.path };
        CallError::hardware(format!("cannot use {}: {why}", quoted(name.as_bytes())))
    }
}

/// Cuts a transfer of `count` bytes into offsets and lengths that one request can carry.
pub(super) fn pieces(count: u64) -> impl Iterator<Item = (u64, u64)> {
    let starts = (0..count).step_by(FileAction::LARGEST_PIECE as usize);
    starts.map(move |start| (start, FileAction::LARGEST_PIECE.min(count - start)))
}
