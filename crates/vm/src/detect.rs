//! Telling what a file is.

use std::path::Path;

use smalliron_assembler::{Options, Toolchain};
use smalliron_source::is_text;

use crate::Error;

type Machine = &'static dyn Toolchain;

fn has_suffix(name: &str, suffixes: &[&str]) -> bool {
    let suffix = Path::new(name).extension();
    suffix.is_some_and(|suffix| suffixes.iter().any(|known| suffix.eq_ignore_ascii_case(known)))
}

/// Decides by a source suffix, a binary suffix, a valid header, and last by whether it is text.
pub fn is_source(machines: &[Machine], name: &str, file: &[u8], options: &Options) -> bool {
    let any = |test: &dyn Fn(Machine) -> bool| machines.iter().copied().any(test);
    any(&|machine| has_suffix(name, machine.about().source_suffixes))
        || !any(&|machine| has_suffix(name, machine.about().binary_suffixes))
            && !any(&|machine| machine.recognises(file, options))
            && is_text(file)
}

pub fn machine_of_source(machines: &[Machine], name: &str) -> Result<Machine, Error> {
    choose(machines, name, &[&|machine| has_suffix(name, machine.about().source_suffixes)])
}

pub fn machine_of_binary(
    machines: &[Machine],
    name: &str,
    file: &[u8],
    options: &Options,
) -> Result<Machine, Error> {
    let by_header = |machine: Machine| machine.recognises(file, options);
    let by_suffix = |machine: Machine| has_suffix(name, machine.about().binary_suffixes);
    choose(machines, name, &[&by_header, &by_suffix])
}

/// Narrows the machines down by each clue in turn. A clue that fits none is passed over.
fn choose(
    machines: &[Machine],
    name: &str,
    clues: &[&dyn Fn(Machine) -> bool],
) -> Result<Machine, Error> {
    let mut left = machines.to_vec();
    for clue in clues {
        if left.len() > 1 && left.iter().copied().any(clue) {
            left.retain(|&machine| clue(machine));
        }
    }
    match left[..] {
        [machine] => Ok(machine),
        _ => Err(Error::Ambiguous {
            file: name.into(),
            candidates: left.iter().map(|machine| machine.about().name).collect(),
        }),
    }
}
