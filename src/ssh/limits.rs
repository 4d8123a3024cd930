//! How much of the node a client can take up.

use std::time::Duration;

pub const MOST_CONNECTIONS: usize = 128;
/// Connections that have not logged in yet. Strangers cannot crowd out more than these.
pub const MOST_LOGINS: usize = 32;
pub const LOGIN_TIME: Duration = Duration::from_secs(30);
/// An agent offers each of its keys in turn, so there must be room for several.
pub const LOGIN_ATTEMPTS: usize = 10;
pub const REFUSAL_DELAY: Duration = Duration::from_millis(250);

/// Shells and single commands, over all connections.
pub const MOST_SHELLS: u32 = 64;
pub const MOST_SHELLS_PER_CONNECTION: usize = 8;

/// Bytes that have arrived and that the shell has not read, which makes it the largest upload too.
pub const MOST_UNREAD: usize = 16 << 20;

/// A silent client is asked this often whether it is there, and dropped after too many times.
pub const KEEPALIVE_INTERVAL: Duration = Duration::from_secs(30);
pub const MOST_MISSED_KEEPALIVES: usize = 3;

/// Bytes of a user's name or command in the log.
pub const LONGEST_LOGGED: usize = 200;
