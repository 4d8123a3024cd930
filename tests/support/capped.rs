//! Running `iron` under the system's limits.

use std::path::Path;
use std::process::Command;

use crate::sandbox::Sandbox;

/// 8 GiB of address space and two minutes of processor time, which only a blow-up or a hang takes.
pub const GUARDS: [&str; 2] = ["-v 8388608", "-t 120"];

/// `iron`, or a copy of it, in the sandbox. Each cap is a flag of `ulimit`; one that the system
/// lacks is done without.
pub fn capped(sandbox: &Sandbox, iron: &Path, caps: &[&str]) -> Command {
    let mut command = Command::new(if cfg!(unix) { Path::new("sh") } else { iron });
    if cfg!(unix) {
        let caps: String = caps.iter().map(|cap| format!("ulimit {cap} 2>/dev/null; ")).collect();
        command.arg("-c").arg(caps + r#"exec "$0" "$@""#).arg(iron);
    }
    // Without the last, glibc reserves address space by the number of cores.
    command.current_dir(sandbox.path("")).env("NO_COLOR", "1").env("MALLOC_ARENA_MAX", "4");
    command
}

pub fn iron_path() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_iron"))
}
