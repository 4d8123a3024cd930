use smalliron_vm::source::characters::printable;
use smalliron_vm::source::{Diagnostic, Diagnostics, ReadError};

/// Why there can be no grading. Nothing that a submission holds leads to one of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A suite or a folder cannot be read.
    #[error(transparent)]
    Read(#[from] smalliron_vm::Error),
    /// A suite is not text.
    #[error(transparent)]
    Encoding(#[from] ReadError),
    /// A suite has a mistake.
    #[error(transparent)]
    Suite(Diagnostics),
    /// A program was given for a suite.
    #[error("{} is a program, not a suite; name it after --program", printable(.0))]
    NotASuite(String),
    /// A folder was given for its suites.
    #[error("there is no .toml file in {}", printable(.0))]
    NoSuites(String),
    /// The host has no room for the files of a build or a run.
    #[error("cannot use a temporary folder: {0}")]
    Scratch(#[source] std::io::Error),
}

impl From<Diagnostic> for Error {
    fn from(mistake: Diagnostic) -> Error {
        Error::Suite(mistake.into())
    }
}

impl Error {
    pub(crate) fn unreadable(path: &std::path::Path, cause: std::io::Error) -> Error {
        smalliron_vm::Error::Read { file: path.display().to_string(), cause }.into()
    }
}
