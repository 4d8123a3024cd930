//! Where the machine's state lies among the core's registers and memories.

use smalliron_core::{Reg, Space};

use crate::isa::Register;

/// The size of the ROM, and of WRAM.
pub const SPACE_BYTES: usize = 1 << 16;

pub const WRAM: Space = Space::new(0);
/// Its size is the only check for overflow and underflow.
pub const STACK: Space = Space::new(1);

/// Where `a`, `x` or `y` is kept, zero-extended.
#[inline(always)]
pub const fn named(register: Register) -> Reg {
    Reg::new(register as u8)
}

/// The offset of the top of the stack, which grows down.
pub const SP: Reg = Reg::new(3);
pub const STRIDE: Reg = Reg::new(4);

// The four flags change in three groups: all together, `z` alone, and `c` alone. Each group has
// one register, whose value is a by-product of the arithmetic.

/// `z` is set if this is zero.
pub const LAST_VALUE: Reg = Reg::new(5);
/// `c` is the top bit of this.
pub const CARRY_SIGN: Reg = Reg::new(6);
/// The last signed result before it wrapped. `n` is its bit 31, and `v` is set if it needs more.
pub const EXACT_RESULT: Reg = Reg::new(7);
