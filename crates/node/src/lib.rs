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
//! | `post`, `names`, `monitors` | What processes ask of each other |
//! | `abroad`, `outbox` | The same, between nodes |
//! | `question`, `survey` | What users ask about processes, on any node |
//! | `loan` | A process that runs elsewhere, such as in a debugger |
//! | `deployment`, `supervisor` | Applications, and starting their replicas again |
//! | `seam`, `site` | How a node and the keeper of its applications see each other |
//! | `local`, `store` | The keeper of a node that is alone, and its files |

mod abroad;
mod deployment;
mod error;
mod loan;
mod local;
mod monitors;
mod names;
mod node;
mod outbox;
mod pool;
mod post;
mod process;
mod question;
mod schedule;
mod seam;
mod site;
mod store;
mod supervisor;
mod survey;
mod table;
mod turn;

pub use self::abroad::LEASE_LOST;
pub use self::deployment::{Deployment, MOST_REPLICAS, Restart};
pub use self::error::Error;
pub use self::loan::Loan;
pub use self::names::is_node_name;
pub use self::node::{Node, Settings};
pub use self::outbox::{Batch, Envelope, MOST_OUTBOX_BYTES, NextBatch};
pub use self::process::{MOST_LETTERS, MOST_LOG_BYTES, MOST_MAIL_BYTES, ProcessInfo, Status};
pub use self::question::{Answer, ProcessRow, Question};
pub use self::seam::{Epoch, Keeper, MOST_NODES, Member, Neighbours, News, NodeNumber, node_of};
pub use self::site::Site;
pub use self::supervisor::{Replica, ReplicaInfo, ReplicaStatus};
pub use self::survey::{Listing, Survey};
