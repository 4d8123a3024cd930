//! Following a run's calls and returns.

use smalliron_vm::Program;
use smalliron_vm::core::{Spot, Stretch};

use crate::Routine;
use crate::paths::{PathId, Paths};
use crate::routines::{OUTSIDE, RoutineId, Routines};

/// A call that has not returned.
#[derive(Clone, Copy)]
struct Frame {
    routine: RoutineId,
    path: PathId,
    /// It is over once the machine's stack is less deep.
    depth: u64,
}

/// A routine's calls that have not returned.
#[derive(Clone, Copy, Default)]
struct Open {
    count: u64,
    /// The step of the outermost.
    since: u64,
}

pub(crate) struct Calls {
    pub routines: Routines,
    pub paths: Paths,
    pub steps: u64,
    frames: Vec<Frame>,
    /// By routine.
    open: Vec<Open>,
    /// That of the stack, when the machine was last within the program.
    depth: u64,
    /// Where the last stretch led, and whether by a call.
    last_end: Option<(Spot, bool)>,
}

impl Calls {
    pub fn new(program: &Program) -> Calls {
        let (paths, steps, frames, open, depth, last_end) = Default::default();
        let routines = Routines::new(program);
        Calls { routines, paths, steps, frames, open, depth, last_end }
    }

    pub fn count(&mut self, stretch: &Stretch, program: &Program) {
        // The last one is followed only now, because a program that has halted goes nowhere.
        let last_end = self.last_end.replace((stretch.end, stretch.is_call));
        if let Some((end, is_call)) = last_end {
            self.arrive(end, is_call, program);
        }
        if last_end.is_none_or(|(end, _)| end != stretch.start) {
            self.arrive(stretch.start, stretch.start.depth > self.depth, program);
        }
        let steps = stretch.addresses.len() as u64;
        self.steps += steps;
        if let Some(frame) = self.frames.last() {
            self.routines.all[frame.routine].own += steps;
            self.paths.all[frame.path].steps += steps;
        }
    }

    fn arrive(&mut self, Spot { offset, depth }: Spot, is_call: bool, program: &Program) {
        let is_outside = self.frames.last().is_some_and(|frame| frame.routine == OUTSIDE);
        // Depths outside the program may be those of another stack.
        let offset = match offset {
            Some(offset) => offset,
            None if is_outside => return,
            None => return self.enter(OUTSIDE, u64::MAX),
        };
        let is_entering = if is_outside { depth > self.depth } else { is_call };
        let kept_depth = depth.saturating_sub(is_entering.into());
        self.depth = depth;
        while self.frames.last().is_some_and(|frame| frame.depth > kept_depth) {
            self.leave();
        }
        match self.frames.last().copied() {
            Some(frame) if !is_entering => {
                // A compiler may pass from one function to another without a call.
                if let Some(function) = self.routines.function_at(offset)
                    && function != frame.routine
                {
                    self.leave();
                    self.enter(function, frame.depth);
                }
            }
            caller => {
                let routine = self.routines.entered_at(offset, program);
                self.enter(routine, caller.map_or(0, |_| depth));
            }
        }
    }

    fn enter(&mut self, routine: RoutineId, depth: u64) {
        let path = self.paths.follow(self.frames.last().map(|frame| frame.path), routine);
        self.frames.push(Frame { routine, path, depth });
        self.routines.all[routine].calls += 1;
        self.open.resize(self.routines.all.len(), Open::default());
        let open = &mut self.open[routine];
        if open.count == 0 {
            open.since = self.steps;
        }
        open.count += 1;
    }

    fn leave(&mut self) {
        let Some(Frame { routine, .. }) = self.frames.pop() else { return };
        let open = &mut self.open[routine];
        open.count -= 1;
        if open.count == 0 {
            self.routines.all[routine].total += self.steps - open.since;
        }
    }

    /// Every routine, as if those that are open returned now.
    pub fn totals(&self) -> impl Iterator<Item = Routine> {
        self.routines.all.iter().enumerate().map(|(id, routine)| {
            let open = self.open.get(id).filter(|open| open.count > 0);
            let total = routine.total + open.map_or(0, |open| self.steps - open.since);
            Routine { total, ..routine.clone() }
        })
    }
}
