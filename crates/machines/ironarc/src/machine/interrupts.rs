//! The queue of interrupts, and entering and leaving their handlers.

use std::collections::VecDeque;

use smalliron_core::{Limit, Stop};

use super::{IronArc, Problem};
use crate::ErrorCode;
use crate::isa::Family;
use crate::layout::{ESP, MEMORY};

/// The most interrupts that may wait. The built-in devices stay far below this.
const LONGEST_QUEUE: usize = 1 << 20;

#[derive(Clone, Default)]
pub(crate) struct Interrupts {
    /// Handlers' addresses, each with its arguments as they will lie on the stack.
    queue: VecDeque<(u64, Vec<u8>)>,
    interrupted: Option<Interrupted>,
}

/// What the handler in progress will go back to.
#[derive(Clone, Copy)]
struct Interrupted {
    context: u32,
    /// That of context 0.
    esp: u64,
}

impl Interrupts {
    pub fn enqueue(&mut self, handler: u64, arguments: Vec<u8>) {
        self.queue.push_back((handler, arguments));
    }

    pub fn in_progress(&self) -> bool {
        self.interrupted.is_some()
    }

    /// The context that the handler in progress took over from.
    pub fn interrupted_context(&self) -> Option<u32> {
        self.interrupted.map(|interrupted| interrupted.context)
    }

    /// Makes sure that a destroyed context is not resumed, even if its ID is used again.
    pub fn forget_context(&mut self, id: u32) {
        if let Some(interrupted) = self.interrupted.as_mut().filter(|it| it.context == id) {
            interrupted.context = 0;
        }
    }
}

impl IronArc {
    /// Enters the next handler, unless one is in progress.
    pub(super) fn enter_interrupt(&mut self) -> Result<(), Stop> {
        if self.interrupts.queue.len() > LONGEST_QUEUE {
            return Err(Stop::Limit(Limit::HostMemory));
        }
        if self.interrupts.in_progress() {
            return Ok(());
        }
        let Some((handler, arguments)) = self.interrupts.queue.pop_front() else { return Ok(()) };
        let context = self.contexts.current_id();
        self.contexts.switch(0);
        let (esp, return_to) = (self.state()[ESP], self.state().pc);
        if self.state_mut()[MEMORY].write(esp, &arguments).is_err() {
            let message = format!("an interrupt's arguments do not fit on the stack, at {esp:#x}");
            return Err(self.stop_for(Problem::fatal(ErrorCode::STACK_OVERFLOW, message)));
        }
        let above_arguments = esp + arguments.len() as u64;
        let ebp = if self.isa().family == Family::Old { esp } else { above_arguments };
        self.enter_handler(handler, ebp, return_to, true)?;
        self.state_mut()[ESP] = above_arguments;
        self.interrupts.interrupted = Some(Interrupted { context, esp });
        Ok(())
    }

    pub(super) fn leave_interrupt(&mut self) {
        if let Some(Interrupted { context, esp }) = self.interrupts.interrupted.take() {
            self.state_mut()[ESP] = esp;
            self.contexts.switch(context);
        }
    }
}
