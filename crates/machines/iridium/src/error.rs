//! What can go wrong while a program runs.

use smalliron_core::{FaultCode, Trap};

macro_rules! causes {
    ($($(#[$doc:meta])* $name:ident,)+) => {
        /// Why an instruction trapped.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Cause {
            $($(#[$doc])* $name,)+
        }

        impl Cause {
            /// The cause of one of this machine's traps.
            pub fn of(trap: Trap) -> Cause {
                [$(Cause::$name),+][trap.code.0 as usize]
            }
        }
    };
}

causes! {
    /// Blames the opcode.
    IllegalOpcode,
    /// Blames the register's number.
    BadRegister,
    StackUnderflow,
    /// Blames the low 32 bits of the target.
    BadJump,
    StackOverflow,
    /// Blames the dividend.
    DivideByZero,
    /// Blames the address. Its sign tells `BadAddress` from `OutOfMemory`.
    OutsideHeap,
    /// Blames the size that the heap would have had.
    HeapTooLarge,
    /// Blames the number of bytes given back.
    HeapBelowZero,
    MissingData,
    /// Blames the offset in the data.
    UnendedString,
    /// Blames the offset in the data.
    MissingConstant,
    CutShort,
    /// The value registers, or the links between calls, have no more room.
    FramesFull,
    /// An instruction on values met something that a compiler would never have given it.
    BadValue,
    /// Blames the offset in the data of its name.
    UnknownService,
    NoRuntime,
}

impl From<Cause> for FaultCode {
    fn from(cause: Cause) -> FaultCode {
        FaultCode(cause as u32)
    }
}
