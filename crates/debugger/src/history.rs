//! Snapshots, spread over a run and thinned to stay within a budget.

use std::time::Duration;

use smalliron_vm::Vm;

use crate::journal::Position;

/// With fewer than this, going back would always mean starting again.
const FEWEST_SNAPSHOTS: usize = 3;

/// How much a session spends on going back quickly.
#[derive(Clone, Copy, Debug)]
pub struct HistoryLimits {
    /// The most memory for snapshots. Three are kept however large they are.
    pub bytes: u64,
    /// The most snapshots.
    pub count: usize,
    /// The least running time between two.
    pub spacing: Duration,
}

impl Default for HistoryLimits {
    fn default() -> Self {
        HistoryLimits { bytes: 128 << 20, count: 1024, spacing: Duration::from_millis(4) }
    }
}

pub(crate) struct Snapshot {
    pub vm: Vm,
    pub position: Position,
    pub bytes: u64,
}

pub(crate) struct History {
    /// By rising step, at most one for each. The first is the start of the run.
    snapshots: Vec<Snapshot>,
    pub limits: HistoryLimits,
}

impl History {
    pub fn new(first: Snapshot) -> History {
        History { snapshots: vec![first], limits: HistoryLimits::default() }
    }

    fn count_up_to(&self, step: u64) -> usize {
        self.snapshots.partition_point(|snapshot| snapshot.vm.steps() <= step)
    }

    /// The last snapshot that is not after `step`, or else the first.
    pub fn before(&self, step: u64) -> &Snapshot {
        &self.snapshots[self.count_up_to(step).saturating_sub(1)]
    }

    /// Not 0 for a machine that had been running before it came to the debugger.
    pub fn first_step(&self) -> u64 {
        self.snapshots[0].vm.steps()
    }

    pub fn bytes(&self) -> u64 {
        self.snapshots.iter().map(|snapshot| snapshot.bytes).sum()
    }

    /// Makes room for a snapshot of `bytes` at `step`, by dropping those that leave the smallest
    /// gaps. The new one is always kept, so the present is always close to one.
    pub fn make_room(&mut self, step: u64, bytes: u64) {
        while self.snapshots.len() >= FEWEST_SNAPSHOTS
            && (self.snapshots.len() >= self.limits.count
                || self.bytes() + bytes > self.limits.bytes)
        {
            let step_of = |index: usize| self.snapshots.get(index).map(|it| it.vm.steps());
            let gap_without = |&index: &usize| {
                let (before, own) = (step_of(index - 1).unwrap_or(0), step_of(index).unwrap_or(0));
                let after =
                    step_of(index + 1).into_iter().chain(Some(step).filter(|&it| it > own)).min();
                after.map_or(u64::MAX, |after| after - before)
            };
            let Some(least_missed) = (1..self.snapshots.len()).min_by_key(gap_without) else {
                return;
            };
            self.snapshots.remove(least_missed);
        }
    }

    /// Adds a snapshot at a step that has none.
    pub fn insert(&mut self, snapshot: Snapshot) {
        self.snapshots.insert(self.count_up_to(snapshot.vm.steps()), snapshot);
    }

    /// Drops the snapshots from `step` on, but for the first.
    pub fn truncate(&mut self, step: u64) {
        self.snapshots.truncate(self.count_up_to(step.saturating_sub(1)).max(1));
    }
}
