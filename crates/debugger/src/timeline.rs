//! One run, and the means to be at any step of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use smalliron_vm::core::Probes;
use smalliron_vm::{Stop, Vm};

use crate::history::History;
use crate::journal::Journal;
use crate::log::Moment;
use crate::{Edit, Error};

/// Taking snapshots may cost up to one part in this many of the running time.
const THRIFT: u32 = 10;

pub(crate) struct Timeline {
    pub vm: Vm,
    /// The probes that `vm` has.
    probes: Option<Arc<Probes>>,
    /// A machine whose state is stale, kept for the code that it has compiled: with probes if `vm`
    /// has none, and the other way round.
    spare: Option<(Vm, Option<Arc<Probes>>)>,
    pub journal: Journal,
    pub history: History,
    /// The furthest step that is known.
    pub furthest: u64,
    since_snapshot: Duration,
    snapshot_time: Duration,
}

impl Timeline {
    pub fn new(mut vm: Vm, journal: Journal, furthest: u64) -> Timeline {
        let history = History::new(&mut vm, &journal.position);
        let (probes, spare, since_snapshot, snapshot_time) = Default::default();
        let mut timeline = Timeline {
            vm,
            probes,
            spare,
            journal,
            history,
            furthest,
            since_snapshot,
            snapshot_time,
        };
        timeline.apply_due_edits();
        timeline
    }

    pub fn now(&self) -> Moment {
        Moment { step: self.vm.steps(), prepared: self.vm.runner().is_prepared() }
    }

    /// Runs with these probes from now on.
    pub fn use_probes(&mut self, probes: Probes) {
        let probes = Some(probes).filter(|probes| !probes.is_empty());
        if probes.is_some() != self.probes.is_some() {
            let (mut other, its_probes) = match self.spare.take() {
                Some((mut spare, its_probes)) => {
                    spare.runner_mut().restore(self.vm.runner());
                    (spare, its_probes)
                }
                None => (self.vm.clone(), self.probes.clone()),
            };
            std::mem::swap(&mut self.vm, &mut other);
            self.spare = Some((other, std::mem::replace(&mut self.probes, its_probes)));
        }
        if self.probes.as_deref() != probes.as_ref() {
            self.probes = probes.map(Arc::new);
            self.vm.runner_mut().set_probes(self.probes.clone());
        }
    }

    /// Goes to the last snapshot that is not after `step`.
    pub fn rewind(&mut self, step: u64) {
        let checkpoint = self.history.before(step);
        self.vm.runner_mut().go_back(&checkpoint.machine);
        self.journal.position = checkpoint.position.clone();
        self.since_snapshot = Duration::ZERO;
        self.apply_due_edits();
    }

    /// Goes to the best place from which to run to `step`, which may be where it is.
    pub fn approach(&mut self, step: u64) {
        let is_past = self.now() > Moment { step, prepared: false };
        if is_past || self.history.before(step).step > self.vm.steps() {
            self.rewind(step);
        }
    }

    /// Runs toward `step`. Gives `OutOfFuel` on getting there, and `Paused` when time is up.
    pub fn run_to(&mut self, step: u64, deadline: Instant) -> Stop {
        loop {
            let next_edit = self.journal.log.edits.get(self.journal.position.cursor.edits);
            let goal = next_edit.map_or(step, |(moment, _)| step.min(moment.step));
            let (start, fuel) = (Instant::now(), goal.saturating_sub(self.vm.steps()));
            let spacing = self.history.limits.spacing.max(THRIFT * self.snapshot_time);
            self.journal.deadline =
                deadline.min(start + spacing.saturating_sub(self.since_snapshot));
            let stop = self.vm.run_for(&mut self.journal, fuel);
            self.furthest = self.furthest.max(self.vm.steps());
            self.since_snapshot += start.elapsed();
            if self.since_snapshot >= spacing {
                self.take_snapshot();
            }
            self.apply_due_edits();
            match stop {
                // An edit has brought the program back to life.
                Stop::Halted | Stop::Faulted(_) if self.vm.runner().end().is_none() => {}
                Stop::OutOfFuel | Stop::Frame => {}
                stop => return stop,
            }
            if self.vm.steps() >= step {
                return Stop::OutOfFuel;
            }
            if Instant::now() >= deadline {
                return Stop::Paused;
            }
        }
    }

    /// Goes to a moment that the run has been at, however long that takes.
    pub fn return_to(&mut self, moment: Moment) {
        self.use_probes(Probes::default());
        self.journal.announce_from = u64::MAX;
        self.approach(moment.step);
        let patience = Duration::from_secs(1);
        while matches!(
            self.run_to(moment.step, Instant::now() + patience),
            Stop::Paused | Stop::Breakpoint
        ) {}
        if moment.prepared {
            self.prepare();
        }
    }

    /// Enters an interrupt that is due. If that faults, the machine keeps the fault.
    pub fn prepare(&mut self) {
        let _ = self.vm.runner_mut().prepare(&mut self.journal);
    }

    /// Changes the machine, and so forgets the future.
    pub fn edit(&mut self, edit: Edit) -> Result<(), Error> {
        let moment = self.now();
        if moment.prepared {
            // An instruction that waits for input may have taken some in. A replay will not have.
            self.return_to(moment);
        }
        edit.apply(&mut self.vm)?;
        self.journal.truncate();
        self.journal.log.edits.push((moment, edit));
        self.journal.position.cursor.edits += 1;
        self.history.truncate(moment.step + 1);
        self.furthest = moment.step;
        Ok(())
    }

    fn apply_due_edits(&mut self) {
        while let Some((moment, edit)) =
            self.journal.log.edits.get(self.journal.position.cursor.edits)
            && moment.step <= self.vm.steps()
        {
            let (prepared, edit) = (moment.prepared, edit.clone());
            if prepared {
                self.prepare();
            }
            // It worked the first time. Only a forged recording could make it fail now.
            let _ = edit.apply(&mut self.vm);
            self.journal.position.cursor.edits += 1;
        }
    }

    fn take_snapshot(&mut self) {
        let (start, Moment { step, prepared }) = (Instant::now(), self.now());
        if prepared || self.history.before(step).step == step {
            return;
        }
        self.history.add(&mut self.vm, &self.journal.position);
        (self.since_snapshot, self.snapshot_time) = (Duration::ZERO, start.elapsed());
    }
}
