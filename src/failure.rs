//! How the command ends, and what it says on the way.

use std::io::{self, Write};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use smalliron_vm::source::render_unplaced;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Faulted = 1,
    Refused = 2,
    Limit = 3,
    /// As shells report a command that Ctrl-C has ended.
    Interrupted = 130,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}

/// Why a command could not do its job.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Program(#[from] smalliron_vm::Error),
    #[error(transparent)]
    Debugger(#[from] smalliron_debugger::Error),
    #[error(transparent)]
    Node(#[from] smalliron_node::Error),
    #[error("{file}: {cause}")]
    Recording { file: String, cause: smalliron_debugger::RecordingError },
    #[error("cannot write {file}: {cause}")]
    Write { file: String, cause: io::Error },
    #[error("cannot read the standard input: {0}")]
    Input(io::Error),
    #[error("the command is not UTF-8")]
    CommandNotUtf8,
    #[error("the workbench needs a terminal; `iron shell` does the same job in plain lines")]
    NoTerminal,
    #[error("cannot use the terminal: {0}")]
    Terminal(io::Error),
    #[error("writing {file} would overwrite {what}; choose another name")]
    WouldOverwrite { file: String, what: &'static str },
    #[error("{0} is in the way, so nothing was written; name another folder")]
    InTheWay(String),
    #[error("two results would be written to {0}; choose another name for one")]
    WrittenTwice(String),
    #[error("cannot use --screenshot: {0}")]
    Screenshot(#[from] crate::screenshot::ScreenshotError),
    #[error("line coverage needs a source, and {0} is a binary")]
    CoverageOfBinary(String),
    #[error("cannot use --dump: {0}")]
    Dump(#[from] crate::state::DumpError),
    #[error(transparent)]
    Serve(#[from] crate::commands::serve::ServeError),
}

impl Failure {
    pub fn stdout(cause: io::Error) -> Failure {
        Failure::Write { file: "the standard output".into(), cause }
    }

    /// The message for a terminal.
    pub fn render(&self, colour: bool) -> String {
        use smalliron_debugger::Error::{Assembly, Program};
        use smalliron_vm::Error::Source;
        match self {
            Failure::Program(Source(mistakes))
            | Failure::Debugger(Program(Source(mistakes)) | Assembly(mistakes)) => {
                mistakes.render(colour)
            }
            _ => render_unplaced(None, &self.to_string(), &[], colour),
        }
    }

    pub fn report(&self) -> Exit {
        // Whoever was reading has seen enough, as `head` does.
        if matches!(self, Failure::Write { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
        {
            return Exit::Success;
        }
        say(|colour| self.render(colour));
        Exit::Refused
    }
}

/// Writes a line or more to stderr. `text` is told whether to use colour.
pub fn say(text: impl FnOnce(bool) -> String) {
    // If stderr is gone too, there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{}", text(wants_colour()));
}

/// Whether what goes to stderr should be in colour.
pub fn wants_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}
