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
    #[error("there is no node {}", quoted(.0))]
    NoNode(String),
    #[error("no other node could take the work of {}", quoted(.0))]
    NoHeir(String),
    #[error("node {} has not handed all its work on yet; it is still draining", quoted(.0))]
    StillDraining(String),
    #[error("node {} does not answer", quoted(.0))]
    Silent(String),
    #[error("process {id} is on node {}; attach to it there", quoted(node))]
    Elsewhere { id: ProcessId, node: String },
    #[error("the node has not joined its cluster yet")]
    NotJoined,
    #[error("the node is cut off from its cluster: {0}")]
    CutOff(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error("the application could not be stored: {0}")]
    NotStored(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error("the change may or may not have been made: {0}")]
    InDoubt(#[source] Box<dyn std::error::Error + Send + Sync>),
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
