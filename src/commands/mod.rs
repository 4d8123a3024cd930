//! One module for each command.

pub mod build;
pub mod debug;
pub mod disasm;
pub mod run;
pub mod serve;
pub mod shell;
