//! Tests of `iron serve`, through OpenSSH's own client.
#![cfg(unix)]

#[path = "../support/capped.rs"]
mod capped;
mod cluster;
mod confinement;
mod limits;
mod logins;
#[path = "../support/outside.rs"]
mod outside;
#[allow(dead_code, reason = "the other limits' tests use the rest")]
#[path = "../limits/page.rs"]
mod page;
#[path = "../iron/pty.rs"]
mod pty;
#[allow(dead_code, reason = "the tests of the other commands use the rest")]
#[path = "../iron/sandbox.rs"]
mod sandbox;
mod shells;
mod site;
mod stored;
mod survival;
#[path = "../support/waiting.rs"]
mod waiting;
