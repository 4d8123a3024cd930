//! The shell over SSH. One thread does all the networking, and each shell has a thread of its own.

mod authorized_keys;
mod channel;
mod connection;
mod editor;
mod host_key;
mod inbox;
mod keys;
mod limits;
mod outbox;
mod port;
mod row;
mod server;

use std::path::PathBuf;

use smalliron_node::Node;

pub use self::host_key::{HostKeyError, host_key};
pub use self::server::serve;

/// What is offered, and to whom.
pub struct Service {
    pub node: Node,
    /// Where users' files are, if they may have any.
    pub folder: Option<PathBuf>,
    pub authorized_keys: PathBuf,
}

/// The start of what a client has sent. It is logged with `?`, which escapes it.
fn excerpt(text: &str) -> &str {
    &text[..text.floor_char_boundary(limits::LONGEST_LOGGED)]
}

/// A file's permission bits, on systems that have them.
fn mode(metadata: &std::fs::Metadata) -> u32 {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::mode(metadata);
    #[cfg(not(unix))]
    return if metadata.permissions().readonly() { 0o400 } else { 0o600 };
}
