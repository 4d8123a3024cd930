//! Where Iridium's state lies among the core's registers and spaces.

use smalliron_core::{Reg, Space};

use crate::isa::REGISTERS;

/// An integer register. It holds its 32 bits zero-extended.
pub const fn integer(number: u8) -> Reg {
    Reg::new(number)
}

/// A float register. No program can see its bits, so NaNs are tidied only when they are shown.
pub const fn float(number: u8) -> Reg {
    Reg::new(REGISTERS + number)
}

pub const EQUAL_FLAG: Reg = Reg::new(2 * REGISTERS);
/// Holds 32 bits, which are sign-extended when they are shown.
pub const REMAINDER: Reg = Reg::new(2 * REGISTERS + 1);
pub const LOOP_COUNTER: Reg = Reg::new(2 * REGISTERS + 2);
/// The bytes in use on the stack.
pub const STACK_TOP: Reg = Reg::new(2 * REGISTERS + 3);
/// The bytes in use in the heap.
pub const HEAP_SIZE: Reg = Reg::new(2 * REGISTERS + 4);

/// As large as the heap's limit, and all zeros from [`HEAP_SIZE`] on.
pub const HEAP: Space = Space::new(0);
/// The stack of words.
pub const STACK: Space = Space::new(1);

pub const WORD_BYTES: u64 = 4;
pub const STACK_WORDS: u64 = 1 << 20;
pub const FIRST_HEAP_SIZE: u64 = 2048;
