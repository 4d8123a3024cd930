//! Reading lines from a terminal, with editing, history and completion.

use std::collections::VecDeque;
use std::io;

use rustyline::completion::{Completer, FilenameCompleter, Pair, unescape};
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Context};

use super::completion::{Completion, Vocabulary};
use super::open_line::OpenLine;
use super::port::{Line, Question};
use super::{KEPT_LINES, arguments};

pub struct Editor {
    lines: rustyline::Editor<Helper, MemHistory>,
    /// What is left of several lines that were pasted at once.
    pasted: VecDeque<String>,
    open_line: OpenLine,
}

impl Editor {
    pub fn open() -> rustyline::Result<Editor> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(KEPT_LINES)?.build();
        let history = MemHistory::with_config(&config);
        let lines = rustyline::Editor::with_history(config, history)?;
        Ok(Editor { lines, pasted: VecDeque::new(), open_line: OpenLine::default() })
    }

    /// Takes note of output. Editing redraws the line, and so must know what else stands on it.
    pub fn printed(&mut self, bytes: &[u8]) {
        self.open_line.printed(bytes);
    }

    pub fn read(&mut self, question: Question) -> io::Result<Line> {
        let open_line = self.open_line.take_prompt();
        if let Some(line) = self.pasted.pop_front() {
            return Ok(Line::new(line.into()));
        }
        let (prompt, helper) = match (question, &open_line) {
            (Question::Command { prompt, session }, _) => {
                (prompt, Some(Helper(Vocabulary::of(session))))
            }
            (Question::Input, Some(prompt)) => (prompt.as_str(), None),
            (Question::Input, None) => {
                io::Write::write_all(&mut io::stdout(), b"\n")?;
                ("", None)
            }
        };
        self.lines.set_helper(helper);
        let text = match self.lines.readline(prompt) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => return Ok(Line::Interrupted),
            Err(ReadlineError::Eof) => return Ok(Line::End),
            // Keys that are not UTF-8. The line is given up, and the terminal is as good as before.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                return Ok(Line::Interrupted);
            }
            Err(error) => return Err(io::Error::other(error)),
        };
        self.pasted = text.lines().map(Into::into).collect();
        for line in self.pasted.iter().filter(|_| matches!(question, Question::Command { .. })) {
            self.lines.add_history_entry(line).map_err(io::Error::other)?;
        }
        Ok(Line::new(self.pasted.pop_front().unwrap_or_default().into()))
    }
}

struct Helper(Vocabulary);

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let line = &line[..end];
        match self.0.complete(line) {
            Completion::Words(start, words) => {
                let pair = |word: String| Pair { display: word.clone(), replacement: word };
                Ok((start, words.into_iter().map(pair).collect()))
            }
            Completion::File => complete_file(line),
        }
    }
}

/// A file's name is the whole rest of the line, so unlike in other shells it needs no escapes.
fn complete_file(line: &str) -> rustyline::Result<(usize, Vec<Pair>)> {
    let begun = arguments::first_word(line.trim_start()).1.trim_start_matches(['"', '\'']);
    let quoted = format!("\"{begun}");
    let (_, mut files) = FilenameCompleter::new().complete_path(&quoted, quoted.len())?;
    for file in &mut files {
        file.replacement = unescape(&file.replacement, Some('\\')).into_owned();
    }
    Ok((line.len() - begun.len(), files))
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Helper {}
impl rustyline::validate::Validator for Helper {}
impl rustyline::Helper for Helper {}
