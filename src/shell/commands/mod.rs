//! What the commands do. Each takes the shell and the text after its name.

pub mod applications;
pub mod changing;
pub mod help;
pub mod language;
pub mod loading;
pub mod looking;
pub mod moving;
pub mod processes;
pub mod stopping;
