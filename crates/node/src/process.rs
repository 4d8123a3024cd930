//! One process, as the node keeps it.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use smalliron_vm::core::{Letter, PostError, ProcessId};
use smalliron_vm::{Program, Vm};

use crate::Epoch;
use crate::names::Wish;

/// The most letters in a mailbox.
pub const MOST_LETTERS: usize = 10_000;
/// The most bytes in them all.
pub const MOST_MAIL_BYTES: usize = 4 << 20;
/// How much of its latest output is kept for a process.
pub const MOST_LOG_BYTES: usize = 64 << 10;

/// What a process is doing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has work to do, and waits for a thread.
    Ready,
    /// It is on a thread.
    Running,
    /// It waits for a message, for input or for a time.
    Waiting,
    /// It is on [loan](crate::Loan).
    Lent,
    /// It is over, for the reason that its monitors are told.
    Ended(String),
}

/// A line of a listing.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "their names say it")]
pub struct ProcessInfo {
    pub id: ProcessId,
    pub program: Program,
    pub name: Option<String>,
    pub application: Option<String>,
    pub status: Status,
    pub steps: u64,
    pub memory: u64,
    pub letters: usize,
}

/// What a process has in common with all that it spawns.
pub(crate) struct Family {
    pub program: Program,
    /// The application's name, and which of its replicas.
    pub owner: Option<(String, Epoch)>,
    /// The borrowed process whose borrower shows their output, and with which they end.
    pub host: Option<ProcessId>,
}

pub(crate) struct Process {
    pub family: Arc<Family>,
    /// Missing while it is running or lent.
    pub vm: Option<Vm>,
    pub status: Status,
    pub is_child: bool,
    /// The first of its family, if it is to end with that.
    pub leader: Option<ProcessId>,
    pub name: Option<String>,
    pub wish: Option<Box<Wish>>,
    /// What it was spawned with, until it asks.
    pub birth: Option<Vec<u8>>,
    pub mailbox: Mailbox,
    pub log: Log,
    pub wants_letter: bool,
    /// When its present wait is over.
    pub deadline: Option<Instant>,
    pub tidiness: Tidiness,
    pub steps: u64,
    pub memory: u64,
}

/// Whether a process holds memory that it could give back while it waits.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tidiness {
    Tidy,
    /// An alarm will find out whether it has got beyond this step.
    Watched(u64),
    /// It is to shrink when it next waits.
    Due,
}

impl Process {
    pub fn new(family: Arc<Family>, vm: Option<Vm>, birth: Option<Vec<u8>>) -> Process {
        Process {
            family,
            status: if vm.is_some() { Status::Ready } else { Status::Lent },
            vm,
            is_child: birth.is_some(),
            leader: None,
            name: None,
            wish: None,
            memory: birth.as_ref().map_or(0, |bytes| bytes.len() as u64),
            birth,
            mailbox: Mailbox::default(),
            log: Log::default(),
            wants_letter: false,
            deadline: None,
            tidiness: Tidiness::Due,
            steps: 0,
        }
    }

    /// Whether what it last had to wait for has come.
    pub fn can_go_on(&self, now: Instant) -> bool {
        self.wants_letter && !self.mailbox.letters.is_empty()
            || self.deadline.is_some_and(|deadline| deadline <= now)
            || self.wish.as_ref().is_some_and(|wish| wish.is_granted.is_some())
    }

    pub fn application(&self) -> Option<&str> {
        self.family.owner.as_ref().map(|(name, _)| name.as_str())
    }

    pub fn info(&self, id: ProcessId) -> ProcessInfo {
        ProcessInfo {
            id,
            program: self.family.program.clone(),
            name: self.name.clone(),
            application: self.application().map(Into::into),
            status: self.status.clone(),
            steps: self.steps,
            memory: self.memory,
            letters: self.mailbox.letters.len(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Mailbox {
    letters: VecDeque<Letter>,
    bytes: usize,
}

fn size(letter: &Letter) -> usize {
    match letter {
        Letter::Message { body, .. } => body.len(),
        Letter::Down { .. } => 0,
    }
}

impl Mailbox {
    pub fn check_room(&self, bytes: usize) -> Result<(), PostError> {
        let has_room = self.letters.len() < MOST_LETTERS && self.bytes + bytes <= MOST_MAIL_BYTES;
        if has_room { Ok(()) } else { Err(PostError::MailboxFull) }
    }

    pub fn put(&mut self, letter: Letter) {
        self.bytes += size(&letter);
        self.letters.push_back(letter);
    }

    pub fn take(&mut self) -> Option<Letter> {
        self.letters.pop_front().inspect(|letter| self.bytes -= size(letter))
    }

    pub fn shrink(&mut self) {
        self.letters.shrink_to_fit();
    }
}

#[derive(Default)]
pub(crate) struct Log(VecDeque<u8>);

impl Log {
    pub fn add(&mut self, bytes: &[u8]) {
        let bytes = &bytes[bytes.len().saturating_sub(MOST_LOG_BYTES)..];
        self.0.drain(..(self.0.len() + bytes.len()).saturating_sub(MOST_LOG_BYTES));
        self.0.extend(bytes);
    }

    /// Adds what the node has to say, on lines of its own.
    pub fn add_note(&mut self, note: &str) {
        let line_end = if self.0.back().is_some_and(|&last| last != b'\n') { "\n" } else { "" };
        self.add(format!("{line_end}{note}\n").as_bytes());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn to_vec(&self) -> Vec<u8> {
        self.0.iter().copied().collect()
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Status::Ready | Status::Running => "running",
            Status::Waiting => "waiting",
            Status::Lent => "attached",
            Status::Ended(reason) => reason,
        })
    }
}
