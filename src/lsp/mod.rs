//! The language server. It knows no machine or language: all its answers come from an
//! [`Index`](smalliron_vm::assembler::reference::Index) or from a build.
//!
//! | Thread | Does |
//! | --- | --- |
//! | `wire` | Reads messages |
//! | `server` | Keeps the open documents, and answers requests from a `workspace` made of them |
//! | `checker` | Builds the latest workspace, and publishes its diagnostics |

mod checker;
mod colours;
mod completion;
mod diagnostics;
mod dialect;
mod hover;
mod navigation;
mod rename;
mod server;
mod symbols;
mod text;
mod uri;
mod wire;
mod workspace;

pub use self::server::serve;
