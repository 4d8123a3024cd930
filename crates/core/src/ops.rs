//! The primitive operations in which every instruction's meaning is written.

use crate::{Feedback, FloatOp, FloatUnary, IntOp, Precision, State, Way, Width};

/// One of a machine's 64-bit registers, visible to programs or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(u8);

impl Reg {
    /// The register with that number, modulo [`State::REGISTERS`].
    #[inline(always)]
    pub const fn new(number: u8) -> Reg {
        Reg(number % State::REGISTERS as u8)
    }

    /// Its number, which is below [`State::REGISTERS`].
    #[inline(always)]
    pub const fn index(self) -> usize {
        // Repeating the modulo lets the optimiser drop the bounds check on every register access.
        self.0 as usize % State::REGISTERS
    }
}

/// One of a machine's separate memories, such as its heap or a hidden stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Space(u8);

impl Space {
    /// The space with that number, modulo [`State::SPACES`].
    #[inline(always)]
    pub const fn new(number: u8) -> Space {
        Space(number % State::SPACES as u8)
    }

    /// Its number, which is below [`State::SPACES`].
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize % State::SPACES
    }
}

/// A machine's own number for something that can go wrong. The core only carries it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FaultCode(pub u32);

/// Why an instruction could not be decoded or carried out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trap {
    /// What went wrong.
    pub code: FaultCode,
    /// The value to blame: for a load or store, the address.
    pub value: u64,
    /// For a load or store, how many bytes it wanted; otherwise 0.
    pub length: u64,
}

impl Trap {
    /// A trap that is not a failed access.
    pub fn new(code: impl Into<FaultCode>, value: u64) -> Trap {
        Trap { code: code.into(), value, length: 0 }
    }

    /// A failed access of `length` bytes at `address`.
    pub fn access(code: impl Into<FaultCode>, address: u64, length: u64) -> Trap {
        Trap { code: code.into(), value: address, length }
    }
}

/// Proof that the instruction has gone as far as it will. Pass it up with `?`.
#[derive(Debug)]
pub struct Ended(pub(crate) ());

/// Defines a shorthand for [`Ops::int`] at 64 bits.
macro_rules! shorthand {
    ($($(#[$doc:meta])* $name:ident => $op:ident;)+) => {$(
        $(#[$doc])*
        #[inline(always)]
        fn $name(&self, a: impl Into<Self::Value>, b: impl Into<Self::Value>) -> Self::Value {
            self.int(IntOp::$op, Width::W64, a, b)
        }
    )+};
}

/// What an instruction can do. The interpreter does it at once; the recorder writes it down.
///
/// A condition is true when it is not zero. There is one rule: **whatever can end the instruction
/// comes before whatever changes the machine**, so that an instruction that faults has changed
/// nothing. A store does both, and so stands between the two.
pub trait Ops {
    /// 64 bits, known now or only when compiled code runs. Any `u64` converts to one.
    type Value: Copy + From<u64>;

    /// Reads a register.
    fn get(&self, register: Reg) -> Self::Value;

    /// Writes a register.
    fn set(&mut self, register: Reg, value: impl Into<Self::Value>);

    /// Integer arithmetic and comparison.
    fn int(
        &self,
        op: IntOp,
        width: Width,
        a: impl Into<Self::Value>,
        b: impl Into<Self::Value>,
    ) -> Self::Value;

    /// Float arithmetic and comparison.
    fn float(
        &self,
        op: FloatOp,
        precision: Precision,
        a: impl Into<Self::Value>,
        b: impl Into<Self::Value>,
    ) -> Self::Value;

    /// An operation on one float.
    fn float_unary(&self, op: FloatUnary, precision: Precision, a: Self::Value) -> Self::Value;

    /// `yes` if `condition` holds, else `no`.
    fn select(
        &self,
        condition: Self::Value,
        yes: impl Into<Self::Value>,
        no: impl Into<Self::Value>,
    ) -> Self::Value;

    /// Reads little-endian memory, zero-extended, or traps with `fault`.
    fn load(
        &mut self,
        space: Space,
        width: Width,
        address: impl Into<Self::Value>,
        fault: impl Into<FaultCode>,
    ) -> Result<Self::Value, Ended>;

    /// Writes the low bytes of `value` to little-endian memory, or traps with `fault`.
    fn store(
        &mut self,
        space: Space,
        width: Width,
        address: impl Into<Self::Value>,
        value: impl Into<Self::Value>,
        fault: impl Into<FaultCode>,
    ) -> Result<(), Ended>;

    /// Traps with `fault`, blaming `value`.
    fn trap(&mut self, fault: impl Into<FaultCode>, value: impl Into<Self::Value>) -> Ended;

    /// Traps if `condition` holds.
    fn trap_if(
        &mut self,
        condition: Self::Value,
        fault: impl Into<FaultCode>,
        value: impl Into<Self::Value>,
    ) -> Result<(), Ended>;

    /// Leaves the whole instruction to [`Machine::perform`](crate::Machine::perform).
    fn defer(&mut self) -> Ended;

    /// Defers if `condition` holds.
    fn defer_if(&mut self, condition: Self::Value) -> Result<(), Ended>;

    /// Whether the instruction goes this `way`, which it can only if `applies` holds. The interpreter
    /// takes the first that applies. Compiled code has just the one that the feedback favours, and
    /// leaves the instruction to the interpreter when that does not apply.
    fn goes(&mut self, way: Way, feedback: &Feedback, applies: Self::Value) -> bool;

    /// Goes straight on to the next instruction unless `condition` holds.
    fn skip_unless(&mut self, condition: Self::Value) -> Result<(), Ended>;

    /// Makes `target` the next instruction.
    fn jump(&mut self, target: impl Into<Self::Value>);

    /// A jump that is expected to come back to the instruction after this one.
    #[inline(always)]
    fn call(&mut self, target: impl Into<Self::Value>) {
        self.jump(target);
    }

    /// A jump that is expected to end the latest [`call`](Ops::call).
    #[inline(always)]
    fn ret(&mut self, target: impl Into<Self::Value>) {
        self.jump(target);
    }

    /// Keeps the low `width` of `value`.
    #[inline(always)]
    fn truncate(&self, width: Width, value: impl Into<Self::Value>) -> Self::Value {
        self.and(value, width.mask())
    }

    shorthand! {
        /// a + b, wrapping at 64 bits.
        add => Add;
        /// a - b, wrapping at 64 bits.
        sub => Sub;
        /// Bitwise and.
        and => And;
        /// Bitwise or.
        or => Or;
        /// Bitwise exclusive or.
        xor => Xor;
        /// a shifted left by b.
        shl => Shl;
        /// a shifted right by b, bringing in zeros.
        shr => Shr;
        /// 1 if a = b, else 0.
        eq => Eq;
        /// 1 if a ≠ b, else 0.
        ne => Ne;
        /// 1 if a < b, unsigned, else 0.
        lt => Lt;
        /// 1 if a ≤ b, unsigned, else 0.
        le => Le;
    }
}
