//! An application as it is asked for, and as it is stored.

use serde::{Deserialize, Serialize};
use smalliron_vm::{Parcel, Program, StoredError, StoredFormat};

use crate::Error;

/// The most replicas of one application.
pub const MOST_REPLICAS: u32 = 1000;

const FORMAT: StoredFormat = StoredFormat { magic: b"IRONAPP\0", version: 1 };
const POLICIES: [Restart; 3] = [Restart::Always, Restart::OnFailure, Restart::Never];

/// After which ends a replica is started again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Restart {
    /// All.
    Always,
    /// All but a halt.
    #[default]
    OnFailure,
    /// None.
    Never,
}

/// An application, as it is asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "their names say it")]
pub struct Deployment {
    pub name: String,
    pub program: Program,
    pub restart: Restart,
    /// After this many restarts in a row, a replica is given up.
    pub most_restarts: u32,
    pub replicas: u32,
}

/// Version 1. These fields, in this order, are the format.
#[derive(Serialize, Deserialize)]
struct Body {
    name: String,
    /// An index into [`POLICIES`].
    restart: u8,
    most_restarts: u32,
    replicas: u32,
    machine: String,
    file: String,
    options: Vec<(String, String)>,
    binary: Vec<u8>,
    source: Option<String>,
    included: Vec<(String, String, String, String)>,
}

impl Deployment {
    /// One replica, restarted after a failure up to five times in a row.
    pub fn new(name: impl Into<String>, program: Program) -> Deployment {
        let (name, restart) = (name.into(), Restart::default());
        Deployment { name, program, restart, most_restarts: 5, replicas: 1 }
    }

    /// The application as it is stored, on a disk or in a cluster.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Deployment { name, program, restart, most_restarts, replicas } = self.clone();
        let Parcel { machine, name: file, options, binary, source, included } =
            Parcel::of(&program);
        let restart = POLICIES.iter().take_while(|&&it| it != restart).count() as u8;
        let body = Body {
            name,
            restart,
            most_restarts,
            replicas,
            machine,
            file,
            options,
            binary,
            source,
            included,
        };
        FORMAT.write(&body)
    }

    /// Reads that. `origin` is for messages.
    pub fn from_bytes(bytes: &[u8], origin: &str) -> Result<Deployment, Error> {
        let damaged = || Error::Damaged(origin.into());
        let (_, body) = FORMAT.open(bytes).map_err(|error| match error {
            StoredError::Newer(version) => Error::Newer { path: origin.into(), version },
            StoredError::Foreign | StoredError::Damaged => damaged(),
        })?;
        let Body {
            name,
            restart,
            most_restarts,
            replicas,
            machine,
            file,
            options,
            binary,
            source,
            included,
        } = postcard::from_bytes(body).map_err(|_| damaged())?;
        let program = Parcel { machine, name: file, options, binary, source, included }.open()?;
        let restart = *POLICIES.get(usize::from(restart)).ok_or_else(damaged)?;
        Ok(Deployment { name, program, restart, most_restarts, replicas })
    }
}
