//! All that has come into a run from outside.

use smalliron_vm::core::{FileError, FileReply, PostReply};

use crate::Edit;

pub(crate) type FileAnswer = Result<FileReply, FileError>;

/// The host's answers in the order in which they were given, and the user's edits.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Log {
    /// `None` is the end of input.
    pub input: Vec<Option<Vec<u8>>>,
    /// Each with how many times in a row it was given: mostly, no key has been pressed.
    pub keys: Vec<(Option<Vec<u8>>, u64)>,
    pub files: Vec<FileAnswer>,
    pub post: Vec<PostReply>,
    pub edits: Vec<(Moment, Edit)>,
}

/// A point in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment {
    pub step: u64,
    /// Whether an interrupt that was due has been entered.
    pub prepared: bool,
}

/// How much of a log has been used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    pub input: usize,
    /// The entry, and how many of its repeats.
    pub keys: (usize, u64),
    pub files: usize,
    pub post: usize,
    pub edits: usize,
}

impl Log {
    pub fn add_keys(&mut self, answer: &Option<Vec<u8>>) {
        match self.keys.last_mut() {
            Some((last, times)) if last == answer => *times += 1,
            _ => self.keys.push((answer.clone(), 1)),
        }
    }

    pub fn next_keys(&self, (entry, used): &mut (usize, u64)) -> Option<Option<Vec<u8>>> {
        while *used >= self.keys.get(*entry)?.1 {
            self.keys.get(*entry + 1)?;
            (*entry, *used) = (*entry + 1, 0);
        }
        *used += 1;
        Some(self.keys[*entry].0.clone())
    }

    /// Forgets what has not been used, and returns the input among that.
    pub fn truncate(&mut self, cursor: Cursor) -> Vec<Option<Vec<u8>>> {
        self.keys.truncate(cursor.keys.0 + 1);
        if let Some((_, times)) = self.keys.last_mut() {
            *times = cursor.keys.1;
        }
        self.files.truncate(cursor.files);
        self.post.truncate(cursor.post);
        self.edits.truncate(cursor.edits);
        self.input.split_off(cursor.input)
    }
}
