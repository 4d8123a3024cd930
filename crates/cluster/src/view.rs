//! This node's copy of the bucket.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;
use smalliron_node::{Epoch, MOST_NODES, MOST_REPLICAS, NodeNumber};
use smalliron_vm::core::ProcessId;

use crate::records::{
    Application, Claim, Incarnation, Key, Lease, Registration, ReplicaName, State,
};

#[derive(Default)]
pub struct View {
    pub version: Option<u32>,
    pub members: BTreeMap<String, Member>,
    pub numbers: BTreeMap<NodeNumber, Incarnation>,
    pub applications: BTreeMap<String, Application>,
    pub claims: BTreeMap<ReplicaName, Claim>,
    pub names: HashMap<String, Registration>,
    /// Of every key, deleted ones too.
    revisions: HashMap<Key, u64>,
    members_by_number: HashMap<NodeNumber, String>,
    claims_by_epoch: HashMap<Epoch, ReplicaName>,
}

pub struct Member {
    pub lease: Lease,
    /// When this node heard of the last renewal, which is after its holder asked for it.
    renewed: Instant,
}

/// A write that is made only if the key is still as it was in the view.
pub struct Change {
    pub key: Key,
    pub revision: u64,
    /// `None` deletes it.
    pub value: Option<Vec<u8>>,
}

impl Member {
    pub fn has_expired(&self) -> bool {
        self.renewed.elapsed() > Duration::from_millis(self.lease.milliseconds)
    }
}

fn read<T: DeserializeOwned>(key: &Key, value: Option<&[u8]>) -> Option<T> {
    let record = serde_json::from_slice(value?);
    record.inspect_err(|error| tracing::error!(%key, %error, "a record is damaged")).ok()
}

fn set<K: Ord, V>(map: &mut BTreeMap<K, V>, key: K, value: Option<V>) -> Option<V> {
    match value {
        Some(value) => map.insert(key, value),
        None => map.remove(&key),
    }
}

impl View {
    /// Takes in an entry of the bucket, and says whether it may matter to where replicas run.
    pub fn apply(&mut self, key: &str, revision: u64, value: Option<&[u8]>) -> bool {
        let Some(key) = Key::parse(key) else { return false };
        self.revisions.insert(key.clone(), revision);
        let or_revision = |epoch| if epoch == 0 { revision } else { epoch };
        match key.clone() {
            Key::Version => self.version = read(&key, value),
            Key::Number(number) => _ = set(&mut self.numbers, number, read(&key, value)),
            Key::Name(name) => {
                self.names.remove(&name);
                self.names.extend(read(&key, value).map(|registration| (name, registration)));
                return false;
            }
            Key::Application(name) => {
                let application = read::<Application>(&key, value);
                set(
                    &mut self.applications,
                    name,
                    application.filter(|it| it.replicas <= MOST_REPLICAS),
                );
            }
            Key::Node(name) => {
                let lease =
                    read::<Lease>(&key, value).filter(|it| (1..=MOST_NODES).contains(&it.number));
                return self
                    .set_lease(name, lease.map(|it| Lease { epoch: or_revision(it.epoch), ..it }));
            }
            Key::Replica(name) => {
                let claim =
                    read(&key, value).map(|it: Claim| Claim { epoch: or_revision(it.epoch), ..it });
                let epoch = claim.as_ref().map(|claim| claim.epoch);
                let old = set(&mut self.claims, name.clone(), claim);
                old.and_then(|old| self.claims_by_epoch.remove(&old.epoch));
                self.claims_by_epoch.extend(epoch.map(|epoch| (epoch, name)));
            }
        }
        true
    }

    /// Says whether that is more than a renewal.
    fn set_lease(&mut self, name: String, lease: Option<Lease>) -> bool {
        let gist = |lease: &Lease| (lease.epoch, lease.is_draining);
        let (new, number) = (lease.as_ref().map(gist), lease.as_ref().map(|lease| lease.number));
        let member = lease.map(|lease| {
            let same = self.members.get(&name).filter(|it| it.lease.renewal() == lease.renewal());
            Member { lease, renewed: same.map_or_else(Instant::now, |it| it.renewed) }
        });
        let old = set(&mut self.members, name.clone(), member).map(|member| member.lease);
        if let Some(old) =
            old.as_ref().filter(|old| self.members_by_number.get(&old.number) == Some(&name))
        {
            self.members_by_number.remove(&old.number);
        }
        self.members_by_number.extend(number.map(|number| (number, name)));
        old.as_ref().map(gist) != new
    }

    pub fn revision(&self, key: &Key) -> u64 {
        self.revisions.get(key).copied().unwrap_or(0)
    }

    pub fn put(&self, key: Key, record: &impl Serialize) -> Change {
        let value = serde_json::to_vec(record).expect("a record is plain data");
        Change { value: Some(value), ..self.delete(key) }
    }

    pub fn delete(&self, key: Key) -> Change {
        Change { revision: self.revision(&key), key, value: None }
    }

    pub fn lease_of(&self, node: NodeNumber) -> Option<&Lease> {
        Some(&self.members.get(self.members_by_number.get(&node)?)?.lease)
    }

    /// Whether a claim's node still has the lease under which it claimed.
    pub fn is_held(&self, claim: &Claim) -> bool {
        self.members.get(&claim.node).is_some_and(|member| member.lease.epoch == claim.lease)
    }

    /// Whether a replica with that epoch is held under that lease.
    pub fn admits(&self, replica: Epoch, lease: Epoch) -> bool {
        let claim = self.claims_by_epoch.get(&replica).and_then(|name| self.claims.get(name));
        claim.is_some_and(|claim| claim.lease == lease && self.is_held(claim))
    }

    /// Whether a claim is for a replica of what is deployed now.
    pub fn is_wanted(&self, (name, index): &ReplicaName, claim: &Claim) -> bool {
        let application = self.applications.get(name);
        application.is_some_and(|it| it.program == claim.program && *index < it.replicas)
    }

    /// Every replica that is deployed, with the claim that sees to it, if any does.
    pub fn replicas(&self) -> impl Iterator<Item = (ReplicaName, Option<&Claim>)> {
        let names = self.applications.iter().flat_map(|(name, application)| {
            (0..application.replicas).map(|index| (name.clone(), index))
        });
        names.map(|name| {
            let claim = self.claims.get(&name).filter(|claim| self.is_wanted(&name, claim));
            (name, claim.filter(|claim| claim.state.is_final() || self.is_held(claim)))
        })
    }

    /// The members that take replicas.
    pub fn hosts(&self) -> impl Iterator<Item = &str> {
        self.members.iter().filter(|(_, it)| !it.lease.is_draining).map(|(name, _)| name.as_str())
    }

    /// A name's process, and the lease of that process's node.
    pub fn registered(&self, name: &str) -> Option<(ProcessId, &Lease)> {
        let Registration { process, lease } = *self.names.get(name)?;
        let host = self.lease_of(smalliron_node::node_of(process));
        Some((process, host.filter(|host| host.epoch == lease)?))
    }

    pub fn first_process(&self, application: &str) -> Option<ProcessId> {
        let its =
            self.claims.range((application.to_owned(), 0)..=(application.to_owned(), u32::MAX));
        its.filter(|(name, claim)| self.is_wanted(name, claim) && self.is_held(claim)).find_map(
            |(_, claim)| {
                if let State::Running(process) = claim.state { Some(process) } else { None }
            },
        )
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// Each line is a key, and its value unless it is deleted.
    pub fn view_of(lines: &str) -> View {
        let mut view = View::default();
        for (revision, line) in (1..).zip(lines.lines()) {
            let (key, value) =
                line.split_once(' ').map_or((line, None), |(key, it)| (key, Some(it)));
            view.apply(key, revision, value.map(str::as_bytes));
        }
        view
    }

    /// The file is never to be made again: it stands for the buckets that people have kept.
    const VERSION_1: &str = include_str!("../tests/version-1.txt");

    #[test]
    fn a_bucket_of_version_1_is_still_read() {
        let view = view_of(VERSION_1);
        assert_eq!(view.version, Some(1));
        assert_eq!(view.hosts().collect::<Vec<_>>(), ["a"]);
        assert_eq!(view.first_process("key.value"), Some(10_000_001));
        assert_eq!(view.registered("store").map(|it| it.0), Some(10_000_001));
        let states = view.replicas().map(|(_, claim)| claim.map(|it| (it.state, it.restarts)));
        assert_eq!(states.collect::<Vec<_>>(), [Some((State::Running(10_000_001), 2)), None]);
    }

    #[test]
    fn a_replica_is_fenced_off_once_its_lease_or_claim_is_another() {
        assert!(view_of(VERSION_1).admits(5, 3));
        let taken_over = r#"replica.key=value.0 {"epoch":0,"node":"a","lease":3,"program":"p","state":"pending","restarts":0}"#;
        let rejoined = r#"node.a {"epoch":0,"incarnation":"1f","number":1,"milliseconds":5000,"renewals":0,"is_draining":false,"processes":0}"#;
        for later in ["node.a", "replica.key=value.0", taken_over, rejoined, "node.a damaged"] {
            assert!(!view_of(&format!("{VERSION_1}{later}")).admits(5, 3), "{later}");
        }
    }
}
