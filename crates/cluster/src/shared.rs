//! What a member keeps from one connection to the next.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};

use smalliron_node::{Epoch, MOST_NODES, Neighbours, News, NodeNumber};
use smalliron_vm::core::ProcessId;
use tokio::sync::Notify;

use crate::Cluster;
use crate::mail::Receipt;
use crate::records::{Incarnation, Lease};
use crate::view::View;

/// The node asks this under its own lock, so nobody may call the node while holding one of these.
pub struct Shared {
    pub cluster: Cluster,
    pub name: String,
    pub incarnation: Incarnation,
    pub view: Guarded<View>,
    pub joined: Guarded<Option<Joined>>,
    /// From then on, its lease is not renewed.
    pub is_leaving: AtomicBool,
    /// For each node, of the last batch that has come from it.
    pub receipts: Guarded<HashMap<NodeNumber, Receipt>>,
    pub names_to_settle: Guarded<BTreeSet<String>>,
    pub names_bell: Notify,
    pub replicas_bell: Notify,
    /// By the number of the node.
    pub mail_bells: Vec<Notify>,
}

#[derive(Default)]
pub struct Guarded<T>(Mutex<T>);

impl<T> From<T> for Guarded<T> {
    fn from(value: T) -> Self {
        Guarded(Mutex::new(value))
    }
}

impl<T> Guarded<T> {
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn random_word() -> String {
    use std::hash::{BuildHasher, RandomState};
    // The standard library seeds this from the system, so that no two computers get the same.
    format!("{:016x}", RandomState::new().hash_one(()))
}

/// The lease that the node has last been told of.
pub struct Joined {
    pub lease: Lease,
    /// A bucket that has been wiped counts from the start, and could give its epoch again.
    pub has_ended: bool,
}

impl Joined {
    pub fn epoch(&self) -> Option<Epoch> {
        (!self.has_ended).then_some(self.lease.epoch)
    }
}

impl Shared {
    pub fn new(cluster: Cluster, name: String) -> Shared {
        let (view, joined, is_leaving, receipts, names_to_settle, names_bell, replicas_bell) =
            Default::default();
        let (incarnation, mail_bells) =
            (random_word(), (0..=MOST_NODES).map(|_| Notify::new()).collect());
        Shared {
            cluster,
            name,
            incarnation,
            view,
            joined,
            is_leaving,
            receipts,
            names_to_settle,
            names_bell,
            replicas_bell,
            mail_bells,
        }
    }

    /// This node's lease, if the view has it.
    pub fn own_lease<'a>(&self, view: &'a View) -> Option<&'a Lease> {
        let lease = view.members.get(&self.name).map(|member| &member.lease);
        lease.filter(|lease| lease.incarnation == self.incarnation)
    }

    /// The same, once the node has been told of it.
    pub fn working_lease(&self) -> Option<Lease> {
        let epoch = self.joined.lock().as_ref()?.epoch()?;
        self.own_lease(&self.view.lock()).filter(|lease| lease.epoch == epoch).cloned()
    }
}

impl Neighbours for Shared {
    fn registered(&self, name: &str) -> Option<ProcessId> {
        self.view.lock().registered(name).map(|(process, _)| process)
    }

    fn first_process(&self, application: &str) -> Option<ProcessId> {
        self.view.lock().first_process(application)
    }

    fn lease_of(&self, node: NodeNumber) -> Option<Epoch> {
        self.view.lock().lease_of(node).map(|lease| lease.epoch)
    }

    fn hear(&self, news: News) {
        match news {
            News::Mail(node) => {
                self.mail_bells.get(node as usize).into_iter().for_each(Notify::notify_one)
            }
            News::Replicas => self.replicas_bell.notify_one(),
            News::Name(name) => {
                self.names_to_settle.lock().insert(name);
                self.names_bell.notify_one();
            }
        }
    }
}
