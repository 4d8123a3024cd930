//! Every process, from its start to its end. Nothing here runs a machine or waits.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use smalliron_vm::core::{Letter, PostError, ProcessId};

use crate::Settings;
use crate::abroad::Abroad;
use crate::monitors::Monitors;
use crate::names::Names;
use crate::outbox::Content;
use crate::process::{Mailbox, Process, Status, Tidiness};
use crate::schedule::{Alarm, Schedule};
use crate::seam::ids_of;
use crate::supervisor::Supervisor;

/// The reasons for an end that are no fault of the program's.
pub const HALTED: &str = "halted";
pub const KILLED: &str = "killed";
pub const UNKNOWN: &str = "unknown";

/// How many processes are remembered after their end, for their logs.
const MOST_ENDED: usize = 200;
/// Reports of failed processes that wait to be shown on one console.
const MOST_REPORTS: usize = 200;
const LONGEST_REASON: usize = 200;
const LAST_ID: ProcessId = i32::MAX as ProcessId;
/// A process that has waited for this long gives back the memory that it can.
const IDLE: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Table {
    pub settings: Settings,
    pub processes: FxHashMap<ProcessId, Box<Process>>,
    pub ended: VecDeque<(ProcessId, Box<Process>)>,
    last_id: ProcessId,
    /// Each process that has a leader, after that.
    followers: BTreeSet<(ProcessId, ProcessId)>,
    pub names: Names,
    pub monitors: Monitors,
    /// By host, what its family has to show.
    pub consoles: FxHashMap<ProcessId, Console>,
    pub schedule: Schedule,
    pub supervisor: Supervisor,
    /// Only in a cluster.
    pub abroad: Option<Box<Abroad>>,
    /// The memory of all the processes.
    memory: u64,
    pub running: usize,
}

#[derive(Default)]
pub struct Console {
    pub output: Vec<u8>,
    pub reports: Vec<String>,
}

impl Table {
    pub fn new(settings: Settings) -> Table {
        Table { settings, ..Table::default() }
    }

    pub fn new_id(&mut self) -> Result<ProcessId, PostError> {
        let Settings { most_processes, node_memory, .. } = self.settings;
        let ids = match &self.abroad {
            Some(abroad) => ids_of(abroad.number.ok_or(PostError::NoPost)?),
            None => 1..=LAST_ID,
        };
        if self.processes.len() >= most_processes.min(ids.size_hint().0)
            || self.memory > node_memory
        {
            return Err(PostError::TooMany);
        }
        loop {
            self.last_id =
                if ids.contains(&(self.last_id + 1)) { self.last_id + 1 } else { *ids.start() };
            if !self.processes.contains_key(&self.last_id) {
                return Ok(self.last_id);
            }
        }
    }

    pub fn insert(&mut self, id: ProcessId, process: Process) -> ProcessId {
        if process.status == Status::Ready {
            self.schedule.busy.push_back(id);
        }
        self.memory += process.memory;
        self.followers.extend(process.leader.map(|leader| (leader, id)));
        self.processes.insert(id, Box::new(process));
        id
    }

    pub fn note_memory(&mut self, id: ProcessId, memory: u64) {
        if let Some(process) = self.processes.get_mut(&id) {
            self.memory = self.memory - std::mem::replace(&mut process.memory, memory) + memory;
        }
    }

    /// Puts a letter in a mailbox, however full that is.
    pub fn deliver(&mut self, id: ProcessId, letter: Letter) {
        let Some(process) = self.processes.get_mut(&id) else { return };
        process.mailbox.put(letter);
        if process.wants_letter {
            self.wake(id);
        }
    }

    /// Waking a process too soon does no harm: it asks again, and waits again.
    pub fn wake(&mut self, id: ProcessId) {
        let process = self.processes.get_mut(&id).filter(|it| it.status == Status::Waiting);
        let Some(process) = process else { return };
        process.status = Status::Ready;
        if let Some(deadline) = process.deadline {
            self.schedule.alarms.remove(&(deadline, Alarm::Wake(id)));
        }
        self.schedule.woken.push_back(id);
    }

    /// Lets a process wait for what it has last asked for.
    pub fn park(&mut self, id: ProcessId, now: Instant) {
        let Some(process) = self.processes.get_mut(&id) else { return };
        process.status = Status::Waiting;
        if process.can_go_on(now) {
            return self.wake(id);
        }
        self.schedule.alarms.extend(process.deadline.map(|time| (time, Alarm::Wake(id))));
        match process.tidiness {
            Tidiness::Due => {
                process.tidiness = Tidiness::Tidy;
                process.mailbox.shrink();
            }
            Tidiness::Tidy => {
                process.tidiness = Tidiness::Watched(process.steps);
                self.schedule.alarms.insert((now + IDLE, Alarm::Tidy(id)));
            }
            Tidiness::Watched(_) => {}
        }
    }

    pub fn ring_alarms(&mut self, now: Instant) {
        while let Some(alarm) = self.schedule.take_due_alarm(now) {
            match alarm {
                Alarm::Wake(id) => self.wake(id),
                Alarm::Restart(replica) => self.start_replica(replica, now),
                Alarm::Tidy(id) => self.tidy_if_idle(id, now),
            }
        }
    }

    /// Shrinking is done in a turn of the process's own, away from the lock.
    fn tidy_if_idle(&mut self, id: ProcessId, now: Instant) {
        let Some(process) = self.processes.get_mut(&id) else { return };
        let was_idle = process.tidiness == Tidiness::Watched(process.steps);
        process.tidiness = if was_idle { Tidiness::Due } else { Tidiness::Tidy };
        match process.status {
            Status::Waiting if was_idle => self.wake(id),
            Status::Waiting => self.park(id, now),
            _ => {}
        }
    }

    /// Ends a process. If it is on a thread, that finds it gone at its next request.
    pub fn end(&mut self, id: ProcessId, reason: &str, report: Option<&str>) {
        let Some(mut process) = self.processes.remove(&id) else { return };
        // A program chooses its exceptions' names, and the reason goes into letters of any number.
        let reason = &reason[..reason.floor_char_boundary(LONGEST_REASON)];
        self.memory -= std::mem::take(&mut process.memory);
        process.leader.iter().for_each(|&leader| _ = self.followers.remove(&(leader, id)));
        self.give_up_names(process.name.clone(), process.wish.take());
        process
            .deadline
            .iter()
            .for_each(|&at| _ = self.schedule.alarms.remove(&(at, Alarm::Wake(id))));
        for (_, target) in self.monitors.take_by(id..=id) {
            if self.is_abroad(target) {
                let _ = self.send_abroad(id, target, Content::Forget);
            }
        }
        for (_, watcher) in self.monitors.take_of(id..=id) {
            self.announce_end(id, watcher, reason);
        }
        if let Some(report) = report {
            process.log.add_note(report);
            let console = process.family.host.and_then(|host| self.consoles.get_mut(&host));
            if let Some(console) = console.filter(|it| it.reports.len() < MOST_REPORTS) {
                console.reports.push(format!("process {id} has failed:\n{report}"));
            }
        }
        (process.vm, process.birth, process.mailbox) = (None, None, Mailbox::default());
        process.status = Status::Ended(reason.into());
        let (owner, is_child) = (process.family.owner.as_ref().map(|it| it.1), process.is_child);
        if !is_child || !process.log.is_empty() {
            self.ended.drain(..self.ended.len().saturating_sub(MOST_ENDED - 1));
            self.ended.push_back((id, process));
        }
        self.consoles.remove(&id);
        while let Some(&(_, follower)) = self.followers.range((id, 0)..=(id, ProcessId::MAX)).next()
        {
            self.end(follower, KILLED, None);
        }
        if let Some(replica) = owner.filter(|_| !is_child) {
            self.supervise(replica, reason);
        }
    }

    pub fn announce_end(&mut self, id: ProcessId, watcher: ProcessId, reason: &str) {
        if self.is_abroad(watcher) {
            // A node that is no member any more has told its watchers itself.
            let _ = self.send_abroad(id, watcher, Content::Down(reason.into()));
        } else {
            self.deliver(watcher, Letter::Down { id, reason: reason.into() });
        }
    }

    /// The living processes and those that are remembered.
    pub fn all(&self) -> impl Iterator<Item = (ProcessId, &Process)> {
        let ended = self.ended.iter().map(|(id, process)| (*id, &**process));
        ended.chain(self.processes.iter().map(|(id, process)| (*id, &**process)))
    }
}
