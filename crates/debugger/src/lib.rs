//! Debugging with exact time travel, for any machine and any display.
//!
//! A run depends only on the program and on what the host fed it. So a [`Session`] keeps a log of
//! the host's answers and a few snapshots, and reaches any step by running forward from the
//! snapshot before it, at the speed of compiled code. A [`Recording`] is that log, in a file.
//!
//! ```
//! use smalliron_debugger::{Motion, Outcome, Session, Watched};
//! use smalliron_vm::Program;
//!
//! let source = "again: incl eax eax\n mov BYTE eax *eax+0x8000\n cmpl eax 9000\n jlt again\n end";
//! let mut session = Session::new(Program::from_source("a.iasm", source)?)?;
//! session.go(Motion::Continue)?;
//!
//! let byte = Watched::Memory(0x9000..0x9001);
//! assert_eq!(session.go(Motion::LastWrite(byte))?, Outcome::Writer);
//! assert_eq!(session.vm().register("eax"), Some(0x1000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calls;
mod conversation;
mod dynamic;
mod edit;
mod error;
mod examine;
mod expression;
mod history;
mod item;
mod journal;
mod listing;
mod log;
mod motion;
mod object;
mod place;
mod recording;
mod session;
pub mod source;
mod stoppers;
mod stride;
mod text;
mod timeline;
mod typed;
mod watched_value;
mod watched_variable;

pub use calls::Call;
pub use edit::Edit;
pub use error::Error;
pub use expression::{Expression, ExpressionError, Number};
pub use history::HistoryLimits;
pub use item::{Item, Structure, show_register};
pub use journal::World;
pub use listing::Listing;
pub use motion::{Motion, Outcome, Stride};
pub use object::ShownVariable;
pub use place::Place;
pub use recording::{Recorder, Recording, RecordingError};
pub use session::Session;
pub use stoppers::{Heed, Stopper, StopperKind, Watched};
pub use typed::{TypedLine, hex_bytes};
pub use watched_value::WatchedValue;
pub use watched_variable::WatchedVariable;
