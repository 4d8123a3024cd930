//! The node, as its keeper drives it.

use std::sync::Arc;
use std::time::Instant;

use smalliron_vm::Program;
use smalliron_vm::assembler::parse_size;
use smalliron_vm::core::ProcessId;

use crate::abroad::Abroad;
use crate::names::check_name;
use crate::pool::Pool;
use crate::table::{KILLED, Table};
use crate::{
    Answer, Deployment, Envelope, Epoch, Error, MOST_REPLICAS, Neighbours, NextBatch, NodeNumber,
    Question, Replica, ReplicaInfo, Settings,
};

/// One node's processes and replicas. None of its methods waits.
#[derive(Clone)]
pub struct Site(pub(crate) Arc<Pool>);

impl Site {
    /// Does something that may make work for the threads.
    pub(crate) fn change<T>(&self, change: impl FnOnce(&mut Table) -> T) -> T {
        let mut table = self.0.lock();
        let result = change(&mut table);
        self.0.call_a_thread_if_needed(&table);
        result
    }

    /// How the node is set up.
    pub fn settings(&self) -> Settings {
        self.0.lock().settings.clone()
    }

    /// How many processes are alive.
    pub fn process_count(&self) -> usize {
        self.0.lock().processes.len()
    }

    /// Answers for this node alone.
    pub fn answer(&self, question: Question) -> Answer {
        self.change(|table| table.answer_question(question))
    }

    /// Whether the node may run an application.
    pub fn check(&self, deployment: &Deployment) -> Result<(), Error> {
        check_name(&deployment.name)?;
        if !(1..=MOST_REPLICAS).contains(&deployment.replicas) {
            return Err(Error::Replicas);
        }
        self.check_program(&deployment.program)
    }

    /// Memory is measured between steps, and one step can fill all that a machine has.
    pub(crate) fn check_program(&self, program: &Program) -> Result<(), Error> {
        let most = self.0.lock().settings.process_memory;
        let asked = program.options().get("memory", parse_size).ok().flatten();
        match program.mounts().pop() {
            Some(mount) => Err(Error::HostFile(mount.path)),
            None if asked.is_some_and(|asked| asked > most) => Err(Error::TooMuchMemory(most)),
            None => Ok(()),
        }
    }

    /// The replicas that it supervises, by name.
    pub fn replicas(&self) -> Vec<(Epoch, ReplicaInfo)> {
        let table = self.0.lock();
        table.supervisor.list(&table.settings.name)
    }

    /// Stops some replicas and starts others, in one step.
    pub fn change_replicas(&self, old: &[Epoch], new: Vec<Replica>) {
        self.change(|table| {
            old.iter().for_each(|&epoch| table.remove_replica(epoch, KILLED));
            new.into_iter().for_each(|replica| table.add_replica(replica));
        });
    }
}

/// For a node in a cluster.
impl Site {
    /// Makes it one. It starts no process until it has [joined](Self::join).
    pub fn meet(&self, neighbours: Arc<dyn Neighbours>) {
        self.0.lock().abroad = Some(Box::new(Abroad::new(neighbours)));
    }

    /// Begins a membership. The others have taken it for dead if it had one before, so its replicas
    /// end and its monitors of their processes fire. With another number, all its processes end.
    pub fn join(&self, number: NodeNumber) {
        self.change(|table| table.join(number));
    }

    /// Lets replicas run until then. From that moment, they have no effect even on this node.
    pub fn extend_lease(&self, end: Instant) {
        self.change(|table| table.abroad.iter_mut().for_each(|it| it.lease_end = Some(end)));
    }

    /// Whether replicas may run now.
    pub fn has_lease(&self) -> bool {
        self.0.lock().abroad.as_ref().is_some_and(|abroad| abroad.lease_end.is_some())
    }

    /// Stops the replicas, and starts none until the lease is extended.
    pub fn end_lease(&self) {
        self.change(|table| {
            table.abroad.iter_mut().for_each(|abroad| abroad.lease_end = None);
            table.remove_replicas(KILLED, |_| true);
        });
    }

    /// Ends the replicas if the lease has run out, and gives up on the nodes that have lost theirs.
    pub fn review_leases(&self) {
        self.change(Table::review_peers);
    }

    /// The letters to send to a node. It is the same batch until that is [settled](Self::settle).
    pub fn next_batch(&self, node: NodeNumber) -> NextBatch {
        self.change(|table| table.next_batch(node))
    }

    /// Takes the other node's word that it has dealt with a batch, but for the letters at these
    /// places in it.
    pub fn settle(&self, node: NodeNumber, batch: u64, refused: &[usize]) {
        self.change(|table| table.settle(node, batch, refused));
    }

    /// Whether letters wait to be sent or settled: those of one replica, or any.
    pub fn has_mail(&self, of_replica: Option<Epoch>) -> bool {
        self.0.lock().abroad.as_ref().is_some_and(|abroad| abroad.has_mail(of_replica))
    }

    /// Delivers letters from another node, and gives the places of those that must come again later.
    pub fn receive(&self, letters: impl Iterator<Item = (usize, Envelope)>) -> Vec<usize> {
        self.change(|table| table.receive(letters))
    }

    /// The names that its processes have or wait for.
    pub fn names(&self) -> Vec<String> {
        self.0.lock().names.all()
    }

    /// The process that has a name here, or waits for it.
    pub fn name_holder(&self, name: &str) -> Option<ProcessId> {
        self.0.lock().names.holder(name)
    }

    /// Tells such a process whether the name is its own in the whole cluster.
    pub fn settle_name(&self, name: &str, id: ProcessId, is_granted: bool) {
        self.change(|table| table.settle_name(name, id, is_granted));
    }
}
