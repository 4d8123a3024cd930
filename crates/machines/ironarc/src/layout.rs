//! Where IronArc's state lies among the core's registers and memories.

use smalliron_core::{Reg, Space};

use crate::isa::Register;

/// The context's memory.
pub const MEMORY: Space = Space::new(0);
/// The call stack, which programs cannot see.
pub const CALL_STACK: Space = Space::new(1);

/// A register that programs can name keeps its number. `eip` is the program counter instead.
#[inline(always)]
pub const fn named(register: Register) -> Reg {
    Reg::new(register as u8)
}

pub const EBP: Reg = named(Register::Ebp);
pub const ESP: Reg = named(Register::Esp);
pub const ERP: Reg = named(Register::Erp);
pub const ECC: Reg = named(Register::Ecc);

/// `eflags` as it was last written whole. A later comparison overrides five of its bits.
pub const WRITTEN_FLAGS: Reg = named(Register::Eflags);
/// 1 if there has been such a comparison, of [`LEFT`] with [`RIGHT`]. Keeping the operands is far
/// cheaper than building flags that hardly anything but the next jump will read.
pub const COMPARED: Reg = Reg::new(14);
pub const LEFT: Reg = Reg::new(15);
pub const RIGHT: Reg = Reg::new(16);
/// A copy of the CHECKED bit, as 1 or 0.
pub const CHECKED: Reg = Reg::new(17);
/// The size of the context's memory.
pub const MEMORY_SIZE: Reg = Reg::new(18);
/// Where `stackargs` last found `esp`.
pub const MARKER: Reg = Reg::new(19);
/// The bytes in use on the call stack.
pub const CALL_TOP: Reg = Reg::new(20);
/// The value of [`CALL_TOP`] at which `ret` ends a handler; 0 if none is running.
pub const HANDLER_TOP: Reg = Reg::new(21);
