//! What the `iron` binary needs from Cargo.

use std::env;

/// What the main thread has on Linux and macOS. Windows gives it an eighth of that unless asked.
const STACK_BYTES: usize = 8 << 20;

fn main() {
    // `iron new` embeds these, and only Cargo can notice that one has gained a file.
    println!("cargo::rerun-if-changed=examples");
    println!("cargo::rerun-if-changed=starters");

    if env::var_os("CARGO_CFG_WINDOWS").is_some() {
        let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|it| it == "msvc");
        let flag = if is_msvc { "/STACK:" } else { "-Wl,--stack," };
        println!("cargo::rustc-link-arg-bins={flag}{STACK_BYTES}");
    }
}
