//! Test suites, and grading programs with them.
//!
//! A [`Suite`] is read from TOML. A [`Grader`] builds each [`Submission`] once, runs every case
//! against it within limits that count steps and bytes rather than seconds, and gives [`Grades`],
//! which depend on nothing but the suites and the submissions.
//!
//! ```
//! use smalliron_grader::{Grader, Suite};
//!
//! let suite = Suite::parse("sums.toml", r#"
//!     [[case]]
//!     name = "adds"
//!     machine = "iridium"
//!     source = "sum: add $1 $2 $0 \n ret"
//!     call = { label = "sum", registers = { r1 = 40, r2 = 2 } }
//!     registers = { r0 = 42 }
//! "#.as_bytes())?;
//! let grader = Grader::new(vec![suite]);
//! assert!(grader.grade(&[], &|| {})?.all_passed());
//! # Ok::<(), smalliron_grader::Error>(())
//! ```

mod build;
mod cross_check;
mod diff;
mod error;
mod grader;
mod grades;
mod judge;
mod parallel;
pub mod report;
mod run;
mod submission;
mod suite;
mod text;

pub use error::Error;
pub use grader::Grader;
pub use grades::{Failure, Graded, Grades, Verdict};
pub use submission::Submission;
pub use suite::{Case, Exit, Points, Suite, Visibility};
pub use text::file_name_for;
