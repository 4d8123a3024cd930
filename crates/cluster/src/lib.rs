//! Makes several nodes one, through a NATS server with JetStream.
//!
//! All that the nodes must agree on is in one key-value bucket, and changes only by compare-and-set.
//! Each node watches the whole bucket, and works to make itself match it. None is a leader.
//!
//! ```no_run
//! use smalliron_cluster::Cluster;
//! use smalliron_node::Settings;
//!
//! let settings = Settings { name: "a".into(), ..Settings::default() };
//! let node = Cluster::at("nats://127.0.0.1:4222").join(settings)?;
//! println!("{} nodes", node.members()?.len());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `access` | Addresses, credentials and TLS |
//! | `records`, `view`, `bucket`, `programs` | What is stored, this node's copy of it, and changing it |
//! | `link` | Staying connected, and the tasks that run while it is |
//! | `lease` | Being a member, and ending the membership of the dead |
//! | `placement`, `replicas` | Who should run what, and doing this node's part |
//! | `names` | Keeping each registered name to one process |
//! | `wire`, `mail` | Requests between nodes, and the letters among them |
//! | `keeper`, `commands` | The node's side of the seam, and what users ask through it |

mod access;
mod bucket;
mod commands;
mod error;
mod keeper;
mod lease;
mod link;
mod mail;
mod names;
mod placement;
mod programs;
mod records;
mod replicas;
mod shared;
mod view;
mod wire;

use std::time::Duration;

use smalliron_node::{Node, Settings};

pub use self::access::{Access, Secret};
pub use self::error::Error;
use self::keeper::JetStreamKeeper;

/// The shortest and the longest lease.
const LEASES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(3600)];

/// A cluster to join.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cluster {
    /// How to reach NATS.
    pub access: Access,
    /// How long this node may be silent before the others take its replicas over.
    pub lease: Duration,
    /// How many NATS servers keep a copy of the cluster's data. The first node to join decides.
    pub copies: usize,
}

impl Cluster {
    /// The one on the NATS server at that URL, or on several with commas between them.
    pub fn at(urls: impl Into<String>) -> Cluster {
        let access = Access { urls: Secret::from(urls.into()), ..Access::default() };
        Cluster { access, lease: Duration::from_secs(5), copies: 1 }
    }

    /// Starts a node as a member. If NATS is only unreachable, the node joins when it can.
    pub fn join(self, settings: Settings) -> Result<Node, Error> {
        Node::kept_by(settings, |site| JetStreamKeeper::start(site, self))
    }
}
