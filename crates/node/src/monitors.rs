//! Who is to hear of whose end. Either may be on another node.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use smalliron_vm::core::ProcessId;

/// Pairs of a process and one that monitors it, to be found by either.
#[derive(Default)]
pub struct Monitors {
    by_target: Pairs,
    by_watcher: Pairs,
}

type Pairs = BTreeSet<(ProcessId, ProcessId)>;

impl Monitors {
    pub fn count(&self) -> usize {
        self.by_target.len()
    }

    pub fn add(&mut self, target: ProcessId, watcher: ProcessId) {
        self.by_target.insert((target, watcher));
        self.by_watcher.insert((watcher, target));
    }

    /// Says whether there was one.
    pub fn remove(&mut self, target: ProcessId, watcher: ProcessId) -> bool {
        self.by_target.remove(&(target, watcher)) && self.by_watcher.remove(&(watcher, target))
    }

    /// Takes the monitors of these processes, each as its target and its watcher.
    pub fn take_of(&mut self, targets: RangeInclusive<ProcessId>) -> Vec<(ProcessId, ProcessId)> {
        take(&mut self.by_target, &mut self.by_watcher, targets)
    }

    /// Takes those that these processes have set, each as its watcher and its target.
    pub fn take_by(&mut self, watchers: RangeInclusive<ProcessId>) -> Vec<(ProcessId, ProcessId)> {
        take(&mut self.by_watcher, &mut self.by_target, watchers)
    }
}

fn take(
    pairs: &mut Pairs,
    reversed: &mut Pairs,
    firsts: RangeInclusive<ProcessId>,
) -> Vec<(ProcessId, ProcessId)> {
    let taken = pairs.extract_if((*firsts.start(), 0)..=(*firsts.end(), ProcessId::MAX), |_| true);
    taken.inspect(|&(first, second)| _ = reversed.remove(&(second, first))).collect()
}
