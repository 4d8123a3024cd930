use std::io;

use smalliron_vm::core::{PostError, ProcessId};
use smalliron_vm::source::characters::printable;
use smalliron_vm::source::quoted;

use crate::MOST_REPLICAS;

/// Why a node cannot do what it was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error(transparent)]
    Program(#[from] smalliron_vm::Error),
    #[error(transparent)]
    Post(#[from] PostError),
    #[error("there is no process {0}")]
    NoProcess(ProcessId),
    #[error("there is no application {}", quoted(.0))]
    NoApplication(String),
    #[error("no process or application is named {}", quoted(.0))]
    NoSuchName(String),
    #[error("process {0} is in a debugger already")]
    Lent(ProcessId),
    #[error("a process cannot use the host's files, such as {}", quoted(.0))]
    HostFile(String),
    #[error("a process may have {0} bytes of memory at most")]
    TooMuchMemory(u64),
    #[error("an application has from 1 to {MOST_REPLICAS} replicas")]
    Replicas,
    #[error("the node has been shut down")]
    ShutDown,
    #[error("cannot use {}: {cause}", printable(path))]
    Data { path: String, cause: io::Error },
    #[error("another node is using {}", printable(.0))]
    DataInUse(String),
    #[error("{} is damaged", printable(.0))]
    Damaged(String),
    #[error("{} is of version {version}, which needs a newer `iron`", printable(path))]
    Newer { path: String, version: u32 },
}
