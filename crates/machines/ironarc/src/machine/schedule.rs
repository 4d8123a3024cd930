//! The devices that are to come and go during a run.

use std::sync::Arc;

use super::IronArc;
use crate::devices::choice::DeviceChoice;

#[derive(Clone, Debug)]
pub(crate) enum Change {
    Detach(String),
    Attach(DeviceChoice),
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// Each with the step count at which it is due, in the order in which they happen.
    changes: Arc<[(u64, Change)]>,
    done: usize,
    steps: u64,
}

impl Schedule {
    /// After any one step, detaching comes first; otherwise the order given is kept.
    pub fn new(mut changes: Vec<(u64, Change)>) -> Schedule {
        changes.sort_by_key(|(due, change)| (*due, matches!(change, Change::Attach(_))));
        Schedule { changes: changes.into(), done: 0, steps: 0 }
    }

    /// Every device that it attaches.
    pub fn devices(&self) -> impl Iterator<Item = &DeviceChoice> {
        self.changes.iter().filter_map(|(_, change)| match change {
            Change::Attach(choice) => Some(choice),
            Change::Detach(_) => None,
        })
    }

    /// Every step counts here, in handlers too.
    pub fn count(&mut self, steps: u64) {
        self.steps += steps;
    }

    pub fn steps_to_next(&self) -> u64 {
        self.changes.get(self.done).map_or(u64::MAX, |(due, _)| due.saturating_sub(self.steps))
    }
}

impl IronArc {
    /// Makes the changes that are due.
    pub(super) fn follow_schedule(&mut self) {
        while self.schedule.steps_to_next() == 0 {
            let (_, change) = self.schedule.changes[self.schedule.done].clone();
            self.schedule.done += 1;
            // Detaching an absent device does nothing, and nor does attaching a second.
            match change {
                Change::Detach(name) => _ = self.detach(&name),
                Change::Attach(choice) => _ = self.attach_boxed(choice.make()),
            }
        }
    }
}
