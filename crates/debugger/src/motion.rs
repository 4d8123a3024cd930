//! Ways of moving through a run. Each is done in slices, so that a front stays responsive.

use std::time::Instant;

use smalliron_vm::core::{Hit, Probes};
use smalliron_vm::{Stop, Vm};

use crate::log::Moment;
use crate::stoppers::Lookout;
use crate::timeline::Timeline;
use crate::{Heed, Place, Watched};

const FIRST_REACH: u64 = 4096;

/// Where to go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Motion {
    /// Forwards by that many instructions.
    Step(u64),
    /// Forwards by one instruction; if it is a call, until it has returned.
    Over,
    /// To the start of another statement of the source, passing over code that has none.
    Statement(Stride),
    /// Forwards until the current call has returned.
    Out,
    /// Forwards until something stops the run.
    Continue,
    /// Forwards to a place.
    RunTo(Place),
    /// Backwards by that many instructions, past any breakpoints.
    Back(u64),
    /// Backwards to the last breakpoint, or to just before the last instruction that set off a
    /// watchpoint.
    ReverseContinue,
    /// To the state after that many steps, past any breakpoints.
    Goto(u64),
    /// Backwards to just before the last instruction that wrote this.
    LastWrite(Watched),
}

impl Motion {
    /// Whether it runs the program on from where it is, rather than travelling in time.
    pub fn goes_forward(&self) -> bool {
        match self {
            Motion::Step(_) | Motion::Over | Motion::Out | Motion::Continue | Motion::RunTo(_) => {
                true
            }
            Motion::Statement(stride) => matches!(stride, Stride::Into | Stride::Over),
            Motion::Back(_) | Motion::ReverseContinue | Motion::Goto(_) | Motion::LastWrite(_) => {
                false
            }
        }
    }
}

/// Which statement to go to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    /// The next, even if it is in a function that this one calls.
    Into,
    /// The next that is not.
    Over,
    /// The one before, even if it is in a function that has returned.
    Back,
    /// The last before that is not.
    BackOver,
}

/// How a motion ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It got where it was going.
    Arrived,
    /// The breakpoint or watchpoint with that number stopped it.
    Stopper(u32),
    /// The program asked for a debugger.
    Break,
    /// The program halted or faulted, or the host ran out of memory.
    Ended(Stop),
    /// The program waits for input. Feed it, and the motion can be advanced further.
    NeedsInput,
    /// Going backwards, it met nothing, and is at the start of the run.
    Start,
    /// The recording ends here. The run can go on, though without the host's files.
    EndOfRecording,
    /// The next instruction is the one that was looked for.
    Writer,
    /// Nothing has written that so far. The session is where it was.
    NoWriter,
    /// The user paused it.
    Paused,
}

/// A motion that is under way.
pub(crate) enum Task {
    Forward(Forward),
    Seek(Moment, Outcome),
    Search(Search),
}

/// A place at which a motion ends, if the stack is no deeper than `depth`.
pub(crate) struct Goal {
    pub place: Place,
    pub depth: u64,
}

pub(crate) struct Forward {
    pub lookout: Lookout,
    /// The step at which it ends at the latest, and how.
    pub last: (u64, Outcome),
    pub goals: Vec<Goal>,
}

/// Looks for the last stop before `origin`, by running from each snapshot to the next, latest first.
pub(crate) struct Search {
    pub lookout: Lookout,
    pub origin: Moment,
    /// The steps being run.
    pub stretch: std::ops::Range<u64>,
    pub found: Option<(Moment, Outcome)>,
    /// Whether this is for [`Motion::LastWrite`].
    pub for_writer: bool,
    pub goals: Vec<Goal>,
    /// The most steps in the next stretch. What is looked for is mostly close by, and a probe that
    /// is hit all the time makes running slow.
    pub reach: u64,
}

impl Task {
    pub fn forward(timeline: &mut Timeline, forward: Forward) -> Task {
        timeline.use_probes(probes(&forward.lookout, &forward.goals, &timeline.vm));
        timeline.journal.announce_from = timeline.journal.position.printed;
        timeline.vm.runner_mut().leave_breakpoint();
        Task::Forward(forward)
    }

    pub fn seek(timeline: &mut Timeline, moment: Moment, outcome: Outcome) -> Task {
        timeline.use_probes(Probes::default());
        timeline.journal.announce_from = timeline.journal.most_printed;
        timeline.approach(moment.step);
        Task::Seek(moment, outcome)
    }

    pub fn search(
        timeline: &mut Timeline,
        mut lookout: Lookout,
        goals: Vec<Goal>,
        for_writer: bool,
    ) -> Task {
        lookout.looks_back = true;
        timeline.journal.announce_from = u64::MAX;
        let origin = timeline.now();
        let mut search = Search {
            lookout,
            origin,
            stretch: origin.step..origin.step,
            found: None,
            for_writer,
            goals,
            reach: FIRST_REACH,
        };
        search.earlier_stretch(timeline);
        Task::Search(search)
    }

    /// Works until the task is done or time is up. A forward one also rests at step `rest`.
    pub fn advance(
        &mut self,
        timeline: &mut Timeline,
        deadline: Instant,
        rest: u64,
        heed: Heed,
    ) -> Option<Outcome> {
        loop {
            let last = match self {
                Task::Forward(forward) => forward.last.0.min(rest),
                Task::Seek(moment, _) => moment.step,
                Task::Search(search) => search.stretch.end,
            };
            let stop = timeline.run_to(last, deadline);
            if stop == Stop::Probe(Hit::Breakpoint) {
                timeline.vm.runner_mut().leave_breakpoint();
            }
            let outcome = match (&mut *self, stop) {
                (_, Stop::Paused) => return None,
                (Task::Search(search), stop) => {
                    if let Some((moment, outcome)) = search.consider(stop, timeline, heed) {
                        *self = Task::seek(timeline, moment, outcome);
                    }
                    None
                }
                (_, Stop::NeedsInput) => Some(Outcome::NeedsInput),
                (Task::Seek(moment, outcome), Stop::OutOfFuel) => {
                    if moment.prepared {
                        timeline.prepare();
                    }
                    Some(outcome.clone())
                }
                (Task::Seek(..), Stop::Breakpoint) => None,
                (Task::Forward(_), Stop::Breakpoint) => Some(Outcome::Break),
                (Task::Forward(forward), Stop::OutOfFuel) if last < forward.last.0 => return None,
                (Task::Forward(forward), Stop::OutOfFuel) => Some(forward.last.1.clone()),
                (Task::Forward(forward), Stop::Probe(hit)) => {
                    let (Forward { lookout, goals, .. }, vm) = (forward, &timeline.vm);
                    let changed = lookout.poll(&hit, vm, false).filter(|&(_, id)| heed(id, vm));
                    let other = judge(&hit, lookout, goals, vm, heed);
                    changed.map(|(_, id)| Outcome::Stopper(id)).or(other)
                }
                (_, end) => Some(Outcome::Ended(end)),
            };
            if outcome.is_some() || Instant::now() >= deadline {
                return outcome;
            }
        }
    }
}

fn probes(lookout: &Lookout, goals: &[Goal], vm: &Vm) -> Probes {
    let mut probes = lookout.probes(vm);
    probes.breakpoints.extend(goals.iter().flat_map(|goal| &goal.place.addresses));
    probes
}

/// What a probe's hit comes to, if anything.
fn judge(hit: &Hit, lookout: &mut Lookout, goals: &[Goal], vm: &Vm, heed: Heed) -> Option<Outcome> {
    let is_goal = |Goal { place, depth }: &Goal| {
        *hit == Hit::Breakpoint && vm.inspect().stack_depth() <= *depth && place.is_reached(vm)
    };
    let stopper = lookout.set_off(hit, vm, heed).map(Outcome::Stopper);
    stopper.or(goals.iter().any(is_goal).then_some(Outcome::Arrived))
}

impl Search {
    fn earlier_stretch(&mut self, timeline: &mut Timeline) {
        let end = self.stretch.start;
        let snapshot = timeline.history.before(end.saturating_sub(1)).step;
        self.stretch = snapshot.max(end.saturating_sub(self.reach))..end;
        self.reach = self.reach.saturating_mul(16);
        if self.stretch.start == snapshot {
            timeline.rewind(snapshot);
        } else {
            timeline.return_to(Moment { step: self.stretch.start, prepared: false });
        }
        timeline.use_probes(probes(&self.lookout, &self.goals, &timeline.vm));
        self.lookout.look_afresh(&timeline.vm);
    }

    /// Takes note of a stop. Once the search is over, returns where to go.
    fn consider(
        &mut self,
        stop: Stop,
        timeline: &mut Timeline,
        heed: Heed,
    ) -> Option<(Moment, Outcome)> {
        let (now, first_step) = (timeline.now(), timeline.history.first_step());
        let changed = match &stop {
            Stop::Breakpoint => None,
            Stop::Probe(hit) => self.lookout.poll(hit, &timeline.vm, self.for_writer),
            _ => self.lookout.poll_at_end(),
        };
        self.note(changed.filter(|&(_, id)| heed(id, &timeline.vm)).map(|(step, id)| {
            let outcome = if self.for_writer { Outcome::Writer } else { Outcome::Stopper(id) };
            (Moment { step, prepared: false }, outcome)
        }));
        let found = match stop {
            Stop::Breakpoint => Some((now, Outcome::Break)).filter(|_| !self.for_writer),
            Stop::Probe(hit) => {
                judge(&hit, &mut self.lookout, &self.goals, &timeline.vm, heed).map(|outcome| {
                    // Before a write lies either the instruction, or the interrupt that was entered.
                    let moment = match (hit, now.prepared) {
                        (Hit::Breakpoint, _) => now,
                        (Hit::Watch(_), false) => Moment { step: now.step - 1, prepared: true },
                        (Hit::Watch(_), true) => Moment { prepared: false, ..now },
                    };
                    (moment, if self.for_writer { Outcome::Writer } else { outcome })
                })
            }
            _ if self.found.is_some() => return self.found.take(),
            _ if self.stretch.start > first_step => {
                self.earlier_stretch(timeline);
                None
            }
            _ if self.for_writer => return Some((self.origin, Outcome::NoWriter)),
            _ => return Some((Moment { step: first_step, prepared: false }, Outcome::Start)),
        };
        self.note(found);
        None
    }

    /// Keeps the latest of the stops before the origin. A poll may find one that is long past.
    fn note(&mut self, stop: Option<(Moment, Outcome)>) {
        let latest = self.found.as_ref().map_or(0, |(moment, _)| moment.step);
        let stop = stop.filter(|(moment, _)| (latest..self.origin.step).contains(&moment.step));
        self.found = stop.or(self.found.take());
    }
}
