//! Version 1 of the recording's body.
//!
//! These types are the format: their fields and variants, in this order. They copy the types in
//! memory so that those are free to change. To change these, make a new version and keep this one.

use serde::{Deserialize, Serialize};
use smalliron_vm::core::{EntryKind, FileError, FileReply, FolderEntry};
use smalliron_vm::{Error, Parcel};

use super::Recording;
use crate::Edit;
use crate::log::{FileAnswer, Log, Moment};

#[derive(Serialize, Deserialize)]
pub struct Body {
    machine: String,
    name: String,
    options: Vec<(String, String)>,
    binary: Vec<u8>,
    source: Option<String>,
    /// Who asked, for which path, and the name and text of what they got.
    included: Vec<(String, String, String, String)>,
    steps: u64,
    input: Vec<Option<Vec<u8>>>,
    keys: Vec<(Option<Vec<u8>>, u64)>,
    files: Vec<Answer>,
    /// The step, whether a due interrupt had been entered, and the change.
    edits: Vec<(u64, bool, Change)>,
}

#[derive(Serialize, Deserialize)]
enum Answer {
    Done,
    Size(u64),
    Bytes(Vec<u8>),
    Entries(Vec<(String, Kind)>),
    Refused,
    NotFound,
    Outside,
    ReadOnly,
    NotAFile,
    NotAFolder,
    TooManyEntries,
    Failed(String),
}

#[derive(Serialize, Deserialize)]
enum Kind {
    File(u64),
    Folder,
    Other,
}

#[derive(Serialize, Deserialize)]
enum Change {
    Register(String, u64),
    Bytes(String, u64, Vec<u8>),
    SkipFault,
    Plug(String),
    Unplug(String),
    Code(Vec<u8>),
}

impl Body {
    pub fn of(Recording { program, log, steps }: &Recording) -> Body {
        let Log { input, keys, files, edits, post: _ } = log.clone();
        let Parcel { machine, name, options, binary, source, included } = Parcel::of(program);
        Body {
            machine,
            name,
            options,
            binary,
            source,
            included,
            steps: *steps,
            input,
            keys,
            files: files.into_iter().map(Answer::from).collect(),
            edits: edits
                .into_iter()
                .map(|(at, edit)| (at.step, at.prepared, edit.into()))
                .collect(),
        }
    }

    pub fn into_recording(self) -> Result<Recording, Error> {
        let Body { machine, name, options, binary, source, included, .. } = self;
        let program = Parcel { machine, name, options, binary, source, included }.open()?;
        let edit =
            |(step, prepared, change): (_, _, Change)| (Moment { step, prepared }, change.into());
        let log = Log {
            input: self.input,
            keys: self.keys,
            files: self.files.into_iter().map(Into::into).collect(),
            edits: self.edits.into_iter().map(edit).collect(),
            post: Vec::new(),
        };
        Ok(Recording::new(program, log, self.steps))
    }
}

impl From<FileAnswer> for Answer {
    fn from(answer: FileAnswer) -> Answer {
        let entry = |FolderEntry { name, kind }| match kind {
            EntryKind::File(size) => (name, Kind::File(size)),
            EntryKind::Folder => (name, Kind::Folder),
            EntryKind::Other => (name, Kind::Other),
        };
        match answer {
            Ok(FileReply::Done) => Answer::Done,
            Ok(FileReply::Size(size)) => Answer::Size(size),
            Ok(FileReply::Bytes(bytes)) => Answer::Bytes(bytes),
            Ok(FileReply::Entries(entries)) => {
                Answer::Entries(entries.into_iter().map(entry).collect())
            }
            Err(FileError::Refused) => Answer::Refused,
            Err(FileError::NotFound) => Answer::NotFound,
            Err(FileError::Outside) => Answer::Outside,
            Err(FileError::ReadOnly) => Answer::ReadOnly,
            Err(FileError::NotAFile) => Answer::NotAFile,
            Err(FileError::NotAFolder) => Answer::NotAFolder,
            Err(FileError::TooManyEntries) => Answer::TooManyEntries,
            Err(other) => Answer::Failed(other.to_string()),
        }
    }
}

impl From<Answer> for FileAnswer {
    fn from(answer: Answer) -> FileAnswer {
        let entry = |(name, kind)| match kind {
            Kind::File(size) => FolderEntry { name, kind: EntryKind::File(size) },
            Kind::Folder => FolderEntry { name, kind: EntryKind::Folder },
            Kind::Other => FolderEntry { name, kind: EntryKind::Other },
        };
        match answer {
            Answer::Done => Ok(FileReply::Done),
            Answer::Size(size) => Ok(FileReply::Size(size)),
            Answer::Bytes(bytes) => Ok(FileReply::Bytes(bytes)),
            Answer::Entries(entries) => {
                Ok(FileReply::Entries(entries.into_iter().map(entry).collect()))
            }
            Answer::Refused => Err(FileError::Refused),
            Answer::NotFound => Err(FileError::NotFound),
            Answer::Outside => Err(FileError::Outside),
            Answer::ReadOnly => Err(FileError::ReadOnly),
            Answer::NotAFile => Err(FileError::NotAFile),
            Answer::NotAFolder => Err(FileError::NotAFolder),
            Answer::TooManyEntries => Err(FileError::TooManyEntries),
            Answer::Failed(words) => Err(FileError::System(words)),
        }
    }
}

impl From<Edit> for Change {
    fn from(edit: Edit) -> Change {
        match edit {
            Edit::Register { name, value } => Change::Register(name, value),
            Edit::Bytes { area, address, bytes } => Change::Bytes(area, address, bytes),
            Edit::SkipFault => Change::SkipFault,
            Edit::Plug(device) => Change::Plug(device),
            Edit::Unplug(device) => Change::Unplug(device),
            Edit::Code(bytes) => Change::Code(bytes),
        }
    }
}

impl From<Change> for Edit {
    fn from(change: Change) -> Edit {
        match change {
            Change::Register(name, value) => Edit::Register { name, value },
            Change::Bytes(area, address, bytes) => Edit::Bytes { area, address, bytes },
            Change::SkipFault => Edit::SkipFault,
            Change::Plug(device) => Edit::Plug(device),
            Change::Unplug(device) => Edit::Unplug(device),
            Change::Code(bytes) => Edit::Code(bytes),
        }
    }
}
