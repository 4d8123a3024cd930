//! The post: what a program asks of its host in order to be one process among many.
//!
//! All that passes is bytes, so programs for different machines can talk to each other.

/// The most bytes in a message.
pub const MOST_MESSAGE_BYTES: usize = 1 << 20;
/// The most bytes in a registered name.
pub const MOST_NAME_BYTES: usize = 64;

/// A process's number, from 1 to 2^31 - 1. 0 stands for someone outside, such as a shell's user.
pub type ProcessId = u32;

/// Whom a message is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Recipient {
    /// The process with that number.
    Id(ProcessId),
    /// The one that has registered that name.
    Name(String),
}

/// What arrives in a mailbox.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Letter {
    /// What someone has sent.
    Message {
        /// Who.
        from: ProcessId,
        /// What.
        body: Vec<u8>,
    },
    /// A process that is being monitored has ended.
    Down {
        /// Which.
        id: ProcessId,
        /// `halted`, `killed`, `unknown` if it was gone already, `unreachable` if its node is, or the
        /// name of its fault or limit.
        reason: String,
    },
}

impl Letter {
    /// Whom it is from or about, whether it tells of an end, and its bytes.
    pub fn parts(&self) -> (ProcessId, bool, &[u8]) {
        match self {
            Letter::Message { from, body } => (*from, false, body),
            Letter::Down { id, reason } => (*id, true, reason.as_bytes()),
        }
    }
}

/// What a process asks. Each says which [`PostReply`] it gets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PostRequest {
    /// Its own `Id`.
    Identify,
    /// Starts the same program again, as a new process that can ask for these bytes. Gets its `Id`.
    Spawn(Vec<u8>),
    /// The `Bytes` that it was spawned with, once; or `Nothing` if nobody spawned it.
    Birth,
    /// Gets `Done`.
    Send(Recipient, Vec<u8>),
    /// The oldest `Letter`, or `Nothing` if none comes within that many milliseconds.
    Receive(Option<u32>),
    /// Gets `Done` after that many milliseconds.
    Sleep(u32),
    /// Takes a name for as long as it lives. Gets `Done`.
    Register(String),
    /// The `Id` of the process with that name, or `Nothing`.
    Find(String),
    /// Asks for a [`Letter::Down`] when that process ends. Gets `Done`.
    Monitor(ProcessId),
}

/// A host's answer to a [`PostRequest`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each request says what its answers mean")]
pub enum PostReply {
    Done,
    Nothing,
    Id(ProcessId),
    Bytes(Vec<u8>),
    Letter(Letter),
    Refused(PostError),
    /// The run stops with [`Stop::NeedsInput`](crate::Stop::NeedsInput), and the next asks again.
    NotYet,
}

impl PostReply {
    /// What a program in assembly is told: an id, 0 for done, -1 for nothing, or a refusal's number.
    pub fn code(&self) -> i32 {
        match *self {
            PostReply::Done => 0,
            PostReply::Id(id) => id.cast_signed(),
            PostReply::Refused(error) => error as i32,
            _ => -1,
        }
    }
}

/// Why a request was refused. It has had no effect. Programs know these by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "their messages say it")]
pub enum PostError {
    #[error("there are no other processes here")]
    NoPost = -2,
    #[error("there is no such process")]
    NoSuchProcess = -3,
    #[error("its mailbox is full")]
    MailboxFull = -4,
    #[error("it is too large to pass to another process")]
    TooLarge = -5,
    #[error("the name is taken")]
    NameTaken = -6,
    #[error(
        "a name has 1 to {MOST_NAME_BYTES} letters, digits, `_`, `-` and `.`, and starts with a letter"
    )]
    BadName = -7,
    #[error("the node has no room for more")]
    TooMany = -8,
}
