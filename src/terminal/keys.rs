//! Typed input while the terminal is raw, which then does no echoing or editing of its own.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use smalliron_vm::Input;

use super::modes;

/// Keys that no program takes are dropped once this many characters wait.
const MOST_WAITING: usize = 1 << 20;
const BACKSPACE: char = '\x08';
const END_OF_INPUT: char = '\x04';

#[derive(Default)]
pub struct Keys {
    waiting: VecDeque<char>,
    /// The line being typed for a program that reads lines.
    line: String,
    /// Whether Ctrl-C has been pressed.
    pub interrupted: bool,
}

impl Keys {
    pub fn open() -> io::Result<Keys> {
        modes::enter_raw().map(|()| Keys::default())
    }

    /// Takes what has been typed, waiting up to `patience` for the first key.
    pub fn collect(&mut self, mut patience: Duration) -> io::Result<()> {
        while event::poll(std::mem::take(&mut patience))? {
            let Event::Key(key) = event::read()? else { continue };
            match text_of(key).as_deref() {
                Some("\x03") => self.interrupted = true,
                Some(text) if self.waiting.len() < MOST_WAITING => {
                    self.waiting.extend(text.chars())
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Every key so far, as it was typed.
    pub fn take_keys(&mut self) -> Vec<u8> {
        self.waiting.drain(..).collect::<String>().into()
    }

    /// The next whole line. What should be shown of the typing is added to `echo`.
    pub fn take_line(&mut self, echo: &mut String) -> Input {
        while let Some(key) = self.waiting.pop_front() {
            match key {
                END_OF_INPUT if self.line.is_empty() => return Input::End,
                BACKSPACE => echo.extend(self.line.pop().map(|_| "\x08 \x08")),
                '\n' => {
                    echo.push('\n');
                    return Input::Bytes((std::mem::take(&mut self.line) + "\n").into());
                }
                key if key.is_control() && key != '\t' => {}
                key => {
                    echo.push(key);
                    self.line.push(key);
                }
            }
        }
        Input::NotYet
    }
}

/// What a terminal sends for a key.
pub fn text_of(key: KeyEvent) -> Option<String> {
    let text = match key.code {
        _ if key.is_release() => return None,
        KeyCode::Char(letter @ 'a'..='z') if key.modifiers == KeyModifiers::CONTROL => {
            return Some(char::from(letter as u8 - b'a' + 1).into());
        }
        KeyCode::Char(character) => return Some(character.into()),
        KeyCode::Backspace => return Some(BACKSPACE.into()),
        KeyCode::Enter => "\n",
        KeyCode::Tab => "\t",
        KeyCode::Esc => "\x1B",
        KeyCode::Up => "\x1B[A",
        KeyCode::Down => "\x1B[B",
        KeyCode::Right => "\x1B[C",
        KeyCode::Left => "\x1B[D",
        _ => return None,
    };
    Some(text.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_edited_and_echoed() {
        let mut keys =
            Keys { waiting: "\x08a\tbx\x08é\n\x04".chars().collect(), ..Keys::default() };
        let mut echo = String::new();
        assert_eq!(keys.take_line(&mut echo), Input::Bytes("a\tbé\n".into()));
        assert_eq!(echo, "a\tbx\x08 \x08é\n");
        assert_eq!(keys.take_line(&mut echo), Input::End);
        assert_eq!(keys.take_line(&mut echo), Input::NotYet);
    }
}
