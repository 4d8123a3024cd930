//! A node runs many machines as isolated processes, which send each other messages, and keeps
//! deployed applications alive.
//!
//! ```
//! use smalliron_node::{Node, Settings};
//! use smalliron_vm::Program;
//!
//! let node = Node::start(Settings::default())?;
//! let id = node.spawn(&Program::from_source("echo.pd", "print(input().upper())")?)?;
//! node.send(id, b"hello".to_vec())?;
//! while node.log(id)?.is_empty() {
//!     std::thread::yield_now();
//! }
//! assert!(node.log(id)?.starts_with(b"HELLO"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `table` | Every process, under the node's one lock |
//! | `schedule` | What runs next, and when |
//! | `pool`, `turn` | The threads, and one process's turn on one of them |
//! | `post` | What processes ask of each other |
//! | `loan` | A process that runs elsewhere, such as in a debugger |
//! | `supervisor`, `store` | Applications, and keeping them on disk |

mod error;
mod loan;
mod node;
mod pool;
mod post;
mod process;
mod schedule;
mod store;
mod supervisor;
mod table;
mod turn;

pub use self::error::Error;
pub use self::loan::Loan;
pub use self::node::{Node, Settings};
pub use self::process::{MOST_LETTERS, MOST_LOG_BYTES, MOST_MAIL_BYTES, ProcessInfo, Status};
pub use self::supervisor::{Deployment, MOST_REPLICAS, ReplicaInfo, ReplicaStatus, Restart};
