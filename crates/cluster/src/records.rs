//! What the bucket holds, as JSON. These keys and fields are version 1 of the format.

use std::fmt;

use serde::{Deserialize, Serialize};
use smalliron_node::{Epoch, NodeNumber, ReplicaStatus};
use smalliron_vm::core::ProcessId;

pub const VERSION: u32 = 1;

/// One run of `iron serve`: a random number, in hex.
pub type Incarnation = String;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// Holds [`VERSION`].
    Version,
    /// Holds a [`Lease`].
    Node(String),
    /// Holds the [`Incarnation`] that has last taken it.
    Number(NodeNumber),
    /// Holds an [`Application`].
    Application(String),
    /// Holds a [`Claim`].
    Replica(ReplicaName),
    /// Holds a [`Registration`].
    Name(String),
}

/// An application, and which of its replicas.
pub type ReplicaName = (String, u32);

/// A node's membership. It is renewed by being written again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lease {
    /// The revision at which it was first written; 0 in that revision itself.
    pub epoch: Epoch,
    pub incarnation: Incarnation,
    pub number: NodeNumber,
    pub milliseconds: u64,
    /// Only its holder counts these, so another's write renews nothing.
    pub renewals: u64,
    pub is_draining: bool,
    pub processes: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Application {
    /// The name of its object. Each deployment has a new one.
    pub program: String,
    pub replicas: u32,
}

/// A node's hold on a replica, which lasts as long as the node's lease.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Claim {
    /// As in a [`Lease`].
    pub epoch: Epoch,
    pub node: String,
    /// The epoch of that node's lease; 0 once it has let go.
    pub lease: Epoch,
    pub program: String,
    pub state: State,
    pub restarts: u64,
    pub last_end: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum State {
    Pending,
    Running(ProcessId),
    Restarting,
    Finished,
    Failed,
}

/// It holds as long as that lease.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Registration {
    pub process: ProcessId,
    pub lease: Epoch,
}

impl Lease {
    /// Differs after each renewal.
    pub fn renewal(&self) -> (Epoch, u64) {
        (self.epoch, self.renewals)
    }
}

impl State {
    /// Whether it is never to be started again, on any node.
    pub fn is_final(self) -> bool {
        !ReplicaStatus::from(self).is_alive()
    }
}

macro_rules! convert {
    ($from:ident => $to:ident) => {
        impl From<$from> for $to {
            fn from(state: $from) -> $to {
                match state {
                    $from::Pending => $to::Pending,
                    $from::Running(process) => $to::Running(process),
                    $from::Restarting => $to::Restarting,
                    $from::Finished => $to::Finished,
                    $from::Failed => $to::Failed,
                }
            }
        }
    };
}

convert!(State => ReplicaStatus);
convert!(ReplicaStatus => State);

/// A dot parts a key's words, so one in a name is written `=`.
pub fn word(name: &str) -> String {
    name.replace('.', "=")
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Key::Version => write!(f, "version"),
            Key::Node(name) => write!(f, "node.{}", word(name)),
            Key::Number(number) => write!(f, "number.{number}"),
            Key::Application(name) => write!(f, "application.{}", word(name)),
            Key::Replica((name, index)) => write!(f, "replica.{}.{index}", word(name)),
            Key::Name(name) => write!(f, "name.{}", word(name)),
        }
    }
}

impl Key {
    pub fn parse(text: &str) -> Option<Key> {
        let name = |word: &str| word.replace('=', ".");
        Some(match text.split('.').collect::<Vec<_>>()[..] {
            ["version"] => Key::Version,
            ["node", word] => Key::Node(name(word)),
            ["number", number] => Key::Number(number.parse().ok()?),
            ["application", word] => Key::Application(name(word)),
            ["replica", word, index] => Key::Replica((name(word), index.parse().ok()?)),
            ["name", word] => Key::Name(name(word)),
            _ => return None,
        })
    }
}
