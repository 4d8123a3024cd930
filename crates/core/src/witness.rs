//! Telling a profiler of every step.

use crate::Inspect;

/// Hears of a run, a stretch at a time. See [`Run::run_witnessed`](crate::Run::run_witnessed).
pub trait Witness {
    /// Every step is in exactly one stretch, and they come in order.
    fn saw(&mut self, stretch: Stretch);
}

/// Instructions that ran one after another, with no jump before the last.
#[derive(Clone, Copy, Debug)]
pub struct Stretch<'a> {
    /// One for each step; never empty.
    pub addresses: &'a [u64],
    /// Where it began. This is where the last one ended, unless an interrupt came between.
    pub start: Spot,
    /// Where it led.
    pub end: Spot,
    /// Whether that is the start of a routine or of an error's handler.
    pub is_call: bool,
    /// Whether it is one more step of an [`unfinished`](crate::Machine::unfinished) instruction.
    pub is_sequel: bool,
}

/// Where a machine is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    /// The [`image_offset`](Inspect::image_offset) of the next instruction.
    pub offset: Option<u64>,
    /// The [`stack_depth`](Inspect::stack_depth).
    pub depth: u64,
}

impl Spot {
    pub(crate) fn of(machine: &impl Inspect) -> Spot {
        Spot { offset: machine.image_offset(machine.pc()), depth: machine.stack_depth() }
    }
}

/// What a processor has run, up to a jump.
#[derive(Default)]
pub(crate) struct Trail {
    pub addresses: Vec<u64>,
    pub ends_in_call: bool,
}
