//! The full-screen debugger.
//!
//! [`state`] is what there is, [`input`] changes it, and [`draw`] shows it. Drawing tells input only
//! what lies where, as [`targets`]. Every key is in the one table in [`keys`].

mod draw;
mod event_loop;
mod input;
mod keys;
mod state;
mod targets;
#[cfg(test)]
mod tests;

pub use event_loop::run;
pub use keys::key_list;
pub use state::{Notice, Speed, Workbench};
