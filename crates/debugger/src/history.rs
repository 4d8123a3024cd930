//! Snapshots, spread over a run and thinned to stay within a budget.

use std::cmp::Reverse;
use std::time::Duration;

use smalliron_vm::Vm;
use smalliron_vm::core::Snapshot;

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
        HistoryLimits { bytes: 160 << 20, count: 1024, spacing: Duration::from_millis(4) }
    }
}

/// A place from which the run can go on.
pub(crate) struct Checkpoint {
    pub step: u64,
    pub machine: Snapshot,
    pub position: Position,
}

impl Checkpoint {
    fn of(vm: &mut Vm, position: &Position, like: Option<&Snapshot>) -> Checkpoint {
        let machine = vm.runner_mut().save(like);
        Checkpoint { step: vm.steps(), machine, position: position.clone() }
    }

    fn own_footprint(&self) -> u64 {
        self.machine.own_footprint() + self.position.latest_output.len() as u64
    }
}

pub(crate) struct History {
    /// By rising step, at most one for each. The first is the start of the run.
    checkpoints: Vec<Checkpoint>,
    /// What they take together.
    pub bytes: u64,
    /// The most steps that thinning has had to leave between two.
    widest_gap: u64,
    pub limits: HistoryLimits,
}

impl History {
    pub fn new(vm: &mut Vm, position: &Position) -> History {
        let first = Checkpoint::of(vm, position, None);
        let bytes = first.own_footprint();
        History { checkpoints: vec![first], bytes, widest_gap: 0, limits: HistoryLimits::default() }
    }

    fn count_up_to(&self, step: u64) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.step <= step)
    }

    /// The last checkpoint that is not after `step`, or else the first.
    pub fn before(&self, step: u64) -> &Checkpoint {
        &self.checkpoints[self.count_up_to(step).saturating_sub(1)]
    }

    /// Not 0 for a machine that had been running before it came to the debugger.
    pub fn first_step(&self) -> u64 {
        self.checkpoints[0].step
    }

    /// Adds a checkpoint at a step that has none, and drops others to make room. The new one is
    /// always kept, so the present is always close to one.
    pub fn add(&mut self, vm: &mut Vm, position: &Position) {
        let step = vm.steps();
        let checkpoint = Checkpoint::of(vm, position, Some(&self.before(step).machine));
        self.bytes += checkpoint.own_footprint();
        self.checkpoints.insert(self.count_up_to(step), checkpoint);
        while self.is_too_large()
            && let Some(index) = self.least_missed(step)
        {
            self.bytes -= self.checkpoints.remove(index).own_footprint();
        }
    }

    fn is_too_large(&self) -> bool {
        let count = self.checkpoints.len();
        count > FEWEST_SNAPSHOTS && (count > self.limits.count || self.bytes > self.limits.bytes)
    }

    /// The largest checkpoint that can go without leaving a wider gap than must be. A collected
    /// heap swells and shrinks, so sizes differ much.
    fn least_missed(&mut self, present: u64) -> Option<usize> {
        let all = &self.checkpoints;
        let gap_without =
            |index: usize| all.get(index + 1).map_or(u64::MAX, |it| it.step - all[index - 1].step);
        let candidates = (1..all.len()).filter(|&index| all[index].step != present);
        self.widest_gap = self.widest_gap.max(candidates.clone().map(gap_without).min()?);
        candidates
            .filter(|&index| gap_without(index) <= self.widest_gap)
            .max_by_key(|&index| (all[index].machine.pages(), Reverse(gap_without(index))))
    }

    /// Drops the checkpoints from `step` on, but for the first.
    pub fn truncate(&mut self, step: u64) {
        let kept = self.count_up_to(step.saturating_sub(1)).max(1);
        self.widest_gap = 0;
        for checkpoint in self.checkpoints.drain(kept..) {
            self.bytes -= checkpoint.own_footprint();
        }
    }
}

#[cfg(test)]
mod tests {
    use smalliron_vm::{Console, Program};

    use super::*;

    /// Takes a checkpoint at each step, with that much output in it.
    fn history_with(outputs: impl IntoIterator<Item = usize>) -> History {
        let spin = Program::from_source("a.iasm", "again: inc $0\njmp @again").unwrap();
        let mut vm = spin.start().unwrap();
        let mut history = History::new(&mut vm, &Position::default());
        for bytes in outputs {
            vm.run_for(&mut Console::new(), 1);
            history
                .add(&mut vm, &Position { latest_output: vec![0; bytes], ..Position::default() });
        }
        history
    }

    #[test]
    fn the_most_snapshots_are_kept_and_no_more() {
        let most = HistoryLimits::default().count;
        let kept = |count: usize| history_with(vec![0; count - 1]).checkpoints.len();
        assert_eq!([kept(most), kept(most + 1)], [most; 2]);
    }

    #[test]
    fn snapshots_fill_their_memory_and_no_more() {
        let room = (HistoryLimits::default().bytes - history_with([0; 4]).bytes) as usize;
        let kept = |bytes: usize| history_with([0, bytes, 0, 0]).checkpoints.len();
        assert_eq!(kept(room), 5);
        assert!(kept(room + 1) < 5);
        assert_eq!(history_with([2 * room; 4]).checkpoints.len(), FEWEST_SNAPSHOTS);
    }
}
