//! Counts a program's steps exactly, by routine and by line.
//!
//! ```
//! use smalliron_profiler::Profile;
//! use smalliron_vm::{Console, Program};
//!
//! let program = Program::from_source("twice.iasm", "main: call idle\ncall idle\nend\nidle: ret")?;
//! let mut profile = Profile::new(&program);
//! profile.run(&mut program.start()?, &mut Console::new(), u64::MAX);
//! let rows: Vec<_> = profile.routines().into_iter().map(|it| (it.name, it.own, it.calls)).collect();
//! assert_eq!(rows, [("main".into(), 3, 1), ("idle".into(), 2, 2)]);
//! # Ok::<(), smalliron_vm::Error>(())
//! ```

mod calls;
mod coverage;
mod flames;
mod lines;
mod paths;
mod profile;
mod routines;
mod table;

pub use flames::DrawingError;

pub use self::lines::Line;
pub use self::profile::Profile;
pub use self::routines::Routine;
