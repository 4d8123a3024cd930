//! The port that is this process's own streams: a pipe, a plain terminal, or one with an editor.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::SIGINT;
use smalliron_vm::{Input, MOST_FILE_BYTES};

use super::editor::Editor;
use super::port::{Line, Port, Question};
use crate::failure::{Failure, say, wants_colour};
use crate::files;
use crate::terminal::{Reader, can_draw};

/// How long a wait for a line lasts, before Ctrl-C gets another look.
const PATIENCE: Duration = Duration::from_millis(50);

pub struct Console {
    is_terminal: bool,
    editor: Option<Editor>,
    /// Where lines come from if there is no editor. It reads only when asked.
    reader: Reader,
    unread: VecDeque<u8>,
    interrupted: Arc<AtomicBool>,
}

impl Console {
    pub fn open() -> Console {
        let interrupted = Arc::default();
        // Only Ctrl-C is caught, so that a hang-up or `kill` still ends the shell. If that fails,
        // so does Ctrl-C.
        let _ = signal_hook::flag::register(SIGINT, Arc::clone(&interrupted));
        let is_terminal = io::stdin().is_terminal();
        let editor = if is_terminal && can_draw() { Editor::open().ok() } else { None };
        Console {
            is_terminal,
            editor,
            reader: Reader::start(),
            unread: VecDeque::new(),
            interrupted,
        }
    }

    fn read_plainly(&mut self, question: Question) -> Result<Line, Failure> {
        if let (true, Question::Command { prompt, .. }) = (self.is_terminal, question) {
            files::print(prompt.as_bytes())?;
        }
        let line = self.next_line().map_err(Failure::Input)?;
        if self.is_terminal && matches!(line, Line::Interrupted | Line::End) {
            files::print(b"\n")?;
        }
        Ok(line)
    }

    fn next_line(&mut self) -> io::Result<Line> {
        let mut line = Vec::new();
        loop {
            match self.unread.pop_front() {
                Some(b'\n') => return Ok(Line::new(line)),
                Some(byte) => Line::gather(&mut line, byte),
                None if self.is_terminal && self.wants_pause() => return Ok(Line::Interrupted),
                None => match self.reader.read(PATIENCE)? {
                    Input::Bytes(bytes) => self.unread = bytes.into(),
                    Input::NotYet => {}
                    Input::End if line.is_empty() => return Ok(Line::End),
                    Input::End => return Ok(Line::new(line)),
                },
            }
        }
    }
}

impl Port for Console {
    fn read(&mut self, question: Question) -> Result<Line, Failure> {
        // A Ctrl-C that came while nothing ran must not pause what runs next.
        self.interrupted.store(false, Ordering::Relaxed);
        let line = match &mut self.editor {
            Some(editor) => editor.read(question).map_err(Failure::Input),
            None => self.read_plainly(question),
        };
        self.interrupted.store(false, Ordering::Relaxed);
        line
    }

    fn upload(&mut self) -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::from(std::mem::take(&mut self.unread));
        while bytes.len() as u64 <= MOST_FILE_BYTES {
            match self.reader.read(PATIENCE).map_err(Failure::Input)? {
                Input::Bytes(more) => bytes.extend(more),
                Input::NotYet if !self.wants_pause() => {}
                Input::NotYet => return Err(Failure::Input(io::ErrorKind::Interrupted.into())),
                Input::End => return Ok(bytes),
            }
        }
        Err(smalliron_vm::Error::TooLarge("the standard input".into()).into())
    }

    fn print(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.editor.iter_mut().for_each(|editor| editor.printed(bytes));
        files::print(bytes)
    }

    fn complain(&mut self, message: &str) {
        say(|_| message.into());
    }

    fn wants_pause(&mut self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    fn is_interactive(&self) -> bool {
        self.is_terminal
    }

    fn has_colour(&self) -> bool {
        self.editor.is_some() && wants_colour()
    }
}
