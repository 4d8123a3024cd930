//! The socket for a language's runtime, which does what the instructions on values leave undone.

use smalliron_core::{Caller, Dynamic, Errand, Helper, Io, Location, State, Stop};

use crate::IridiumIsa;
use crate::bytecode::Bytecode;
use crate::isa::{Action, Form, ValueAction};

/// A runtime, as the toolchain knows it.
pub trait Runtime: Send + Sync + std::fmt::Debug {
    /// Its own number for the service that `vsys` names, and whether that needs the host.
    fn service(&self, name: &[u8]) -> Option<(u32, bool)>;

    /// Its state for one more machine. Under `stress` it takes its rare paths as often as it can.
    fn instance(&self, stress: bool) -> Box<dyn Instance>;
}

/// An instruction on values that the processor could not finish.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// What it does.
    pub action: ValueAction,
    /// Its operands of one byte.
    pub bytes: [u8; 3],
    /// Its long operands. That of `vsys` is the service's number.
    pub words: [u32; 2],
    /// Where it lies.
    pub at: Location,
}

impl Request {
    /// The request that an errand stands for.
    #[inline(always)]
    pub fn of(Errand(short, long): Errand, at: Location) -> Option<Request> {
        let [opcode, a, b, c, ..] = short.to_le_bytes();
        let Action::Value(action) = Form::of(opcode)?.action else { return None };
        Some(Request { action, bytes: [a, b, c], words: [long as u32, (long >> 32) as u32], at })
    }
}

/// What a runtime keeps for one machine, beyond what is in that machine's memories.
pub trait Instance: Helper<IridiumIsa> + Send {
    /// Does one step's worth of the instruction. Otherwise as
    /// [`Machine::perform`](smalliron_core::Machine::perform).
    fn perform(
        &mut self,
        request: &Request,
        state: &mut State,
        code: &Bytecode,
        io: &mut Io,
    ) -> Result<(), Stop>;

    /// Whether that instruction needs more steps. It gets them even if a debugger has moved the
    /// program counter meanwhile.
    fn is_busy(&self) -> bool;

    /// Deals with the instruction at the program counter, which has found a stack full.
    fn overflow(&mut self, state: &mut State, code: &Bytecode) -> Result<(), Stop>;

    /// A copy, for a snapshot.
    fn fork(&self) -> Box<dyn Instance>;

    /// Roughly how many bytes such a copy takes.
    fn footprint(&self) -> u64;

    /// Frees what it can make again. No result may depend on it.
    fn shrink(&mut self);

    /// The calls that have not returned, innermost first.
    fn callers(&self, state: &State) -> Vec<Caller>;

    /// How many there are.
    fn depth(&self, state: &State) -> u64;

    /// The program's variables.
    fn dynamic<'a>(&'a self, state: &'a State, code: &'a Bytecode) -> Box<dyn Dynamic + 'a>;
}

impl Clone for Box<dyn Instance> {
    fn clone(&self) -> Self {
        self.fork()
    }
}
