//! All that a shell needs from whatever connects it to its user.

use smalliron_debugger::Session;

use crate::failure::Failure;

/// The most bytes in a line.
pub const LONGEST_LINE: usize = 64 << 10;

pub trait Port {
    /// Waits for a line.
    fn read(&mut self, question: Question) -> Result<Line, Failure>;

    /// All the rest of what the user sends, as a program.
    fn upload(&mut self) -> Result<Vec<u8>, Failure>;

    /// Shows results, or the program's output, at once.
    fn print(&mut self, bytes: &[u8]) -> Result<(), Failure>;

    /// Shows an error or a warning, which has no line end after its last line.
    fn complain(&mut self, message: &str);

    /// Whether the user has asked for a pause since the last line was read.
    fn wants_pause(&mut self) -> bool;

    /// Whether a person types the lines. If not, none is ever asked for on the program's behalf.
    fn is_interactive(&self) -> bool;

    /// Whether complaints may be in colour.
    fn has_colour(&self) -> bool;
}

/// What a line is wanted for.
#[derive(Clone, Copy)]
pub enum Question<'a> {
    /// For the shell. The session has the names that can be completed.
    Command { prompt: &'a str, session: &'a Session },
    /// For the program, whose prompt has been printed.
    Input,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Line {
    /// Without its line end.
    Text(Vec<u8>),
    /// It had more than [`LONGEST_LINE`] bytes, and has been dropped.
    TooLong,
    /// Ctrl-C.
    Interrupted,
    /// Ctrl-D, or the end of a script.
    End,
}

impl Line {
    /// Keeps enough of a line to tell that it is too long, even without a carriage return.
    pub fn gather(line: &mut Vec<u8>, byte: u8) {
        line.extend((line.len() < LONGEST_LINE + 2).then_some(byte));
    }

    pub fn new(mut bytes: Vec<u8>) -> Line {
        bytes.pop_if(|last| *last == b'\r');
        if bytes.len() > LONGEST_LINE { Line::TooLong } else { Line::Text(bytes) }
    }
}
