//! A motion under way, and how it ends.

use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use smalliron_debugger::{Motion, Outcome};
use smalliron_node::Loan;
use smalliron_vm::core::Screen;
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Fault, Stop, Vm};

use super::client::{Client, THREAD};
use super::debuggee::Debuggee;
use super::reaction;
use super::refusal::{Refusal, Reply};
use crate::failure::Exit;

/// How long the program runs before requests are looked for.
const SLICE: Duration = Duration::from_millis(10);
/// How often other processes are listened to while the program waits for input.
const GLANCE: Duration = Duration::from_millis(100);

pub struct Journey {
    motion: Motion,
    until: Until,
    /// The reason to give for stopping, if nothing gets in the way.
    reason: &'static str,
    pub needs_input: bool,
}

/// A motion is repeated until this holds.
pub enum Until {
    Arrival,
    /// The machine is not between the instructions of one statement.
    WholeStatement,
    /// It is on another line than this, or at another depth of call.
    Leaving(Arc<SourceFile>, usize, u64),
}

impl Until {
    pub fn leaving_line(vm: &Vm) -> Until {
        let Some(place) = vm.source_of(vm.here()) else { return Until::Arrival };
        Until::Leaving(Arc::clone(&place.file), place.line(), vm.inspect().stack_depth())
    }

    fn holds(&self, vm: &Vm) -> bool {
        match self {
            Until::Arrival => true,
            Until::WholeStatement => vm.inspect().image_offset(vm.here()).is_none_or(|offset| {
                let statement = vm.program().debug_info().statement_at(offset);
                statement.is_none_or(|it| it.bytes.start == offset)
            }),
            Until::Leaving(file, line, depth) => match Until::leaving_line(vm) {
                Until::Leaving(its_file, its_line, its_depth) => {
                    !Arc::ptr_eq(file, &its_file) || (*line, *depth) != (its_line, its_depth)
                }
                _ => true,
            },
        }
    }
}

impl Debuggee {
    pub fn set_out(
        &mut self,
        motion: Motion,
        until: Until,
        reason: &'static str,
    ) -> Result<(), Refusal> {
        self.check_paused()?;
        self.session.begin(motion.clone())?;
        self.journey = Some(Journey { motion, until, reason, needs_input: false });
        Ok(())
    }

    /// For a motion that the client does not know to follow from its request.
    pub fn announce_motion(&self, client: &mut Client) {
        client.event("continued", json!({ "threadId": THREAD, "allThreadsContinued": true }));
    }

    pub fn time_to_work(&self) -> Duration {
        match &self.journey {
            None => Duration::MAX,
            Some(journey) if journey.needs_input => self.output.time_to_wait().max(GLANCE),
            Some(_) => self.output.time_to_wait(),
        }
    }

    pub fn work(&mut self, client: &mut Client) {
        let Some(mut journey) = self.journey.take() else { return };
        (self.frames, self.handles) = Default::default();
        let goes_on = match self.advance(&journey.motion, client) {
            None => true,
            Some(Outcome::NeedsInput) if self.session.is_waiting_for_post() => {
                self.wait_for_post(client)
            }
            Some(Outcome::NeedsInput) => {
                if !std::mem::replace(&mut journey.needs_input, true) {
                    self.ask_for_input(client);
                }
                true
            }
            Some(outcome) if self.repeats(&journey, &outcome) => true,
            Some(outcome) => {
                self.arrive(&journey, outcome, client);
                false
            }
        };
        self.journey = goes_on.then_some(journey);
    }

    fn advance(&mut self, motion: &Motion, client: &mut Client) -> Option<Outcome> {
        let outcome = if motion.goes_forward() {
            let heed = &mut reaction::forwards(&mut self.breakpoints, &mut self.output);
            self.session.advance_heeding(u64::MAX, SLICE, heed)
        } else {
            let heed = &mut reaction::backwards(&self.breakpoints);
            self.session.advance_heeding(u64::MAX, SLICE, heed)
        };
        self.loan.yield_work();
        for bytes in [self.session.take_output(), self.loan.take_output()] {
            self.output.send(&bytes, self.session.vm(), client);
        }
        self.loan.take_reports().iter().for_each(|it| client.output("stderr", &format!("{it}\n")));
        outcome
    }

    /// Says whether there is any hope.
    fn wait_for_post(&mut self, client: &mut Client) -> bool {
        if self.loan.wait(SLICE) || !self.loan.is_stuck() && !self.loan.has_ended() {
            return true;
        }
        self.session.pause();
        self.output.send(&self.loan.take_output(), self.session.vm(), client);
        if self.launch.no_debug || self.loan.has_ended() {
            let fault = match self.loan.has_ended() {
                true => Fault::new("Killed", "another process has killed the program"),
                false => Loan::deadlock(),
            };
            self.report(&fault.into(), client);
            self.exit(client);
        } else {
            client.remark(&Loan::deadlock().message);
            self.stop(&Outcome::NeedsInput, "pause", client);
        }
        false
    }

    /// Sets out again if the journey is not over.
    fn repeats(&mut self, journey: &Journey, outcome: &Outcome) -> bool {
        let is_early = match outcome {
            Outcome::Arrived => {
                self.session.end().is_none() && !journey.until.holds(self.session.vm())
            }
            Outcome::Break => self.launch.no_debug,
            _ => false,
        };
        is_early && self.session.begin(journey.motion.clone()).is_ok()
    }

    fn arrive(&mut self, journey: &Journey, outcome: Outcome, client: &mut Client) {
        let is_plain = matches!(outcome, Outcome::Arrived | Outcome::EndOfRecording);
        let end = self.session.end().cloned().filter(|_| is_plain);
        let outcome = end.map_or(outcome, Outcome::Ended);
        let stays = match &outcome {
            _ if !journey.motion.goes_forward() => true,
            Outcome::Ended(Stop::Halted) => self.launch.stop_on_exit && !self.launch.no_debug,
            Outcome::Ended(stop) => {
                self.report(stop, client);
                !self.launch.no_debug
            }
            _ => !self.launch.no_debug,
        };
        if stays { self.stop(&outcome, journey.reason, client) } else { self.exit(client) }
    }

    fn report(&self, stop: &Stop, client: &mut Client) {
        client.output("stderr", &format!("{}\n", self.session.vm().report(stop)));
    }

    pub fn stop(&mut self, outcome: &Outcome, usual_reason: &str, client: &mut Client) {
        (self.journey, self.frames, self.handles) = Default::default();
        let hit = if let Outcome::Stopper(id) = outcome {
            self.breakpoints.of_stopper(*id)
        } else {
            None
        };
        let reason = match outcome {
            Outcome::Stopper(_) => hit.map_or("breakpoint", |it| it.reason()),
            Outcome::Break => "breakpoint",
            Outcome::Ended(Stop::Halted) => "halt",
            Outcome::Ended(_) => "exception",
            Outcome::Start => "entry",
            _ => usual_reason,
        };
        let why =
            self.session.explain(outcome).filter(|_| hit.is_none() && *outcome != Outcome::Paused);
        let body = json!({
            "reason": reason,
            "description": why,
            "text": why,
            "threadId": THREAD,
            "allThreadsStopped": true,
            "hitBreakpointIds": hit.map(|it| [it.id]),
        });
        client.event("stopped", body);
    }

    pub fn pause(&mut self, client: &mut Client) -> Reply {
        if self.journey.is_some() {
            self.session.pause();
            self.stop(&Outcome::Paused, "pause", client);
        }
        Ok(Value::Null)
    }

    /// Ends the debugging. As with `iron run`, what the screens hold is printed last.
    pub fn exit(&mut self, client: &mut Client) {
        self.output.finish(client);
        client.output("stdout", &Screen::transcribe(&self.session.vm().inspect().screens()));
        let status = match self.session.end() {
            Some(Stop::Halted) => Exit::Success,
            Some(Stop::Limit(_)) => Exit::Limit,
            _ => Exit::Faulted,
        };
        client.event("exited", json!({ "exitCode": status as u8 }));
        client.event("terminated", Value::Null);
    }
}
