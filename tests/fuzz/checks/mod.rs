//! What must hold for any bytes at all. A check panics on a bug, bounds its own work, and reads
//! no file of the host's.

mod engines;
mod guest;
mod programs;
mod recording;
mod shell;
mod suite;

pub use self::engines::engines;
pub use self::programs::{assembler, binary, compiler};
pub use self::recording::{recording, unsealed};
pub use self::shell::{SHELL_PROGRAMS, shell, shell_output};
pub use self::suite::suite;
