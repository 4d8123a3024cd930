//! Why a request is not carried out.

use serde_json::Value;
use smalliron_debugger::ExpressionError;
use smalliron_vm::source::quoted;

use crate::failure::Failure;
use crate::framing::Garbled;

/// The body of a response, or the reason for an error in its place.
pub type Reply = Result<Value, Refusal>;

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    Garbled(#[from] Garbled),
    #[error(transparent)]
    Quoting(#[from] crate::phrases::BadQuoting),
    #[error("the request is malformed: {0}")]
    Malformed(#[from] serde_json::Error),
    #[error("the request {} is not supported", quoted(.0))]
    Unsupported(String),
    #[error("paths must be plain ones, not {}", quoted(.0))]
    PathFormat(String),
    #[error("no program has been launched")]
    NotLaunched,
    #[error("a program has been launched already")]
    Launched,
    /// In one line. The whole account has been sent as output.
    #[error("{0}")]
    Launch(String),
    #[error("the program is being run without debugging")]
    NoDebug,
    #[error("the program is running; pause it first")]
    Running,
    #[error("the program has not stopped at an error")]
    NoFault,
    #[error("there is no such {0}")]
    NoSuch(&'static str),
    #[error("this file is not part of the program")]
    ForeignSource,
    #[error("{} cannot be set or watched", quoted(.0))]
    Fixed(String),
    #[error("variables can be set and watched only from the innermost call")]
    OuterCall,
    #[error("{} is not an address such as `0x100` or `rom:0x100`", quoted(.0))]
    Address(String),
    #[error("the data is not base64: {0}")]
    Data(#[from] base64::DecodeError),
    #[error("{} is not a hit count such as `5`, `>= 5` or `% 5`", quoted(.0))]
    HitCount(String),
    #[error("the limit is {0} {1}")]
    TooMany(u64, &'static str),
    #[error(transparent)]
    Expression(#[from] ExpressionError),
    #[error(transparent)]
    Debugger(#[from] smalliron_debugger::Error),
}

impl Refusal {
    pub fn of_launch(failure: &Failure) -> Refusal {
        let first = super::launch::first_error(failure).map(|it| {
            let place = &it.primary.location;
            let (line, column) = place.file.line_and_column(place.span);
            format!("{}:{line}:{column}: {}", place.file.name(), it.message)
        });
        Refusal::Launch(first.unwrap_or_else(|| failure.to_string()))
    }
}
