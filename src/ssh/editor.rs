//! Reading lines from a client's terminal, with editing, history and completion.
//!
//! The local shell's editor will not do, because it is tied to this process's own terminal.

use std::collections::VecDeque;

use smalliron_vm::source::characters::printable;
use tui_input::{Input, InputRequest};

use super::inbox::{Cut, Inbox};
use super::keys::{Decoder, Key};
use super::row::Row;
use crate::shell::completion::{Completion, Vocabulary};
use crate::shell::{KEPT_LINES, LONGEST_LINE, Line, OpenLine, Question};

const MOST_SUGGESTIONS: usize = 200;

/// These have the terminal mark what is pasted, so that its tabs do not ask for completion.
const MARK_PASTES: &str = "\x1B[?2004h";
const UNMARK_PASTES: &str = "\x1B[?2004l";
const CLEAR_SCREEN: &str = "\x1B[H\x1B[2J";

pub struct Editor {
    knows_escapes: bool,
    decoder: Decoder,
    /// The newest first.
    history: VecDeque<String>,
    open_line: OpenLine,
}

/// A line in the making.
#[derive(Default)]
struct Draft {
    prompt: String,
    input: Input,
    is_too_long: bool,
    /// How many lines back in the history it is, and what had been typed before going there.
    age: usize,
    set_aside: String,
    row: Row,
    /// What is yet to be sent to the terminal.
    echo: String,
}

impl Editor {
    pub fn new(knows_escapes: bool) -> Editor {
        let (decoder, history, open_line) = Default::default();
        Editor { knows_escapes, decoder, history, open_line }
    }

    pub fn knows_escapes(&self) -> bool {
        self.knows_escapes
    }

    /// Takes note of output. Editing redraws the line, and so must know what else stands on it.
    pub fn printed(&mut self, bytes: &[u8]) {
        self.open_line.printed(bytes);
    }

    pub fn read(
        &mut self,
        question: Question,
        inbox: &Inbox,
        show: &mut dyn FnMut(&str) -> Result<(), Cut>,
    ) -> Result<Line, Cut> {
        let mut draft = self.begin(question);
        let line = loop {
            // What is pasted is drawn once, not after each character.
            if inbox.is_empty() || draft.echo.len() > LONGEST_LINE {
                draft.draw(inbox.columns());
                show(&std::mem::take(&mut draft.echo))?;
            }
            let key = match inbox.next()? {
                Some(byte) => self.decoder.push(byte),
                None if draft.input.value().is_empty() => Some(Key::EndOrDelete),
                None => Some(Key::Enter),
            };
            match key {
                None => {}
                Some(Key::Enter) if draft.is_too_long => break Line::TooLong,
                Some(Key::Enter) => break Line::new(draft.input.value().into()),
                Some(Key::Interrupt) => break Line::Interrupted,
                Some(Key::EndOrDelete) if draft.input.value().is_empty() => break Line::End,
                Some(Key::EndOrDelete) => draft.edit(InputRequest::DeleteNextChar),
                Some(Key::Edit(request)) => draft.edit(request),
                Some(Key::Older) => draft.recall(draft.age + 1, &self.history),
                Some(Key::Newer) => draft.recall(draft.age.saturating_sub(1), &self.history),
                Some(Key::Tab) => draft.complete(question, inbox.columns()),
                Some(Key::ClearScreen) => {
                    draft.leave_row("", inbox.columns());
                    draft.echo += self.escape(CLEAR_SCREEN);
                }
            }
        };
        draft.leave_row(if line == Line::Interrupted { "^C" } else { "" }, inbox.columns());
        show(&(draft.echo + self.escape(UNMARK_PASTES)))?;
        if let (Question::Command { .. }, Line::Text(_)) = (question, &line) {
            self.remember(draft.input.value());
        }
        Ok(line)
    }

    fn begin(&mut self, question: Question) -> Draft {
        let mut draft = Draft { echo: self.escape(MARK_PASTES).into(), ..Draft::default() };
        let open_line = self.open_line.take_prompt();
        match (question, open_line) {
            (Question::Command { prompt, .. }, _) => draft.prompt = prompt.into(),
            (Question::Input, Some(prompt)) => {
                (draft.row, draft.prompt) = (Row::showing(&prompt), prompt);
            }
            (Question::Input, None) => draft.echo += "\r\n",
        }
        draft
    }

    fn escape(&self, sequence: &'static str) -> &'static str {
        if self.knows_escapes { sequence } else { "" }
    }

    fn remember(&mut self, line: &str) {
        if !line.trim().is_empty() && self.history.front().is_none_or(|newest| newest != line) {
            self.history.push_front(line.into());
            self.history.truncate(KEPT_LINES);
        }
    }
}

impl Draft {
    fn edit(&mut self, request: InputRequest) {
        let is_full = self.input.value().len() >= LONGEST_LINE;
        if is_full && matches!(request, InputRequest::InsertChar(_) | InputRequest::Yank) {
            self.is_too_long = true;
        } else {
            self.input.handle(request);
        }
    }

    fn recall(&mut self, age: usize, history: &VecDeque<String>) {
        if self.age == 0 {
            self.set_aside = self.input.value().into();
        }
        let line = age.checked_sub(1).map_or(Some(&self.set_aside), |index| history.get(index));
        if let Some(line) = line {
            (self.input, self.age) = (Input::new(line.clone()), age);
        }
    }

    /// Fills in as much as is certain, or else lists the choices.
    fn complete(&mut self, question: Question, columns: usize) {
        let Question::Command { session, .. } = question else {
            return self.edit(InputRequest::InsertChar('\t'));
        };
        let (before, after) = self.around_cursor();
        // The names of the node's files are not offered.
        let Completion::Words(start, words) = Vocabulary::of(session).complete(before) else {
            return;
        };
        let Some(certain) = words.iter().map(String::as_str).reduce(common_start) else { return };
        if words.len() == 1 || certain.len() > before.len() - start {
            let before = format!("{}{certain}", &before[..start]);
            self.input = Input::new(format!("{before}{after}")).with_cursor(before.chars().count());
            return;
        }
        let mut list = words[..words.len().min(MOST_SUGGESTIONS)].join("  ");
        list.extend((words.len() > MOST_SUGGESTIONS).then_some("  ..."));
        self.leave_row("", columns);
        for line in textwrap::wrap(&printable(&list), columns.saturating_sub(1)) {
            self.echo.extend([&line, "\r\n"]);
        }
    }

    fn around_cursor(&self) -> (&str, &str) {
        let text = self.input.value();
        text.split_at(text.char_indices().nth(self.input.cursor()).map_or(text.len(), |it| it.0))
    }

    fn draw(&mut self, columns: usize) {
        let (before, after) = self.around_cursor();
        let (before, after) = (format!("{}{before}", self.prompt), after.to_owned());
        self.echo += &self.row.draw(&before, &after, columns);
    }

    fn leave_row(&mut self, mark: &str, columns: usize) {
        let text = format!("{}{}{mark}", self.prompt, self.input.value());
        self.echo += &std::mem::take(&mut self.row).finish(&text, columns);
        self.echo += "\r\n";
    }
}

fn common_start<'a>(one: &'a str, other: &'a str) -> &'a str {
    let same = one.chars().zip(other.chars()).take_while(|(one, other)| one == other);
    &one[..same.map(|(character, _)| character.len_utf8()).sum()]
}

#[cfg(test)]
mod tests {
    use smalliron_debugger::Session;
    use smalliron_vm::Program;

    use super::*;

    /// The lines that the keys come to, and the screen afterwards.
    fn typed(keys: &[u8], columns: u16) -> (Vec<String>, String) {
        let session =
            Session::new(Program::from_source("a.iasm", "incl eax eax").unwrap()).unwrap();
        let question = Question::Command { prompt: "> ", session: &session };
        let (mut editor, inbox) = (Editor::new(true), Inbox::default());
        inbox.resize(columns.into());
        let (mut keys, mut lines) = (keys.iter(), Vec::new());
        let mut terminal = vt100::Parser::new(24, columns.max(20), 0);
        // Each key is typed when the one before has been shown.
        let mut show = |text: &str| {
            terminal.process(text.as_bytes());
            match keys.next() {
                Some(&key) => inbox.receive(&[key]),
                None => inbox.finish(),
            }
            Ok(())
        };
        loop {
            match editor.read(question, &inbox, &mut show).unwrap() {
                Line::Text(text) => lines.push(String::from_utf8(text).unwrap()),
                Line::End => break,
                other => lines.push(format!("{other:?}")),
            }
        }
        let rows: Vec<_> =
            terminal.screen().rows(0, 80).map(|it| it.trim_end().to_owned()).collect();
        (lines, rows.join("\n").trim_end().into())
    }

    #[test]
    fn keys_edit_the_line() {
        for (keys, lines) in [
            ("ac\x1B[Db\x05d\r\n", "abcd"),
            ("bé\x7F\x01a\x1BOF語\r", "ab語"),
            ("one two\x17\x1B[Hx\x1B[3~\x04\x0B\r", "x"),
            ("a\rb\rc\x1B[A\x1B[A\x1B[A\rc\x1B[A\x1B[B\r", "a|b|a|c"),
            ("a\x03b\x1B\r\x04c\r", "Interrupted|b"),
            ("!reverse-c\t\r", "!reverse-continue"),
            ("\x1B[200~hwc\tx\x1B[201~\x1B[15~", "hwc\tx"),
        ] {
            assert_eq!(typed(keys.as_bytes(), 80).0.join("|"), lines, "{keys:?}");
        }
    }

    #[test]
    fn the_screen_ends_up_with_each_whole_line() {
        let (_, screen) = typed(b"0123456789abcdefghijklm\x01-\rlonger\x15no\r!brea\t\t\x03", 20);
        let rows =
            "> -0123456789abcdefg\nhijklm\n> no\n> !break\nbreak  breakpoints\n> !break^C\n>";
        assert_eq!(screen, rows);
    }

    #[test]
    fn any_bytes_can_be_typed_on_any_width() {
        let mut random = fastrand::Rng::with_seed(1);
        for columns in [0, 1, 2, 3, 20] {
            let keys = std::iter::repeat_with(|| random.u8(..)).filter(|&key| key != 4);
            typed(&keys.take(20_000).collect::<Vec<_>>(), columns);
        }
    }
}
