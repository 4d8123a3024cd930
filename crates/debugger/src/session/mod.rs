mod moving;

use smalliron_vm::core::Hit;
use smalliron_vm::{Engine, Files, Program, Reach, Stop, Vm};

use crate::journal::{Journal, World};
use crate::log::Log;
use crate::motion::{Forward, Task};
use crate::stoppers::Lookout;
use crate::timeline::Timeline;
use crate::typed::{Typed, TypedLine};
use crate::{Edit, Error, Expression, Heed, HistoryLimits, Place, Recording, Stopper, StopperKind};

/// One machine under a debugger.
///
/// A front [begins](Self::begin) a motion and [advances](Self::advance) it in slices, between which
/// it can draw, collect output, feed input and [pause](Self::pause).
pub struct Session {
    pub(crate) timeline: Timeline,
    pub(crate) task: Option<Task>,
    pub(crate) typed: Typed,
    stoppers: Vec<Stopper>,
    stoppers_made: u32,
    /// What it was opened from, and whether the run is still that one.
    recording: Option<(Recording, bool)>,
    engine: Engine,
    pub(crate) reach: Reach,
}

impl Session {
    /// A session that waits at the program's first instruction.
    pub fn new(program: Program) -> Result<Session, Error> {
        let journal = Journal::new(Log::default(), Files::for_program(&program)?);
        Ok(Session::at_start(program.start()?, journal, 0))
    }

    /// A session at the start of a recorded run. It never touches a file of this computer.
    pub fn replay(recording: Recording) -> Result<Session, Error> {
        let journal = Journal::new(recording.log.clone(), Files::default());
        let mut session =
            Session::at_start(recording.program().start()?, journal, recording.steps());
        session.recording = Some((recording, true));
        Ok(session)
    }

    /// A session for a machine that has been running. It can go back as far as the present step.
    pub fn take_over(vm: Vm) -> Session {
        let steps = vm.steps();
        Session::at_start(vm, Journal::new(Log::default(), Files::default()), steps)
    }

    fn at_start(vm: Vm, journal: Journal, furthest: u64) -> Session {
        let (task, typed, stoppers, stoppers_made, recording, engine, reach) = Default::default();
        let timeline = Timeline::new(vm, journal, furthest);
        Session { timeline, task, typed, stoppers, stoppers_made, recording, engine, reach }
    }

    /// Starts the run again, with new devices and no output, input or edits. Breakpoints stay. A
    /// recording starts again as it was recorded.
    pub fn restart(&mut self) -> Result<(), Error> {
        let program = self.program().clone();
        self.start_anew(program, self.recording.as_ref().map(|(recording, _)| recording.clone()))
    }

    /// Restarts with another build of the program. Breakpoints are found again by their labels or
    /// lines; `new_line` says where an old line of a file is now. Returns those that had to be dropped.
    pub fn reload(
        &mut self,
        program: Program,
        new_line: impl Fn(&str, usize) -> usize,
    ) -> Result<Vec<Stopper>, Error> {
        self.start_anew(program, None)?;
        let vm = &self.timeline.vm;
        let find_again = |stopper: &mut Stopper| -> Result<(), Error> {
            match &mut stopper.kind {
                StopperKind::Watchpoint(watched) => *watched = watched.in_new_build(vm)?,
                StopperKind::Breakpoint(place) => {
                    *place = match &place.line {
                        Some((file, line)) => Place::at_line(file, new_line(file, *line), vm)?,
                        None => Place::find(&place.to_string(), vm)?,
                    };
                }
            }
            if let Some(condition) = &mut stopper.condition {
                *condition = Expression::parse(&condition.to_string(), vm)?;
            }
            Ok(())
        };
        Ok(self.stoppers.extract_if(.., |stopper| find_again(stopper).is_err()).collect())
    }

    fn start_anew(&mut self, program: Program, recording: Option<Recording>) -> Result<(), Error> {
        let mut vm = program.start()?;
        vm.set_engine(self.engine);
        let (log, files, furthest) = match &recording {
            Some(recording) => (recording.log.clone(), Files::default(), recording.steps()),
            None => (Log::default(), Files::for_program(&program)?, 0),
        };
        let limits = self.timeline.history.limits;
        self.timeline = Timeline::new(vm, Journal::new(log, files), furthest);
        self.timeline.history.limits = limits;
        self.recording = recording.map(|recording| (recording, true));
        self.task = None;
        self.typed.restart();
        Ok(())
    }

    /// Chooses the engine. Call this before moving.
    pub fn set_engine(&mut self, engine: Engine) {
        self.engine = engine;
        self.timeline.vm.set_engine(engine);
    }

    /// Limits what typed statements may import. A confined session plugs in no file of the host's.
    pub fn set_reach(&mut self, reach: Reach) {
        self.reach = reach;
    }

    /// Lets the machine deal with other processes, until the next restart.
    pub fn set_world(&mut self, world: Box<dyn World>) {
        self.timeline.journal.world = Some(world);
    }

    /// Whether the last [`NeedsInput`](crate::Outcome::NeedsInput) was for the post.
    pub fn is_waiting_for_post(&self) -> bool {
        self.timeline.journal.waits_for_post
    }

    /// Changes how much is spent on snapshots.
    pub fn set_history_limits(&mut self, limits: HistoryLimits) {
        self.timeline.history.limits = limits;
    }

    /// The machine as it is now.
    pub fn vm(&self) -> &Vm {
        &self.timeline.vm
    }

    /// The program in it.
    pub fn program(&self) -> &Program {
        self.vm().program()
    }

    /// The halt or fault at which the machine stands, if it does.
    pub fn end(&self) -> Option<&Stop> {
        self.vm().runner().end()
    }

    /// The last step of the run that is known so far.
    pub fn furthest_step(&self) -> u64 {
        self.timeline.furthest
    }

    /// The memory that snapshots take.
    pub fn history_bytes(&self) -> u64 {
        self.timeline.history.bytes
    }

    /// The run so far, edits included, to be saved.
    pub fn to_recording(&self) -> Recording {
        Recording::new(
            self.program().clone(),
            self.timeline.journal.log.clone(),
            self.furthest_step(),
        )
    }

    /// Adds to the program's input.
    pub fn feed(&mut self, input: &[u8]) {
        self.timeline.journal.typed_ahead.extend(input);
    }

    /// Ends the program's input after what has been fed.
    pub fn close_input(&mut self) {
        self.timeline.journal.input_closed = true;
    }

    /// The last 16 KiB or more of what the program has printed up to the present step.
    pub fn latest_output(&self) -> &[u8] {
        &self.timeline.journal.position.latest_output
    }

    /// Takes the output of the forward motions since the last call. Take it after every slice, even
    /// if only to drop it: the run does not get far without.
    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.timeline.journal.uncollected)
    }

    /// The breakpoints and watchpoints, oldest first.
    pub fn stoppers(&self) -> &[Stopper] {
        &self.stoppers
    }

    /// The breakpoint that the machine stands at. A motion that sets out from here will pass it.
    pub fn breakpoint_here(&self, heed: Heed) -> Option<u32> {
        Lookout::new(self.stoppers.clone(), self.vm()).set_off(&Hit::Breakpoint, self.vm(), heed)
    }

    /// Adds a breakpoint or watchpoint, which even a forward motion that is under way heeds.
    pub fn add_stopper(
        &mut self,
        kind: StopperKind,
        condition: Option<&str>,
    ) -> Result<&Stopper, Error> {
        let condition = condition.map(|text| Expression::parse(text, self.vm())).transpose()?;
        if let StopperKind::Watchpoint(watched) = &kind {
            watched.check(self.vm())?;
        }
        self.stoppers_made += 1;
        self.stoppers.push(Stopper { id: self.stoppers_made, kind, condition });
        self.heed_stoppers();
        Ok(&self.stoppers[self.stoppers.len() - 1])
    }

    /// Removes one by its number.
    pub fn remove_stopper(&mut self, id: u32) -> Result<Stopper, Error> {
        let index = self.stoppers.iter().position(|stopper| stopper.id == id);
        let removed = self.stoppers.remove(index.ok_or(Error::NoSuchStopper(id))?);
        self.heed_stoppers();
        Ok(removed)
    }

    fn heed_stoppers(&mut self) {
        if let Some(Task::Forward(forward)) = self.task.take_if(|it| matches!(it, Task::Forward(_)))
        {
            let lookout = Lookout::new(self.stoppers.clone(), self.vm());
            self.task = Some(Task::forward(&mut self.timeline, Forward { lookout, ..forward }));
        }
    }

    /// Changes the machine. What was known of the run after this step is forgotten, though input
    /// that it read can be read again.
    pub fn edit(&mut self, edit: Edit) -> Result<(), Error> {
        self.pause();
        if let Edit::Plug(device) = &edit
            && let Some(mount) = self.program().machine().mount_of_device(device)
        {
            if self.reach.is_confined() {
                return Err(Error::NoFilesForDevice);
            }
            self.timeline.journal.files.allow(mount)?;
        }
        self.timeline.edit(edit)?;
        if let Some(conversation) = &mut self.typed.conversation {
            conversation.truncate(self.timeline.vm.steps());
        }
        self.recording.iter_mut().for_each(|(_, unchanged)| *unchanged = false);
        Ok(())
    }

    /// The lines that have been typed, oldest first.
    pub fn typed_lines(&self) -> &[TypedLine] {
        &self.typed.lines
    }
}
