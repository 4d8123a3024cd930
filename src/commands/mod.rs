//! One module for each command.

pub mod build;
pub mod completions;
pub mod dap;
pub mod debug;
pub mod disasm;
pub mod lsp;
pub mod man_pages;
pub mod new;
pub mod run;
pub mod serve;
pub mod shell;
pub mod test;
