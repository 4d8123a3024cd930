//! Applications: programs that are started again when they end.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use smalliron_vm::core::ProcessId;
use smalliron_vm::source::characters::printable;

use crate::abroad::Abroad;
use crate::process::{Family, Process};
use crate::schedule::Alarm;
use crate::table::{HALTED, Table};
use crate::{Deployment, Epoch, News, Restart};

/// The wait before a restart doubles from the first of these to the second.
const BACK_OFF: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(30)];
/// A run that has lasted this long ends a row of restarts.
const HEALTHY: Duration = Duration::from_secs(10);

/// How one replica is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplicaStatus {
    /// No node has started it yet.
    Pending,
    /// As this process.
    Running(ProcessId),
    /// It is waiting to be started again.
    Restarting,
    /// It has halted, and is not to be restarted.
    Finished,
    /// It has failed, and has been given up.
    Failed,
}

/// A line of a listing.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "their names say it")]
pub struct ReplicaInfo {
    pub name: String,
    pub node: Option<String>,
    pub status: ReplicaStatus,
    /// Since it was deployed, or since a node that is alone started.
    pub restarts: u64,
    /// Why it last ended.
    pub last_end: Option<String>,
}

/// One copy of an application, as a node supervises it.
pub struct Replica {
    epoch: Epoch,
    deployment: Arc<Deployment>,
    status: ReplicaStatus,
    /// As in [`ReplicaInfo`].
    pub restarts: u64,
    /// The same.
    pub last_end: Option<String>,
    started: Instant,
    restarts_in_a_row: u32,
}

impl Replica {
    /// One that has not run yet.
    pub fn new(epoch: Epoch, deployment: &Arc<Deployment>) -> Replica {
        let (deployment, status) = (Arc::clone(deployment), ReplicaStatus::Restarting);
        let (started, (restarts, last_end, restarts_in_a_row)) =
            (Instant::now(), Default::default());
        Replica { epoch, deployment, status, restarts, last_end, started, restarts_in_a_row }
    }
}

#[derive(Default)]
pub(crate) struct Supervisor {
    replicas: BTreeMap<Epoch, Replica>,
    by_name: BTreeMap<String, BTreeSet<Epoch>>,
}

impl Supervisor {
    pub fn list(&self, node: &str) -> Vec<(Epoch, ReplicaInfo)> {
        let line = |epoch: &Epoch| {
            let Replica { ref deployment, status, restarts, ref last_end, .. } =
                self.replicas[epoch];
            let (name, node, last_end) =
                (deployment.name.clone(), Some(node.into()), last_end.clone());
            (*epoch, ReplicaInfo { name, node, status, restarts, last_end })
        };
        self.by_name.values().flatten().map(line).collect()
    }

    pub fn first_process(&self, name: &str) -> Option<ProcessId> {
        self.by_name.get(name)?.iter().find_map(|epoch| match self.replicas[epoch].status {
            ReplicaStatus::Running(process) => Some(process),
            _ => None,
        })
    }
}

impl Table {
    pub(crate) fn add_replica(&mut self, replica: Replica) {
        let (epoch, now) = (replica.epoch, Instant::now());
        let may_run = |abroad: &Abroad| abroad.lease_end.is_some();
        if self.abroad.as_deref().is_none_or(may_run)
            && !self.supervisor.replicas.contains_key(&epoch)
        {
            self.supervisor
                .by_name
                .entry(replica.deployment.name.clone())
                .or_default()
                .insert(epoch);
            self.supervisor.replicas.insert(epoch, replica);
            self.start_replica(epoch, now);
        }
    }

    pub(crate) fn remove_replica(&mut self, epoch: Epoch, reason: &str) {
        let Supervisor { replicas, by_name } = &mut self.supervisor;
        let Some(Replica { deployment, status, .. }) = replicas.remove(&epoch) else { return };
        if by_name.get_mut(&deployment.name).is_some_and(|its| its.remove(&epoch) && its.is_empty())
        {
            by_name.remove(&deployment.name);
        }
        if let ReplicaStatus::Running(process) = status {
            self.end(process, reason, None);
        }
        self.tell(|| News::Replicas);
    }

    pub(crate) fn remove_replicas(&mut self, reason: &str, is_doomed: fn(ReplicaStatus) -> bool) {
        let doomed = self.supervisor.replicas.values().filter(|replica| is_doomed(replica.status));
        for epoch in doomed.map(|replica| replica.epoch).collect::<Vec<_>>() {
            self.remove_replica(epoch, reason);
        }
    }

    /// An alarm may outlive the wait that it was set for.
    pub(crate) fn start_replica(&mut self, epoch: Epoch, now: Instant) {
        let replica = self.supervisor.replicas.get_mut(&epoch);
        let Some(replica) = replica.filter(|it| it.status == ReplicaStatus::Restarting) else {
            return;
        };
        replica.started = now;
        let Deployment { name, program, .. } = Deployment::clone(&replica.deployment);
        let (Ok(vm), Ok(process)) = (program.start(), self.new_id()) else {
            return self.supervise(epoch, "NoRoom");
        };
        let family = Family { program, owner: Some((name, epoch)), host: None };
        self.insert(process, Process::new(Arc::new(family), Some(vm), None));
        let replica = self.supervisor.replicas.entry(epoch);
        replica.and_modify(|it| it.status = ReplicaStatus::Running(process));
        self.tell(|| News::Replicas);
    }

    /// Decides what becomes of a replica whose process has ended.
    pub(crate) fn supervise(&mut self, epoch: Epoch, reason: &str) {
        let Some(replica) = self.supervisor.replicas.get_mut(&epoch) else { return };
        let (Deployment { name, restart, most_restarts, .. }, now) =
            (&*replica.deployment, Instant::now());
        if now - replica.started >= HEALTHY {
            replica.restarts_in_a_row = 0;
        }
        replica.status = match (restart, reason == HALTED) {
            (Restart::OnFailure | Restart::Never, true) => ReplicaStatus::Finished,
            (Restart::Never, false) => ReplicaStatus::Failed,
            _ if replica.restarts_in_a_row >= *most_restarts => ReplicaStatus::Failed,
            _ => {
                let [first, longest] = BACK_OFF;
                let wait = first.saturating_mul(2u32.saturating_pow(replica.restarts_in_a_row));
                self.schedule.alarms.insert((now + wait.min(longest), Alarm::Restart(epoch)));
                replica.restarts_in_a_row += 1;
                replica.restarts += 1;
                ReplicaStatus::Restarting
            }
        };
        replica.last_end = Some(reason.into());
        let (reason, status) = (printable(reason), replica.status);
        tracing::info!(application = %name, %reason, %status, "a replica has ended");
        self.tell(|| News::Replicas);
    }
}

impl ReplicaStatus {
    /// Whether it runs, or is still to.
    pub fn is_alive(self) -> bool {
        !matches!(self, ReplicaStatus::Finished | ReplicaStatus::Failed)
    }
}

impl fmt::Display for ReplicaStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ReplicaStatus::Pending => "pending",
            ReplicaStatus::Running(_) => "running",
            ReplicaStatus::Restarting => "restarting",
            ReplicaStatus::Finished => "finished",
            ReplicaStatus::Failed => "failed",
        })
    }
}
