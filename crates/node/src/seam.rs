//! The one seam between a node and whatever keeps its applications: its own disk, or a cluster.
//!
//! The node calls a [`Keeper`], and the keeper drives the node through its [`Site`](crate::Site).
//! A keeper with other nodes also gives the site its [`Neighbours`].

use std::ops::RangeInclusive;

use smalliron_vm::core::ProcessId;

use crate::{Answer, Deployment, Error, Question, ReplicaInfo};

/// Names one holding of a lease, on a node's membership or on a replica. None is used twice.
pub type Epoch = u64;

/// A node's number in its cluster, from 1; or 0 for one that is alone.
pub type NodeNumber = u32;

/// A process's id is its node's number times this, plus a count.
const IDS_PER_NODE: ProcessId = 10_000_000;

/// As many as fit 31-bit ids.
pub const MOST_NODES: NodeNumber = i32::MAX as ProcessId / IDS_PER_NODE - 1;

/// The node in a cluster that a process is on.
pub fn node_of(id: ProcessId) -> NodeNumber {
    id / IDS_PER_NODE
}

pub(crate) fn ids_of(node: NodeNumber) -> RangeInclusive<ProcessId> {
    node * IDS_PER_NODE + 1..=(node + 1) * IDS_PER_NODE - 1
}

/// Keeps applications, and decides where their replicas run. Its methods may wait.
pub trait Keeper: Send + Sync {
    /// Stores an application and starts it, in place of any of that name.
    fn deploy(&self, deployment: Deployment) -> Result<(), Error>;

    /// Stops an application and forgets it.
    fn undeploy(&self, name: &str) -> Result<(), Error>;

    /// Every replica on every node, by name.
    fn replicas(&self) -> Result<Vec<ReplicaInfo>, Error>;

    /// The live nodes, by name. Whatever has happened before this call is known after it.
    fn members(&self) -> Result<Vec<Member>, Error>;

    /// Moves a node's replicas to others and gives it no more; or lets it have some again.
    fn set_draining(&self, node: &str, is_draining: bool) -> Result<(), Error>;

    /// Has each of these nodes [answer](crate::Site::answer), or gives `None` for one that does not.
    fn ask(&self, nodes: &[NodeNumber], question: Question) -> Result<Vec<Option<Answer>>, Error>;

    /// Hands the node's work on, if anyone can take it. Nothing is deployed afterwards.
    fn close(&self);
}

/// What a node knows of the others. It asks under its lock, so none of these may wait.
pub trait Neighbours: Send + Sync {
    /// The process that has registered a name.
    fn registered(&self, name: &str) -> Option<ProcessId>;

    /// That of an application's first running replica.
    fn first_process(&self, application: &str) -> Option<ProcessId>;

    /// The lease under which that node is a member, if it is one.
    fn lease_of(&self, node: NodeNumber) -> Option<Epoch>;

    /// Hears that the site has something new.
    fn hear(&self, news: News);
}

/// What a site has for its keeper.
#[derive(Clone, Debug)]
pub enum News {
    /// A [batch](crate::Site::next_batch) for that node.
    Mail(NodeNumber),
    /// A change in the [replicas](crate::Site::replicas).
    Replicas,
    /// A change in who [wants](crate::Site::name_holder) that name.
    Name(String),
}

/// A line of a listing.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "their names say it")]
pub struct Member {
    pub name: String,
    pub number: NodeNumber,
    pub processes: usize,
    pub replicas: usize,
    pub is_draining: bool,
}
