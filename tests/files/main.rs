//! Files as people save them, disks that misbehave, and what earlier releases have stored.

#[cfg(unix)]
#[path = "../support/capped.rs"]
mod capped;
#[cfg(unix)]
mod disks;
#[allow(dead_code, reason = "the tests of the commands use the rest")]
#[path = "../iron/sandbox.rs"]
mod sandbox;
mod saving;
mod stored;
