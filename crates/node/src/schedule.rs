//! Which process runs next, and what is due when.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use smalliron_vm::core::ProcessId;

use crate::Epoch;

/// However many are woken, one of the busy processes gets a turn this often.
const BUSY_INTERVAL: Duration = Duration::from_millis(1);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Alarm {
    Wake(ProcessId),
    Tidy(ProcessId),
    Restart(Epoch),
}

/// A process that has been woken goes ahead of those that used up their last turn, so its answer
/// does not wait for them all. A queue may still hold the ids of processes that have ended.
#[derive(Default)]
pub struct Schedule {
    pub woken: VecDeque<ProcessId>,
    pub busy: VecDeque<ProcessId>,
    busy_turn_due: Option<Instant>,
    pub alarms: BTreeSet<(Instant, Alarm)>,
}

impl Schedule {
    pub fn ready_count(&self) -> usize {
        self.woken.len() + self.busy.len()
    }

    pub fn next_process(&mut self, now: Instant) -> Option<ProcessId> {
        let is_owed = !self.busy.is_empty() && self.busy_turn_due.is_none_or(|due| due <= now);
        if is_owed || self.woken.is_empty() {
            self.busy_turn_due = Some(now + BUSY_INTERVAL);
            return self.busy.pop_front();
        }
        self.woken.pop_front()
    }

    pub fn next_alarm_time(&self) -> Option<Instant> {
        self.alarms.first().map(|&(time, _)| time)
    }

    pub fn take_due_alarm(&mut self, now: Instant) -> Option<Alarm> {
        self.next_alarm_time().filter(|&time| time <= now)?;
        self.alarms.pop_first().map(|(_, alarm)| alarm)
    }
}
