use crate::{Ended, Errand, Handler, Ops, Reg, Space, State, Trap};

/// Where an instruction lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// Its own address.
    pub pc: u64,
    /// The address of the instruction after it.
    pub next: u64,
}

/// An instruction and its place.
#[derive(Clone, Copy, Debug)]
pub struct Decoded<T> {
    /// The instruction.
    pub instruction: T,
    /// Where it was found.
    pub at: Location,
}

/// How a machine's instructions are read, and what they mean. Both engines come from this.
///
/// A value of this type holds what is fixed for one loaded program, and every machine that runs
/// the program shares it.
pub trait InstructionSet: Sized + Send + Sync + 'static {
    /// A decoded instruction.
    type Instruction: Copy + Send;

    /// The space that instructions are fetched from, if programs can write to it. Code that
    /// cannot change is best kept in `self`, where it costs nothing for each machine.
    const CODE_SPACE: Option<Space>;

    /// Registers that hardly ever change. Compiled code takes their values as constants, and is
    /// compiled again for other values.
    const MODE_REGISTERS: &'static [Reg] = &[];

    /// Reads the instruction at `pc`. The result may depend only on `self` and on the bytes of
    /// the code space from `pc` up to the next instruction.
    fn decode(&self, state: &State, pc: u64) -> Result<Decoded<Self::Instruction>, Trap>;

    /// What the instruction does.
    fn execute<O: Ops>(
        &self,
        ops: &mut O,
        instruction: &Self::Instruction,
        at: Location,
    ) -> Result<(), Ended>;

    /// What to ask of the machine's [`Helper`](crate::Helper) when this instruction is deferred.
    fn errand(_instruction: &Self::Instruction) -> Option<Errand> {
        None
    }

    /// The interpreter's routine for this instruction. A machine gets a faster interpreter by
    /// returning [`Specialised`](crate::Specialised) ones for common shapes.
    fn handler(_instruction: &Self::Instruction) -> Handler<Self> {
        Handler::GENERAL
    }

    /// The same for an instruction and the one after it, if they are [worth](Handler::of_pair) one.
    fn pair(_first: &Self::Instruction, _second: &Self::Instruction) -> Option<Handler<Self>> {
        None
    }
}
