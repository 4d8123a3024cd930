//! What a user on any node may ask of the node that has a process.

use serde::{Deserialize, Serialize};
use smalliron_vm::core::{PostError, ProcessId};

use crate::process::Log;
use crate::table::{KILLED, Table};

/// These keep an answer small enough to travel in one piece.
const MOST_ROWS: usize = 500;
const LONGEST_TEXT: usize = 100;

/// Each says which [`Answer`] it gets. One about a process may get `NoProcess` instead.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs, reason = "their names say it")]
pub enum Question {
    /// Gets `Rows`, for the first few with a higher id.
    Processes { after: ProcessId, with_ended: bool },
    /// Gets `Text`.
    Log(ProcessId),
    /// Gets `Text`.
    ApplicationLog(String),
    /// Gets `Done`.
    Kill(ProcessId),
    /// Gets `Done` or `MailboxFull`.
    Send(ProcessId, Vec<u8>),
    /// Gets `Done` if a process there has the name, or waits for it.
    HasName(String),
}

/// A node's answer to a [`Question`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "each question says what its answers mean")]
pub enum Answer {
    Done,
    NoProcess,
    MailboxFull,
    Text(Vec<u8>),
    /// With how many more there are.
    Rows(Vec<ProcessRow>, usize),
}

/// A line of a listing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "their names say it")]
pub struct ProcessRow {
    pub id: ProcessId,
    pub node: String,
    pub status: String,
    /// What it has registered, or else its application's.
    pub name: Option<String>,
    pub steps: u64,
    pub memory: u64,
    pub letters: usize,
    pub program: String,
}

impl Table {
    pub(crate) fn answer_question(&mut self, question: Question) -> Answer {
        match question {
            Question::Processes { after, with_ended } => self.rows(after, with_ended),
            Question::Log(id) => {
                let ended = || self.ended.iter().rfind(|(its, _)| *its == id).map(|(_, it)| it);
                let process = self.processes.get(&id).or_else(ended);
                process.map_or(Answer::NoProcess, |process| Answer::Text(process.log.to_vec()))
            }
            Question::ApplicationLog(name) => Answer::Text(self.application_log(&name)),
            Question::Kill(id) if self.processes.contains_key(&id) => {
                self.end(id, KILLED, None);
                Answer::Done
            }
            Question::Send(id, body) if !self.is_abroad(id) => match self.send(0, id, body) {
                Ok(()) => Answer::Done,
                Err(PostError::NoSuchProcess) => Answer::NoProcess,
                Err(_) => Answer::MailboxFull,
            },
            Question::HasName(name) if self.names.holder(&name).is_some() => Answer::Done,
            Question::Kill(_) | Question::Send(..) | Question::HasName(_) => Answer::NoProcess,
        }
    }

    fn rows(&self, after: ProcessId, with_ended: bool) -> Answer {
        let listed = self.all().skip(if with_ended { 0 } else { self.ended.len() });
        let mut later: Vec<_> = listed.filter(|&(id, _)| id > after).collect();
        let more = later.len().saturating_sub(MOST_ROWS);
        if more > 0 {
            later.select_nth_unstable_by_key(MOST_ROWS, |&(id, _)| id);
            later.truncate(MOST_ROWS);
        }
        later.sort_by_key(|&(id, _)| id);
        let ending = |text: &str| {
            text[text.ceil_char_boundary(text.len().saturating_sub(LONGEST_TEXT))..].to_owned()
        };
        let rows = later.into_iter().map(|(id, process)| {
            let info = process.info(id);
            ProcessRow {
                id,
                node: self.settings.name.clone(),
                status: ending(&info.status.to_string()),
                name: info.name.or(info.application),
                steps: info.steps,
                memory: info.memory,
                letters: info.letters,
                program: ending(info.program.name()),
            }
        });
        Answer::Rows(rows.collect(), more)
    }

    fn application_log(&self, name: &str) -> Vec<u8> {
        let its = self.all().filter(|(_, it)| it.application() == Some(name) && !it.log.is_empty());
        let (mut its, mut log): (Vec<_>, _) = (its.collect(), Log::default());
        its.sort_by_key(|&(id, _)| id);
        let place = self.abroad.as_ref().map(|_| format!(" on {}", self.settings.name));
        let place = place.unwrap_or_default();
        for (id, process) in its {
            log.add_note(&format!("--- process {id}{place}, {} ---", process.status));
            log.add(&process.log.to_vec());
        }
        log.to_vec()
    }
}
