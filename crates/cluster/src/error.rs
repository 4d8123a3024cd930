use std::io;
use std::path::PathBuf;

use async_nats::ConnectErrorKind;
use async_nats::jetstream::context::{CreateStreamError, CreateStreamErrorKind};
use async_nats::jetstream::{self, ErrorCode};
use smalliron_node::MOST_NODES;

use crate::LEASES;

/// Why a node is not a member. No message holds a secret.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("NATS's address should look like nats://HOST:PORT or tls://HOST:PORT")]
    Address,
    #[error("cannot read {}: {cause}", path.display())]
    File { path: PathBuf, cause: io::Error },
    #[error("{} holds neither NATS credentials nor an NKey seed", .0.display())]
    Credentials(PathBuf),
    #[error("a node's name has 1 to 64 ASCII letters, digits, `_`, `-` and `.`")]
    BadName,
    #[error("a lease lasts from {} to {} seconds", LEASES[0].as_secs(), LEASES[1].as_secs())]
    Lease,
    #[error("cannot connect to NATS: {0}")]
    Connect(#[from] async_nats::ConnectError),
    #[error("the connection to NATS is lost")]
    Disconnected,
    #[error("NATS does not answer")]
    Silent,
    #[error("the NATS server has no JetStream; start it with `-js`")]
    NoJetStream,
    #[error("NATS could not {action}: {cause}")]
    Nats { action: &'static str, cause: async_nats::Error },
    #[error("the cluster's data is of version {0}, which needs a newer `iron`")]
    Newer(u32),
    #[error("another live node is named `{0}`")]
    NameTaken(String),
    #[error("the cluster has {MOST_NODES} nodes already")]
    Full,
    #[error("it is joining")]
    Joining,
    #[error("cannot start a thread: {0}")]
    System(#[from] io::Error),
}

impl Error {
    pub(crate) fn during<E: Into<async_nats::Error>>(action: &'static str) -> impl Fn(E) -> Error {
        move |cause| Error::Nats { action, cause: cause.into() }
    }

    /// Whether it may pass without anybody's mending anything.
    pub(crate) fn may_pass(&self) -> bool {
        use ConnectErrorKind::{Dns, Io, TimedOut};
        match self {
            // A certificate that is refused shows as invalid data.
            Error::Connect(error) if io_kind(error) == Some(io::ErrorKind::InvalidData) => false,
            Error::Connect(error) => matches!(error.kind(), Dns | Io | TimedOut),
            Error::Nats { cause, .. } => {
                !has_code(&**cause, ErrorCode::STREAM_REPLICAS_NOT_SUPPORTED)
            }
            other => matches!(other, Error::Disconnected | Error::Silent),
        }
    }
}

pub(crate) fn has_code(error: &(dyn std::error::Error + 'static), code: ErrorCode) -> bool {
    let code_of = |cause: &(dyn std::error::Error + 'static)| match cause
        .downcast_ref()
        .map(CreateStreamError::kind)
    {
        Some(CreateStreamErrorKind::JetStream(refusal)) => Some(refusal.error_code()),
        _ => cause.downcast_ref().map(jetstream::Error::error_code),
    };
    std::iter::successors(Some(error), |it| it.source()).any(|cause| code_of(cause) == Some(code))
}

fn io_kind(error: &dyn std::error::Error) -> Option<io::ErrorKind> {
    error.source()?.downcast_ref().map(io::Error::kind)
}
