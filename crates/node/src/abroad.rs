//! What the table does for processes on other nodes.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;
use smalliron_vm::core::{Letter, PostError, ProcessId};

use crate::outbox::{Content, Outbox};
use crate::seam::ids_of;
use crate::table::{KILLED, Table, UNKNOWN};
use crate::{Envelope, Epoch, Neighbours, News, NextBatch, NodeNumber, ReplicaStatus, node_of};

/// Why a replica has ended, when its node could not renew its lease.
pub const LEASE_LOST: &str = "LeaseLost";
/// Why a monitor has fired, though its target may live on.
const UNREACHABLE: &str = "unreachable";

pub struct Abroad {
    pub neighbours: Arc<dyn Neighbours>,
    pub number: Option<NodeNumber>,
    pub lease_end: Option<Instant>,
    /// There is one for each node with which letters or monitors have passed.
    outboxes: BTreeMap<NodeNumber, Outbox>,
    last_batch: u64,
}

impl Abroad {
    pub fn new(neighbours: Arc<dyn Neighbours>) -> Abroad {
        let (number, lease_end, outboxes, last_batch) = Default::default();
        Abroad { neighbours, number, lease_end, outboxes, last_batch }
    }

    pub fn has_mail(&self, fence: Option<Epoch>) -> bool {
        self.outboxes.values().any(|outbox| outbox.has_mail(fence))
    }
}

impl Table {
    pub fn is_abroad(&self, id: ProcessId) -> bool {
        self.abroad.as_ref().is_some_and(|abroad| abroad.number != Some(node_of(id)))
    }

    pub fn tell(&self, news: impl FnOnce() -> News) {
        if let Some(abroad) = &self.abroad {
            abroad.neighbours.hear(news());
        }
    }

    /// This comes first whenever the table is locked, so that a node that was frozen past its lease
    /// lets no replica do anything more.
    pub fn enforce_lease(&mut self) {
        let is_over = |end: &mut Instant| *end <= Instant::now();
        if self.abroad.as_mut().and_then(|abroad| abroad.lease_end.take_if(is_over)).is_some() {
            tracing::warn!("the lease has run out, so any replicas are stopped");
            // Those that are over stay, so that the cluster may yet hear of it.
            self.remove_replicas(LEASE_LOST, ReplicaStatus::is_alive);
        }
    }

    pub fn join(&mut self, number: NodeNumber) {
        self.remove_replicas(LEASE_LOST, |_| true);
        let Some(abroad) = &self.abroad else { return };
        let peers: Vec<_> = abroad.outboxes.keys().copied().collect();
        let is_renumbered = abroad.number != Some(number);
        peers.into_iter().for_each(|node| self.lose_monitors(node));
        if is_renumbered {
            let doomed: Vec<_> = self.processes.keys().copied().collect();
            doomed.into_iter().for_each(|id| self.end(id, KILLED, None));
            self.abroad.iter_mut().for_each(|abroad| abroad.outboxes.clear());
        }
        self.abroad.iter_mut().for_each(|abroad| abroad.number = Some(number));
    }

    fn lose_monitors(&mut self, node: NodeNumber) {
        self.monitors.take_by(ids_of(node));
        for (id, watcher) in self.monitors.take_of(ids_of(node)) {
            self.deliver(watcher, Letter::Down { id, reason: UNREACHABLE.into() });
        }
    }

    pub fn review_peers(&mut self) {
        let peers = self.abroad.iter().flat_map(|abroad| abroad.outboxes.keys().copied());
        peers.collect::<Vec<_>>().into_iter().for_each(|node| _ = self.outbox(node));
    }

    /// That of a node which is a member. What was meant for an earlier membership is given up.
    fn outbox(&mut self, node: NodeNumber) -> Option<&mut Outbox> {
        let abroad = self.abroad.as_mut().filter(|it| it.number.is_some_and(|own| own != node))?;
        let lease = abroad.neighbours.lease_of(node);
        if abroad.outboxes.get(&node).is_some_and(|outbox| Some(outbox.addressee) != lease) {
            abroad.outboxes.remove(&node);
            self.lose_monitors(node);
        }
        let (lease, abroad) = lease.zip(self.abroad.as_mut())?;
        Some(abroad.outboxes.entry(node).or_insert_with(|| Outbox::new(lease)))
    }

    pub fn send_abroad(
        &mut self,
        from: ProcessId,
        to: ProcessId,
        content: Content,
    ) -> Result<(), PostError> {
        let replica = self.processes.get(&from).and_then(|it| it.family.owner.as_ref());
        let fence = replica.map(|&(_, epoch)| epoch);
        let outbox = self.outbox(node_of(to)).ok_or(PostError::NoSuchProcess)?;
        let letter = Envelope { from, to, fence, content };
        outbox.check_room(&letter)?;
        if outbox.put(letter) {
            self.tell(|| News::Mail(node_of(to)));
        }
        Ok(())
    }

    pub fn next_batch(&mut self, node: NodeNumber) -> NextBatch {
        let Some(abroad) = self.abroad.as_mut().filter(|it| it.outboxes.contains_key(&node)) else {
            return NextBatch::Nothing;
        };
        abroad.last_batch += 1;
        let number = abroad.last_batch;
        self.outbox(node).map_or(NextBatch::Nothing, |it| it.next_batch(number, Instant::now()))
    }

    pub fn settle(&mut self, node: NodeNumber, batch: u64, refused: &[usize]) {
        if let Some(outbox) = self.outbox(node) {
            outbox.settle(batch, refused, Instant::now());
        }
    }

    pub fn receive(&mut self, letters: impl Iterator<Item = (usize, Envelope)>) -> Vec<usize> {
        // Once a letter has to wait, so do the later ones for its recipient.
        let (mut full, mut refused) = (FxHashSet::default(), Vec::new());
        for (place, letter) in letters {
            let to = letter.to;
            if full.contains(&to) || self.receive_one(letter) == Err(PostError::MailboxFull) {
                full.insert(to);
                refused.push(place);
            }
        }
        refused
    }

    fn receive_one(
        &mut self,
        Envelope { from, to, content, .. }: Envelope,
    ) -> Result<(), PostError> {
        if self.is_abroad(to) || !self.is_abroad(from) {
            return Err(PostError::NoSuchProcess);
        }
        match content {
            Content::Message(body) => self.send(from, to, body)?,
            Content::Down(reason) if self.monitors.remove(from, to) => {
                self.deliver(to, Letter::Down { id: from, reason });
            }
            Content::Down(_) => {}
            Content::Forget => _ = self.monitors.remove(to, from),
            Content::Monitor if !self.processes.contains_key(&to) => {
                self.announce_end(to, from, UNKNOWN)
            }
            Content::Monitor if !self.has_room_for_monitor() => {
                self.announce_end(to, from, UNREACHABLE)
            }
            Content::Monitor => {
                self.outbox(node_of(from)).ok_or(PostError::NoSuchProcess)?;
                self.monitors.add(to, from);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use smalliron_vm::Program;
    use smalliron_vm::core::{PostReply, PostRequest, Recipient};

    use super::*;
    use crate::pool::Pool;
    use crate::{Deployment, Replica, Settings, Site};

    /// Every other node is a member, and nothing else is ever heard of the cluster.
    struct Strangers;

    impl Neighbours for Strangers {
        fn registered(&self, _: &str) -> Option<ProcessId> {
            None
        }

        fn first_process(&self, _: &str) -> Option<ProcessId> {
            None
        }

        fn lease_of(&self, _: NodeNumber) -> Option<Epoch> {
            Some(1)
        }

        fn hear(&self, _: News) {}
    }

    #[test]
    fn a_replica_has_no_effect_past_its_lease_though_nobody_has_stopped_it() {
        let site = Site(Pool::new(Settings::default()));
        // No thread runs the replica, so the test can speak for it.
        site.0.close(&site.0.lock());
        site.meet(Arc::new(Strangers));
        site.join(1);
        let program = Program::from_source("a.pd", "input()").unwrap();
        let replica =
            |epoch| vec![Replica::new(epoch, &Arc::new(Deployment::new("a", program.clone())))];
        let send = |to| site.0.post(10_000_001, PostRequest::Send(Recipient::Id(to), Vec::new()));

        site.extend_lease(Instant::now() + Duration::from_secs(1000));
        site.change_replicas(&[], replica(7));
        assert_eq!([send(10_000_001), send(20_000_001)], [PostReply::Done, PostReply::Done]);
        assert!(site.has_mail(Some(7)) && !site.has_mail(Some(8)));

        site.extend_lease(Instant::now());
        assert_eq!([send(10_000_001), send(20_000_001)], [PostReply::NotYet, PostReply::NotYet]);
        site.change_replicas(&[], replica(8));
        assert_eq!((site.process_count(), site.replicas().len()), (0, 0));
    }
}
