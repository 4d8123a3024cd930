//! Raising errors, and entering and leaving handlers of both sorts.

use smalliron_core::{Fault, Interpreter, Limit, Location, Ops, OutOfRange, Stop, Trap};

use super::IronArc;
use crate::ErrorCode;
use crate::layout::{CALL_TOP, ESP, HANDLER_TOP, MARKER};
use crate::meaning::{flags, frames};

/// Why an instruction that the machine performs did not complete.
#[derive(Debug)]
pub(crate) enum Failure {
    Error(Problem),
    Stop(Stop),
}

/// An error, with what is needed to explain it if nothing handles it.
#[derive(Debug)]
pub(crate) enum Problem {
    Trap(Trap),
    Undecodable(Trap),
    /// A trap in a device's call, with the names of both.
    InCall(Trap, &'static str, &'static str),
    Described {
        code: ErrorCode,
        message: String,
        fatal: bool,
    },
}

impl Problem {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Problem {
        Problem::Described { code, message: message.into(), fatal: false }
    }

    pub fn fatal(code: ErrorCode, message: impl Into<String>) -> Problem {
        Problem::Described { code, message: message.into(), fatal: true }
    }

    fn code(&self) -> ErrorCode {
        match self {
            Problem::Trap(trap) | Problem::Undecodable(trap) | Problem::InCall(trap, ..) => {
                ErrorCode(trap.code.0)
            }
            Problem::Described { code, .. } => *code,
        }
    }

    fn is_fatal(&self) -> bool {
        match self {
            Problem::Trap(_) => self.code() == ErrorCode::CALL_STACK_OVERFLOW,
            Problem::Undecodable(_) => true,
            Problem::InCall(..) => false,
            Problem::Described { fatal, .. } => *fatal,
        }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        Failure::Error(problem)
    }
}

impl From<Trap> for Failure {
    fn from(trap: Trap) -> Failure {
        Problem::Trap(trap).into()
    }
}

impl From<OutOfRange> for Failure {
    fn from(OutOfRange { address, length }: OutOfRange) -> Failure {
        Trap::access(ErrorCode::ADDRESS_OUT_OF_RANGE, address, length).into()
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stop(stop)
    }
}

/// What a handler's frame holds beyond what any call saves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HandlerFrame {
    /// The top of the call stack while it is the top frame.
    pub top: u64,
    marker: u64,
    pub is_interrupt: bool,
}

impl IronArc {
    /// Raises an error in the instruction at the program counter, which ends at `next`.
    pub(super) fn fail(&mut self, failure: Failure, next: u64) -> Result<(), Stop> {
        let problem = match failure {
            Failure::Stop(stop) => return Err(stop),
            Failure::Error(_) if self.is_starved() => return Err(Stop::Limit(Limit::HostMemory)),
            Failure::Error(problem) => problem,
        };
        let context = &self.contexts.current;
        let already_handling = context.handler_frames.iter().any(|frame| !frame.is_interrupt);
        match context.error_handlers.get(&problem.code()) {
            Some(&handler) if !problem.is_fatal() && !already_handling => {
                self.last_error = Some(problem.code());
                self.enter_handler(handler, self.state()[ESP], next, false)
            }
            _ => {
                let resume_at = Some(next).filter(|_| !problem.is_fatal());
                let stop = self.stop_for(problem);
                self.resume_at = resume_at;
                Err(stop)
            }
        }
    }

    fn is_starved(&mut self) -> bool {
        self.state_mut().take_starved() | self.system_memory().take_starved()
    }

    pub(super) fn stop_for(&mut self, problem: Problem) -> Stop {
        let code = problem.code();
        (self.last_error, self.resume_at) = (Some(code), None);
        Fault { code: Some(code.0), ..Fault::new(code.name(), self.explain(problem)) }.into()
    }

    /// Calls a handler with `ebp` as its frame's bottom. If that fails, nothing has changed.
    pub(super) fn enter_handler(
        &mut self,
        handler: u64,
        ebp: u64,
        return_to: u64,
        is_interrupt: bool,
    ) -> Result<(), Stop> {
        let entered = Interpreter::evaluate(self.state_mut(), return_to, |ops| {
            frames::push(ops, flags::read(ops), ebp, return_to)?;
            ops.set(HANDLER_TOP, ops.get(CALL_TOP));
            ops.jump(handler);
            Ok(HandlerFrame { top: ops.get(CALL_TOP), marker: ops.get(MARKER), is_interrupt })
        });
        match entered {
            Ok(frame) => self.contexts.current.handler_frames.push(frame),
            Err(_) if self.is_starved() => return Err(Stop::Limit(Limit::HostMemory)),
            Err(trap) => return Err(self.stop_for(Problem::Trap(trap))),
        }
        Ok(())
    }

    /// A `ret` that ends a handler, or that finds no frame.
    pub(super) fn return_from_handler(&mut self, at: Location) -> Result<(), Failure> {
        let return_to = self.evaluate(at, |step| frames::pop(step.ops))?;
        let context = &mut *self.contexts.current;
        let state = &mut context.processor.state;
        state.pc = return_to;
        let Some(frame) = context.handler_frames.pop() else { return Ok(()) };
        state[MARKER] = frame.marker;
        state[HANDLER_TOP] = context.handler_frames.last().map_or(0, |outer| outer.top);
        if frame.is_interrupt {
            self.leave_interrupt();
        }
        Ok(())
    }
}
