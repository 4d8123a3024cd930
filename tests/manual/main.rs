//! Follows the README and the manual as a newcomer would.
//!
//! | On a page | What happens |
//! | --- | --- |
//! | A `sh` block | Each command is run, and must succeed |
//! | A `console` block | Each `$ command` is run, and must print what is shown; `…` stands for any text |
//! | `<!-- FILE -->` before a block | The block is saved as that file; a `diff` is applied to it |
//! | `<!-- iron shell ARGUMENTS -->` before a block | The session is typed into a terminal, and must go as shown |
//! | `<!-- continued -->` before a block | It is more of the last session |

#[cfg(unix)]
mod bash;
#[cfg(unix)]
mod commands;
mod links;
#[cfg(unix)]
mod network;
#[path = "../support/outside.rs"]
mod outside;
mod page;
#[allow(dead_code, reason = "it is shared with other tests")]
#[path = "../iron/pty.rs"]
mod pty;
#[cfg(unix)]
mod reader;
#[allow(dead_code, reason = "it is shared with other tests")]
#[path = "../iron/sandbox.rs"]
mod sandbox;
#[cfg(unix)]
mod transcript;
