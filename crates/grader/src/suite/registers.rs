//! A register that no program could have is the suite's mistake, and must cost no student a point.

use std::sync::LazyLock;

use smalliron_vm::source::{closest, quoted};
use smalliron_vm::{Loader, MACHINES, Toolchain};

use super::keys::Keys;

/// Each machine's name, with each of its registers'.
static REGISTERS: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let of = |&machine: &&'static dyn Toolchain| {
        let program = Loader::new().machine(machine).source("least", machine.about().least_program);
        let registers =
            program.and_then(|it| it.start()).map(|vm| vm.registers()).unwrap_or_default();
        registers.into_iter().map(move |register| (machine.about().name, register.name))
    };
    MACHINES.iter().flat_map(of).collect()
});

pub fn check(keys: &Keys, machine: Option<&str>) -> Result<(), String> {
    let known =
        || REGISTERS.iter().filter(|it| machine.is_none_or(|its| its == it.0)).map(|it| it.1);
    let of_call = keys.call.iter().flat_map(|call| call.registers.keys().chain(&call.preserves));
    let mut named = keys.registers.keys().chain(of_call);
    let Some(name) = named.find(|name| !known().any(|it| it.eq_ignore_ascii_case(name))) else {
        return Ok(());
    };
    let near = closest(name, known()).map(|it| format!("; did you mean `{it}`?"));
    Err(format!(
        "this case names {}, and there is no such register{}",
        quoted(name),
        near.unwrap_or_default()
    ))
}
