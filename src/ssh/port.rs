//! The port that is an SSH channel: plain streams, or a terminal with an editor.

use std::io;
use std::sync::Arc;

use super::editor::Editor;
use super::excerpt;
use super::inbox::{Cut, Inbox};
use super::limits::MOST_UNREAD;
use super::outbox::Outbox;
use crate::failure::{Exit, Failure};
use crate::shell::{Line, Port, Question};

pub struct Remote {
    inbox: Arc<Inbox>,
    outbox: Outbox,
    /// There is one if the client has asked for a terminal.
    editor: Option<Editor>,
    is_interrupted: bool,
}

impl Remote {
    pub fn new(inbox: Arc<Inbox>, outbox: Outbox, editor: Option<Editor>) -> Remote {
        Remote { inbox, outbox, editor, is_interrupted: false }
    }

    pub fn finish(self, exit: Exit) {
        self.outbox.finish(exit);
    }

    fn next_line(&mut self, question: Question) -> Result<Line, Cut> {
        self.is_interrupted = false;
        if let Some(editor) = &mut self.editor {
            return editor.read(question, &self.inbox, &mut |it| self.outbox.print(it.as_bytes()));
        }
        let mut line = Vec::new();
        loop {
            match self.inbox.next()? {
                None if line.is_empty() => return Ok(Line::End),
                None | Some(b'\n') => return Ok(Line::new(line)),
                Some(byte) => Line::gather(&mut line, byte),
            }
        }
    }

    /// A terminal's input has no end but Ctrl-D.
    fn typed_upload(&mut self) -> Result<Vec<u8>, Failure> {
        self.print(b"Type or paste the program, and then Ctrl-D on a line of its own.\n")?;
        let mut text = Vec::new();
        loop {
            match self.next_line(Question::Input)? {
                Line::Text(line) if text.len() + line.len() < MOST_UNREAD => {
                    text.extend(line);
                    text.push(b'\n');
                }
                Line::Text(_) => return Err(Cut::TooMuch.into()),
                Line::TooLong => return Err(Cut::LineTooLong.into()),
                Line::Interrupted => return Err(Cut::Interrupted.into()),
                Line::End => return Ok(text),
            }
        }
    }
}

impl Port for Remote {
    fn read(&mut self, question: Question) -> Result<Line, Failure> {
        let line = match self.next_line(question) {
            Err(Cut::HungUp) => Line::End,
            line => line?,
        };
        if let (Question::Command { .. }, Line::Text(text)) = (question, &line)
            && let text = String::from_utf8_lossy(text)
            && !text.trim().is_empty()
        {
            tracing::info!(line = ?excerpt(text.trim()), "command");
        }
        Ok(line)
    }

    fn upload(&mut self) -> Result<Vec<u8>, Failure> {
        if self.is_interactive() { self.typed_upload() } else { Ok(self.inbox.rest()?) }
    }

    fn print(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        let sent = match &mut self.editor {
            Some(editor) => {
                editor.printed(bytes);
                // The client's terminal is raw, and leaves the carriage returns to us.
                let lines: Vec<&[u8]> = bytes.split(|&byte| byte == b'\n').collect();
                self.outbox.print(&lines.join(&b"\r\n"[..]))
            }
            None => self.outbox.print(bytes),
        };
        sent.map_err(|_| Failure::stdout(io::ErrorKind::BrokenPipe.into()))
    }

    fn complain(&mut self, message: &str) {
        let text = format!("{message}\n");
        // If the client has gone, there is nobody left to tell.
        if self.is_interactive() {
            let _ = self.print(text.as_bytes());
        } else {
            let _ = self.outbox.complain(text.as_bytes());
        }
    }

    fn wants_pause(&mut self) -> bool {
        if self.is_interactive() && !self.is_interrupted && self.inbox.take_interrupt() {
            self.is_interrupted = true;
            let _ = self.print(b"^C");
        }
        self.is_interrupted || self.inbox.is_cut()
    }

    fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    fn has_colour(&self) -> bool {
        self.editor.as_ref().is_some_and(Editor::knows_escapes)
    }
}
