//! Setting a session in motion, and saying why it has stopped.

use std::time::{Duration, Instant};

use smalliron_vm::Stop;

use super::Session;
use crate::conversation::Conversation;
use crate::log::Moment;
use crate::motion::{Forward, Goal, Task};
use crate::source::statement_just_left;
use crate::stoppers::Lookout;
use crate::{Error, Heed, Motion, Outcome, Place, Stopper, StopperKind, Stride, Watched, stride};

impl Session {
    /// Sets out. A motion that was under way is given up.
    pub fn begin(&mut self, motion: Motion) -> Result<(), Error> {
        self.pause();
        self.set_out(motion)
    }

    pub(crate) fn set_out(&mut self, motion: Motion) -> Result<(), Error> {
        let step = self.vm().steps();
        let task = match motion {
            Motion::Step(count) => self.forward(count, Vec::new()),
            Motion::Continue => self.forward(u64::MAX, Vec::new()),
            Motion::RunTo(place) => self.forward(u64::MAX, vec![Goal { place, depth: u64::MAX }]),
            Motion::Over => match self.timeline.vm.runner_mut().return_address_of_call() {
                Some(address) => self.until_return(address, self.vm().inspect().stack_depth()),
                None => self.forward(1, Vec::new()),
            },
            Motion::Out => {
                let goals = stride::goals_after_return(self.vm())?;
                self.forward(u64::MAX, goals)
            }
            Motion::Back(count) => self.seek(step.saturating_sub(count)),
            Motion::Goto(step) => self.seek(step),
            Motion::ReverseContinue => self.search(self.stoppers.clone(), Vec::new(), false),
            Motion::Statement(stride) => {
                let goals = stride::goals(stride, self.vm())?;
                match stride {
                    Stride::Into | Stride::Over => self.forward(u64::MAX, goals),
                    Stride::Back | Stride::BackOver => {
                        self.search(self.stoppers.clone(), goals, false)
                    }
                }
            }
            Motion::LastWrite(watched) => {
                watched.check(self.vm())?;
                let kind = StopperKind::Watchpoint(watched);
                self.search(vec![Stopper { id: 0, kind, condition: None }], Vec::new(), true)
            }
        };
        self.task = Some(task);
        Ok(())
    }

    fn forward(&mut self, steps: u64, mut goals: Vec<Goal>) -> Task {
        let end_of_typed = self.typed.conversation.as_ref().and_then(Conversation::end);
        goals.extend(
            end_of_typed.map(|end| Goal { place: Place::at_address(end), depth: u64::MAX }),
        );
        let (step, lookout) = (self.vm().steps(), Lookout::new(self.stoppers.clone(), self.vm()));
        let wanted = step.saturating_add(steps);
        let last = match &self.recording {
            Some((recording, true)) if (step + 1..wanted).contains(&recording.steps()) => {
                (recording.steps(), Outcome::EndOfRecording)
            }
            _ => (wanted, Outcome::Arrived),
        };
        Task::forward(&mut self.timeline, Forward { lookout, last, goals })
    }

    fn until_return(&mut self, address: u64, depth: u64) -> Task {
        self.forward(u64::MAX, vec![Goal { place: Place::at_address(address), depth }])
    }

    fn seek(&mut self, step: u64) -> Task {
        let first = self.timeline.history.first_step();
        let outcome = if step < first { Outcome::Start } else { Outcome::Arrived };
        Task::seek(&mut self.timeline, Moment { step: step.max(first), prepared: false }, outcome)
    }

    fn search(&mut self, stoppers: Vec<Stopper>, goals: Vec<Goal>, for_writer: bool) -> Task {
        let lookout = Lookout::new(stoppers, self.vm());
        Task::search(&mut self.timeline, lookout, goals, for_writer)
    }

    /// Whether a motion is under way.
    pub fn is_moving(&self) -> bool {
        self.task.is_some()
    }

    /// Moves for about as long as `slice`. Says how the motion ended, if it has, or that it waits
    /// for input.
    pub fn advance(&mut self, slice: Duration) -> Option<Outcome> {
        self.advance_at_most(u64::MAX, slice)
    }

    /// The same, but a forward motion goes no more than that many steps, so that it can be watched.
    pub fn advance_at_most(&mut self, steps: u64, slice: Duration) -> Option<Outcome> {
        self.advance_heeding(steps, slice, &mut |_, _| true)
    }

    /// The same, but it goes past the stoppers that are not heeded, which can so count or log hits.
    pub fn advance_heeding(&mut self, steps: u64, slice: Duration, heed: Heed) -> Option<Outcome> {
        let rest = self.vm().steps().saturating_add(steps);
        let Some(task) = &mut self.task else { return Some(Outcome::Arrived) };
        let outcome = task.advance(&mut self.timeline, Instant::now() + slice, rest, heed)?;
        if outcome == Outcome::NeedsInput {
            return Some(outcome);
        }
        self.task = None;
        self.carry_on_typed_line(outcome)
    }

    /// How a motion ended, in a few words. Nothing needs saying about arriving.
    pub fn explain(&self, outcome: &Outcome) -> Option<String> {
        let words = match outcome {
            Outcome::Arrived => return None,
            Outcome::Stopper(id) => {
                let stopper = self.stoppers.iter().find(|it| it.id == *id)?;
                let is_value = matches!(stopper.kind, StopperKind::Watchpoint(Watched::Value(_)));
                let writer = statement_just_left(self.vm())
                    .filter(|_| is_value)
                    .map(|it| format!(", just after {}:{}", it.file.name(), it.line()));
                return Some(format!("stopped by {stopper}{}", writer.unwrap_or_default()));
            }
            Outcome::Ended(Stop::Faulted(fault)) => return Some(fault.to_string()),
            Outcome::Ended(stop) => stop.describe(),
            Outcome::Break => Stop::Breakpoint.describe(),
            Outcome::NeedsInput if self.is_waiting_for_post() => {
                "the program is waiting for a message"
            }
            Outcome::NeedsInput => "the program is waiting for input",
            Outcome::Start if self.timeline.history.first_step() > 0 => {
                "this is where the debugger came in"
            }
            Outcome::Start => "this is the start of the run",
            Outcome::EndOfRecording => "the recording ends here",
            Outcome::Writer => "it was last written by the next instruction",
            Outcome::NoWriter => "the program has not written that so far",
            Outcome::Paused => "paused",
        };
        Some(words.into())
    }

    /// Gives up the motion. A search backwards goes back to where it began.
    pub fn pause(&mut self) {
        if let Some(Task::Search(search)) = self.task.take() {
            self.timeline.return_to(search.origin);
        }
        self.typed.running = None;
    }

    /// Does a whole motion, dropping its output. [`latest_output`](Self::latest_output) has the end.
    pub fn go(&mut self, motion: Motion) -> Result<Outcome, Error> {
        self.begin(motion).map(|()| self.finish())
    }

    /// Advances until there is an outcome, dropping the output.
    pub fn finish(&mut self) -> Outcome {
        loop {
            let outcome = self.advance(Duration::from_secs(1));
            self.take_output();
            if let Some(outcome) = outcome {
                return outcome;
            }
        }
    }
}
