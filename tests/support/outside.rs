//! Tests that need more than Rust are left out where it is missing, and say so.

use std::io::{self, Write};
use std::{env, thread};

/// Passes `is_there` on. `.ci/run` installs everything, and so allows nothing to be missing.
pub fn needs(what: &str, is_there: bool) -> bool {
    if !is_there {
        assert!(env::var_os("IRON_SKIP_NOTHING").is_none(), "this test needs {what}");
        // Unlike `eprintln!`, this is not captured.
        let test = thread::current().name().unwrap_or_default().to_owned();
        let _ = writeln!(io::stderr(), "{test} was left out: it needs {what}");
    }
    is_there
}
