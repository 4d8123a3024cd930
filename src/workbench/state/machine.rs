//! A session, with what the workbench adds: a speed, a view, and what has just changed.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::Duration;

use smalliron_debugger::source::{opening_statement, own_statement};
use smalliron_debugger::{Error, Motion, Outcome, Session, ShownVariable};
use smalliron_vm::core::{Area, RegisterKind};
use smalliron_vm::source::{Location, SourceFile};
use smalliron_vm::{RegisterValue, Stop, Vm};
use tui_input::Input;

use super::calls::Call;
use super::calls::Calls;
use super::transcript::Transcript;
use super::view::View;
use super::{Notice, Pane, Reading, Speed};
use crate::pace::Pace;

/// A motion gets this long at once, so that a short one is over before the next key.
const FIRST_SLICE: Duration = Duration::from_millis(30);
/// How many bytes around the memory pane's cursor are compared, to mark changes.
const COMPARED_BYTES: u64 = 8192;
const MOST_VARIABLES: usize = 1024;

pub struct Machine {
    pub session: Session,
    pub view: View,
    /// The file in the Source pane. A binary has none.
    pub reading: Option<Reading>,
    pub transcript: Transcript,
    /// Whether keys go to the program, and how.
    pub typing: Option<Typing>,
    /// How the last motion ended.
    pub news: Option<Notice>,
    speed: Speed,
    journey: Option<Journey>,
    before: Before,
    calls: OnceCell<Calls>,
}

pub enum Typing {
    Line(Input),
    Keys,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Paused,
    Running,
    /// On its way to another step, through steps that mean nothing to the user.
    Travelling,
    Waiting,
    Halted,
    Faulted,
}

struct Journey {
    motion: Motion,
    /// If it is slowed down: the clock, and the step at which that started.
    pace: Option<(Pace, u64)>,
    needs_input: bool,
}

/// The machine before the last motion or edit.
#[derive(Default)]
struct Before {
    registers: Vec<RegisterValue>,
    variables: Vec<ShownVariable>,
    depth: u64,
    area: usize,
    address: u64,
    bytes: Vec<u8>,
}

impl Machine {
    pub fn new(session: Session, speed: Speed) -> Machine {
        let (transcript, typing, news, journey, before, calls, reading) = Default::default();
        let view = View::new();
        let mut machine = Machine {
            session,
            view,
            transcript,
            typing,
            news,
            speed,
            journey,
            before,
            calls,
            reading,
        };
        if machine.area().is_some_and(|area| area.holds_code) {
            machine.view.cursor_mut(Pane::Memory).at = machine.vm().pc();
        }
        if machine.session.has_statements() {
            machine.view.raise(Pane::Stack);
        }
        machine.start_afresh();
        machine
    }

    /// Catches up with a session that has been opened, restarted or reloaded.
    pub fn start_afresh(&mut self) {
        (self.transcript, self.typing, self.journey, self.before) = Default::default();
        let program = self.session.program();
        self.news = program.binary_warnings().into_iter().next().map(Notice::Trouble);
        self.reading = program.source().map(Reading::of);
        self.follow();
        if self.session.has_statements() {
            // What follows the opening line matters more than what lies above it.
            let cursor = self.view.cursor_mut(Pane::Source);
            cursor.top = cursor.at;
        }
    }

    pub fn vm(&self) -> &Vm {
        self.session.vm()
    }

    /// Whether a step is a statement of a compiled language, rather than an instruction.
    pub fn steps_by_statement(&self) -> bool {
        let code_on_view = self.view.latest_of(&[Pane::Source, Pane::Disassembly]);
        self.session.has_statements() && code_on_view == Some(Pane::Source)
    }

    /// What a pane is called. For a compiled language, the stack is shown as variables.
    pub fn title_of(&self, pane: Pane) -> String {
        match pane {
            Pane::Stack if self.session.has_statements() => "Variables".into(),
            _ => format!("{pane:?}"),
        }
    }

    /// The variables in scope, as many as are listed.
    pub fn variables(&self) -> Vec<ShownVariable> {
        self.session.variables().take(MOST_VARIABLES).collect()
    }

    /// The statement of the call in that row of the backtrace, or else of the nearest further out
    /// that has source.
    pub fn statement_of_call(&self, row: usize) -> Option<Location> {
        let own = |address| own_statement(self.vm(), address);
        let here = own(self.vm().here()).filter(|_| row == 0);
        let place = |call: &Call| call.used.clone().map(|it| it.0).or_else(|| own(call.address));
        here.or_else(|| self.calls().rows.iter().skip(row).find_map(place))
    }

    pub fn calls(&self) -> &Calls {
        self.calls.get_or_init(|| Calls::of(self.vm()))
    }

    /// The memory on view.
    pub fn area(&self) -> Option<Area> {
        let areas = self.vm().inspect().areas();
        areas.get(self.view.area).or(areas.first()).cloned()
    }

    /// The panes that have something to show.
    pub fn panes(&self) -> Vec<Pane> {
        let applies = |pane: &Pane| match pane {
            Pane::Source => self.vm().program().source().is_some(),
            Pane::Screen => !self.vm().inspect().screens().is_empty(),
            _ => true,
        };
        Pane::ALL.into_iter().filter(applies).collect()
    }

    pub fn activity(&self) -> Activity {
        match (&self.journey, self.session.end()) {
            (Some(journey), _) if journey.needs_input => Activity::Waiting,
            (Some(journey), _) if journey.motion.goes_forward() => Activity::Running,
            (Some(_), _) => Activity::Travelling,
            (None, None) => Activity::Paused,
            (None, Some(Stop::Halted)) => Activity::Halted,
            (None, Some(_)) => Activity::Faulted,
        }
    }

    /// Whether it moves too fast for any one step to be seen.
    pub fn is_blurred(&self) -> bool {
        let is_fast = |it: &Journey| it.pace.is_none() || self.speed.hertz() > 30.0;
        self.journey.as_ref().is_some_and(|journey| !journey.needs_input && is_fast(journey))
    }

    pub fn speed(&self) -> Speed {
        self.speed
    }

    pub fn set_speed(&mut self, speed: Speed) {
        self.speed = speed;
        let (hertz, step) = (speed.hertz(), self.vm().steps());
        if let Some(journey) = self.journey.as_mut().filter(|it| is_a_run(&it.motion)) {
            journey.pace = hertz.is_finite().then(|| (Pace::new(hertz), step));
        }
    }

    pub fn go(&mut self, motion: Motion) -> Result<(), Error> {
        // Half way to another step is no place to count from.
        if self.activity() == Activity::Travelling && !matches!(motion, Motion::Goto(_)) {
            return Ok(());
        }
        self.pause();
        self.remember();
        self.news = None;
        self.set_out(motion)?;
        self.work(FIRST_SLICE);
        Ok(())
    }

    fn set_out(&mut self, motion: Motion) -> Result<(), Error> {
        self.session.begin(motion.clone())?;
        self.journey = Some(Journey { motion, pace: None, needs_input: false });
        self.set_speed(self.speed);
        Ok(())
    }

    pub fn pause(&mut self) {
        self.typing = None;
        if self.journey.is_some() {
            self.session.pause();
            self.arrive(&Outcome::Paused);
        }
    }

    /// Changes the session or its breakpoints. A run that is under way goes on.
    pub fn change<T>(
        &mut self,
        change: impl FnOnce(&mut Session) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (pc, had_ended) = (self.vm().pc(), self.session.end().is_some());
        let result = change(&mut self.session);
        self.transcript.forget_after(self.session.furthest_step());
        self.calls.take();
        // An edit gives the motion up.
        if let Some(journey) = self.journey.take_if(|_| !self.session.is_moving())
            && is_a_run(&journey.motion)
        {
            self.set_out(journey.motion)?;
        }
        if self.vm().pc() != pc || had_ended != self.session.end().is_some() {
            self.news = None;
            self.follow();
        }
        result
    }

    /// Gives the program input, or with `None` the end of it.
    pub fn feed(&mut self, input: Option<&str>) {
        match input {
            Some(text) => self.session.feed(text.as_bytes()),
            None => self.session.close_input(),
        }
        self.journey.iter_mut().for_each(|journey| journey.needs_input = false);
    }

    pub fn start_typing(&mut self, typing: Typing) {
        if let Typing::Line(_) = typing {
            self.view.raise(Pane::Terminal);
            self.view.cursor_mut(Pane::Terminal).at = u64::MAX;
        }
        self.typing = Some(typing);
    }

    pub fn time_to_work(&self) -> Duration {
        match &self.journey {
            None | Some(Journey { needs_input: true, .. }) => Duration::MAX,
            Some(Journey { pace: None, .. }) => Duration::ZERO,
            Some(Journey { pace: Some((pace, start)), .. }) => {
                pace.time_to_wait(self.vm().steps() - start)
            }
        }
    }

    pub fn work(&mut self, slice: Duration) {
        let step = self.vm().steps();
        let Some(journey) = &mut self.journey else { return };
        let due = journey.pace.as_mut().map(|(pace, start)| pace.steps_due(step - *start));
        match due {
            Some(0) => return,
            Some(_) => self.remember(),
            None => {}
        }
        let outcome = self.session.advance_at_most(due.unwrap_or(u64::MAX), slice);
        if !self.session.take_output().is_empty() {
            self.view.cursor_mut(Pane::Terminal).at = u64::MAX;
        }
        self.calls.take();
        match outcome {
            Some(Outcome::NeedsInput) => self.wait_for_input(),
            Some(outcome) => self.arrive(&outcome),
            // At speed the user may be looking for a place to put a breakpoint.
            None if self.is_blurred() => {}
            None => self.follow(),
        }
    }

    fn wait_for_input(&mut self) {
        self.journey.iter_mut().for_each(|journey| journey.needs_input = true);
        self.follow();
        let typing = self.typing.take().unwrap_or(Typing::Line(Input::default()));
        self.start_typing(typing);
    }

    fn arrive(&mut self, outcome: &Outcome) {
        (self.journey, self.typing) = (None, None);
        let end = self.session.end().cloned().map(Outcome::Ended);
        let outcome = end.as_ref().filter(|_| *outcome == Outcome::Arrived).unwrap_or(outcome);
        let is_trouble = matches!(outcome, Outcome::Ended(stop) if *stop != Stop::Halted);
        let notice = if is_trouble { Notice::Trouble } else { Notice::Plain };
        self.news = self.session.explain(outcome).map(notice);
        self.follow();
    }

    fn follow(&mut self) {
        self.calls.take();
        self.view.cursor_mut(Pane::Calls).at = 0;
        self.view.cursor_mut(Pane::Terminal).at = u64::MAX;
        self.show_present();
    }

    /// Shows the next instruction, and the source that has most to do with it.
    pub fn show_present(&mut self) {
        self.view.cursor_mut(Pane::Disassembly).at = self.vm().here();
        let is_starting = self.session.has_statements() && self.session.end().is_none();
        let opening = || is_starting.then(|| opening_statement(self.vm()))?;
        self.show_statement(self.statement_of_call(0).or_else(opening));
    }

    /// Puts the cursors of the source and the disassembly at an instruction.
    pub fn show_code(&mut self, address: u64) {
        self.view.cursor_mut(Pane::Disassembly).at = address;
        self.show_statement(own_statement(self.vm(), address));
    }

    pub fn show_statement(&mut self, place: Option<Location>) {
        if let Some((reading, place)) = self.reading.as_mut().zip(place) {
            reading.show(&place, self.view.cursor_mut(Pane::Source));
        }
    }

    /// Gives the Source pane the focus, at a row of a file.
    pub fn turn_to(&mut self, file: &Arc<SourceFile>, row: u64) {
        if let Some(reading) = &mut self.reading {
            reading.turn_to(file, row, self.view.cursor_mut(Pane::Source));
            self.view.set_focus(Pane::Source);
        }
    }

    /// Notes how things are, so that what changes from now on can be marked.
    pub fn remember(&mut self) {
        let address = self.view.cursor(Pane::Memory).at.saturating_sub(COMPARED_BYTES / 2);
        let read = |area: Area| {
            let length = COMPARED_BYTES.min(area.size.saturating_sub(address));
            self.vm().inspect().read_area(&area.name, address, length)
        };
        let bytes = self.area().and_then(read).unwrap_or_default();
        self.before = Before {
            registers: self.vm().registers(),
            variables: self.variables(),
            depth: self.vm().inspect().stack_depth(),
            area: self.view.area,
            address,
            bytes,
        };
    }

    /// What a variable held before, if that was something else. Another call's do not count.
    pub fn earlier_text(&self, variable: &ShownVariable) -> Option<&str> {
        let earlier = self.before.variables.iter().find(|it| it.name == variable.name)?;
        let is_same_call = self.before.depth == self.vm().inspect().stack_depth();
        (is_same_call && earlier.value != variable.value).then_some(&earlier.value)
    }

    /// What a register held before, if that was something else. The program counter does not count.
    pub fn earlier_value(&self, register: &RegisterValue) -> Option<RegisterValue> {
        let earlier = self.before.registers.iter().find(|it| it.name == register.name)?;
        (earlier != register && register.kind != RegisterKind::Pc).then_some(*earlier)
    }

    /// Whether a byte of the memory on view held something else before.
    pub fn has_changed(&self, address: u64, byte: u8) -> bool {
        let index = address.checked_sub(self.before.address).and_then(|it| it.try_into().ok());
        let earlier = index.and_then(|index: usize| self.before.bytes.get(index));
        self.before.area == self.view.area && earlier.is_some_and(|&earlier| earlier != byte)
    }
}

/// Whether the speed applies to a motion, which can also be begun again from anywhere on its way.
fn is_a_run(motion: &Motion) -> bool {
    matches!(motion, Motion::Continue | Motion::RunTo(_))
}
