//! What a machine may ask of the host's files.
//!
//! Requests and replies are plain data and name no open handle. So a host can log the replies and
//! give them again without touching a file, and a copy of a machine needs nothing from the host.

/// A file or folder of the host that the user has lent to a program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mount {
    /// Its path, as the user gave it.
    pub path: String,
    /// What it is.
    pub kind: MountKind,
}

/// What is lent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MountKind {
    /// One file, to read, and to write if its permissions allow.
    File,
    /// All that is in a folder, to read.
    Folder,
    /// All that is in a folder, to read, write and add to.
    WritableFolder,
}

/// One thing to do to one file or folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileRequest {
    /// Where to look.
    pub mount: Mount,
    /// A path within the mount, or empty for the mount itself. The program chooses this, so a
    /// host must not trust it.
    pub path: String,
    /// What to do there.
    pub action: FileAction,
}

/// What can be asked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileAction {
    /// Gives a file's [`FileReply::Size`].
    Size,
    /// Gives [`FileReply::Bytes`]: as many as were asked for, unless the file ends first.
    Read {
        /// Where they start.
        offset: u64,
        /// How many, up to [`FileAction::LARGEST_PIECE`].
        length: u64,
    },
    /// Writes to a file that exists. The reply means that the bytes will outlive the process.
    Write {
        /// Where they go.
        offset: u64,
        /// Up to [`FileAction::LARGEST_PIECE`] of them.
        bytes: Vec<u8>,
    },
    /// Gives a folder's [`FileReply::Entries`].
    List,
    /// Makes an empty file, or empties the one that is there.
    Create,
    /// Makes a folder, unless it is there.
    MakeFolder,
}

impl FileAction {
    /// The most bytes that one request moves.
    pub const LARGEST_PIECE: u64 = 1 << 20;
    /// The most entries that a folder may have and still be listed.
    pub const MOST_ENTRIES: usize = 1 << 16;

    /// Whether it changes the host's files, and so must not be done again in a replay.
    pub fn writes(&self) -> bool {
        matches!(self, Self::Write { .. } | Self::Create | Self::MakeFolder)
    }
}

/// A host's answer to a [`FileRequest`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FileReply {
    /// The change has been made.
    Done,
    /// A file's length in bytes.
    Size(u64),
    /// What was read.
    Bytes(Vec<u8>),
    /// What is in a folder, in the order of the names' bytes.
    Entries(Vec<FolderEntry>),
}

/// Something in a folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FolderEntry {
    /// Its name alone.
    pub name: String,
    /// What it is.
    pub kind: EntryKind,
}

/// What a name in a folder stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// A file of that many bytes.
    File(u64),
    /// A folder.
    Folder,
    /// Something that cannot be opened, such as a pipe or a link that leads out of the mount.
    Other,
}

/// Why a host did not do what a [`FileRequest`] asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum FileError {
    #[error("the host does not give access to it")]
    Refused,
    #[error("there is no such file or folder")]
    NotFound,
    #[error("the path leads out of the folder")]
    Outside,
    #[error("it is read-only")]
    ReadOnly,
    #[error("it is not a regular file")]
    NotAFile,
    #[error("it is not a folder")]
    NotAFolder,
    #[error("it has more than {} entries", FileAction::MOST_ENTRIES)]
    TooManyEntries,
    /// Any other failure, in the operating system's words.
    #[error("{0}")]
    System(String),
}
