//! Errands: deferred instructions that need nothing but the state, and so can be done without
//! leaving the interpreter's loop or compiled code.

use crate::{Location, State};

/// An instruction, in whatever bits its machine's [`Helper`] understands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errand(pub u64, pub u64);

/// What came of an errand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Help {
    /// It is done, and the next instruction follows.
    Done,
    /// It is done, and the program counter says what follows.
    Jumped,
    /// It is no step yet. It is deferred, and may be offered again before it is performed.
    Refused,
}

/// The part of a machine that runs errands.
pub trait Helper<I> {
    /// Does what [`Machine::perform`](crate::Machine::perform) would, or refuses. It changes no mode
    /// register and no code.
    fn help(&mut self, isa: &I, state: &mut State, errand: Errand, at: Location) -> Help;
}

/// A [`Helper`], as compiled code gets it.
pub type Errands<'a> = dyn FnMut(&mut State, Errand, Location) -> Help + 'a;
