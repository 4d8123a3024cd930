//! Applications: programs that are started again when they end.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use smalliron_vm::Program;
use smalliron_vm::core::ProcessId;
use smalliron_vm::source::characters::printable;

use crate::process::{Family, Process};
use crate::schedule::Alarm;
use crate::table::{HALTED, KILLED, Table};

/// The most replicas of one application.
pub const MOST_REPLICAS: u32 = 1000;
/// The wait before a restart doubles from the first of these to the second.
const BACK_OFF: [Duration; 2] = [Duration::from_millis(100), Duration::from_secs(30)];
/// A run that has lasted this long ends a row of restarts.
const HEALTHY: Duration = Duration::from_secs(10);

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

impl Deployment {
    /// One replica, restarted after a failure up to five times in a row.
    pub fn new(name: impl Into<String>, program: Program) -> Deployment {
        let (name, restart) = (name.into(), Restart::default());
        Deployment { name, program, restart, most_restarts: 5, replicas: 1 }
    }
}

/// How one replica is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplicaStatus {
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
#[non_exhaustive]
#[allow(missing_docs, reason = "their names say it")]
pub struct ReplicaInfo {
    pub name: String,
    pub status: ReplicaStatus,
    /// Since it was deployed, or since the node started.
    pub restarts: u64,
    /// Why it last ended.
    pub last_end: Option<String>,
}

/// Never used twice, so that an alarm for a replica that has been replaced finds nothing.
pub(crate) type ReplicaId = u64;

struct Replica {
    deployment: Arc<Deployment>,
    info: ReplicaInfo,
    started: Instant,
    restarts_in_a_row: u32,
}

#[derive(Default)]
pub(crate) struct Supervisor {
    replicas: BTreeMap<ReplicaId, Replica>,
    by_name: BTreeMap<String, Vec<ReplicaId>>,
    last_id: ReplicaId,
}

impl Supervisor {
    pub fn has(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn list(&self) -> Vec<ReplicaInfo> {
        self.by_name.values().flatten().map(|id| self.replicas[id].info.clone()).collect()
    }

    pub fn first_process(&self, name: &str) -> Option<ProcessId> {
        self.by_name.get(name)?.iter().find_map(|id| match self.replicas[id].info.status {
            ReplicaStatus::Running(process) => Some(process),
            _ => None,
        })
    }
}

impl Table {
    /// Starts an application, in place of any of that name.
    pub(crate) fn deploy(&mut self, deployment: Deployment) {
        self.undeploy(&deployment.name);
        let (deployment, started) = (Arc::new(deployment), Instant::now());
        for _ in 0..deployment.replicas {
            let Supervisor { replicas, by_name, last_id } = &mut self.supervisor;
            let (name, status) = (deployment.name.clone(), ReplicaStatus::Restarting);
            *last_id += 1;
            by_name.entry(name.clone()).or_default().push(*last_id);
            let info = ReplicaInfo { name, status, restarts: 0, last_end: None };
            let deployment = Arc::clone(&deployment);
            replicas.insert(*last_id, Replica { deployment, info, started, restarts_in_a_row: 0 });
            self.start_replica(self.supervisor.last_id, started);
        }
    }

    pub(crate) fn undeploy(&mut self, name: &str) {
        for id in self.supervisor.by_name.remove(name).unwrap_or_default() {
            let status = self.supervisor.replicas.remove(&id).map(|replica| replica.info.status);
            if let Some(ReplicaStatus::Running(process)) = status {
                self.end(process, KILLED, None);
            }
        }
    }

    pub(crate) fn start_replica(&mut self, id: ReplicaId, now: Instant) {
        let Some(replica) = self.supervisor.replicas.get_mut(&id) else { return };
        replica.started = now;
        let Deployment { name, program, .. } = Deployment::clone(&replica.deployment);
        let (Ok(vm), Ok(process)) = (program.start(), self.new_id()) else {
            return self.supervise(id, "NoRoom");
        };
        let family = Family { program, owner: Some((name, id)), host: None };
        self.insert(process, Process::new(Arc::new(family), Some(vm), None));
        let replica = self.supervisor.replicas.entry(id);
        replica.and_modify(|it| it.info.status = ReplicaStatus::Running(process));
    }

    /// Decides what becomes of a replica whose process has ended.
    pub(crate) fn supervise(&mut self, id: ReplicaId, reason: &str) {
        let Some(replica) = self.supervisor.replicas.get_mut(&id) else { return };
        let (Deployment { name, restart, most_restarts, .. }, now) =
            (&*replica.deployment, Instant::now());
        if now - replica.started >= HEALTHY {
            replica.restarts_in_a_row = 0;
        }
        replica.info.status = match (restart, reason == HALTED) {
            (Restart::OnFailure | Restart::Never, true) => ReplicaStatus::Finished,
            (Restart::Never, false) => ReplicaStatus::Failed,
            _ if replica.restarts_in_a_row >= *most_restarts => ReplicaStatus::Failed,
            _ => {
                let [first, longest] = BACK_OFF;
                let wait = first.saturating_mul(2u32.saturating_pow(replica.restarts_in_a_row));
                self.schedule.alarms.insert((now + wait.min(longest), Alarm::Restart(id)));
                replica.restarts_in_a_row += 1;
                replica.info.restarts += 1;
                ReplicaStatus::Restarting
            }
        };
        replica.info.last_end = Some(reason.into());
        let (reason, status) = (printable(reason), replica.info.status);
        tracing::info!(application = %name, %reason, %status, "a replica has ended");
    }
}

impl fmt::Display for ReplicaStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            ReplicaStatus::Running(_) => "running",
            ReplicaStatus::Restarting => "restarting",
            ReplicaStatus::Finished => "finished",
            ReplicaStatus::Failed => "failed",
        })
    }
}
