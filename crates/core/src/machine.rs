//! The part of a machine's description that is plain Rust.

use std::any::Any;

use crate::{Decoded, InstructionSet, Io, Location, Memory, Processor, Screen, Stop, Trap};

/// A whole computer: processors, devices, and all that is too rare or heavy to compile.
///
/// A clone is a snapshot that can be run by itself.
pub trait Machine: Inspect + Clone + Send {
    /// Its instructions.
    type Isa: InstructionSet;

    /// The processor that runs next.
    fn processor(&mut self) -> &mut Processor<Self::Isa>;

    /// Carries out an instruction that was [deferred](crate::Ops::defer), and moves the program
    /// counter. It counts as a step if it succeeds, halts or faults; after any other stop it must
    /// have changed nothing, and is tried again by the next run.
    fn perform(
        &mut self,
        decoded: &Decoded<<Self::Isa as InstructionSet>::Instruction>,
        io: &mut Io,
    ) -> Result<(), Stop>;

    /// Deals with a trap of the instruction at the program counter: enters the program's handler,
    /// or stops. `at` is missing if the instruction could not even be decoded.
    fn trap(&mut self, trap: Trap, at: Option<Location>) -> Result<(), Stop>;

    /// Does what is due between steps, such as entering an interrupt. Returns how many steps, at
    /// least one, may run before it must be called again. It is also called after every
    /// [`perform`](Self::perform) and [`trap`](Self::trap).
    fn prepare(&mut self, _io: &mut Io) -> Result<u64, Stop> {
        Ok(u64::MAX)
    }

    /// Whether the program has ended by being where it is, which takes no step. Decoding there must
    /// fail.
    fn has_finished(&self) -> bool {
        false
    }

    /// Hears how many steps have run since [`prepare`](Self::prepare).
    fn elapse(&mut self, _steps: u64) {}
}

/// What tools can see of a machine, and change, without knowing which it is.
pub trait Inspect: Any {
    /// Every register that the machine's manual names, in its order.
    fn registers(&self) -> Vec<RegisterValue>;

    /// Writes a register by its name. Returns false if there is none that can be written.
    fn set_register(&mut self, name: &str, value: u64) -> bool;

    /// The address of the next instruction; after a fault, of the one that faulted.
    fn pc(&self) -> u64;

    /// The memory where programs keep their data.
    fn memory(&self) -> &Memory;

    /// The same, to change.
    fn memory_mut(&mut self) -> &mut Memory;

    /// The text of the instruction at `address`, and the address after it.
    fn disassemble(&self, address: u64) -> Option<(String, u64)>;

    /// Where a code address lies in the program as it was built, if it does.
    fn image_offset(&self, address: u64) -> Option<u64> {
        Some(address)
    }

    /// The calls that have not returned, innermost first.
    fn callers(&self) -> Vec<Caller> {
        Vec::new()
    }

    /// Its screens.
    fn screens(&self) -> Vec<Screen> {
        Vec::new()
    }

    /// The attached devices, one line of description for each.
    fn devices(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A register as people see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RegisterValue {
    /// Its name, in lower case.
    pub name: &'static str,
    /// Its bits.
    pub value: u64,
    /// How many bits it has.
    pub bits: u32,
}

/// A call that has not returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caller {
    /// Where it will return to.
    pub return_address: u64,
    /// What made it.
    pub kind: CallerKind,
}

/// What made a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallerKind {
    /// The call instruction that ends at the return address.
    Call,
    /// An error in the instruction that ends at the return address.
    Error,
    /// An interrupt, before the instruction at the return address.
    Interrupt,
}
