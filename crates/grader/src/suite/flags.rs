//! The command-line flags in `build_args` and `run_args`.

use std::ops::Range;

use smalliron_vm::Flags;
use smalliron_vm::assembler::{Stage, parse_number, parse_seconds, parse_size};
use smalliron_vm::source::quoted;
use toml::Spanned;

use super::Limits;

/// Machines' options, as names and values.
pub type Options = Vec<(String, String)>;

const LIMITS: [&str; 3] = ["max-steps", "max-output", "timeout"];

/// Reads the flags of `iron run` if there are `limits` to set, and otherwise those of `iron build`.
pub fn parse(
    words: &[Spanned<String>],
    mut limits: Option<&mut Limits>,
) -> Result<Options, (Range<usize>, String)> {
    let flags = match limits {
        Some(_) => Flags::new(Stage::Run, &LIMITS),
        None => Flags::new(Stage::File, &[]),
    };
    let (mut options, mut words) = (Options::new(), words.iter());
    while let Some(word) = words.next() {
        let refuse = |message: String| (word.span(), message);
        let flag = flags.read(word.get_ref(), || Some(words.next()?.get_ref()));
        let (name, value) = flag.map_err(|error| refuse(error.to_string()))?;
        match limits.as_deref_mut().filter(|_| LIMITS.contains(&name)) {
            Some(limits) => set_limit(limits, name, value)
                .ok_or_else(|| refuse(format!("{} is no value for `--{name}`", quoted(value))))?,
            None => options.push((name.into(), value.into())),
        }
    }
    Ok(options)
}

fn set_limit(limits: &mut Limits, name: &str, value: &str) -> Option<()> {
    match name {
        "max-steps" => limits.steps = parse_number(value).ok()?,
        "max-output" => limits.output = parse_size(value).ok()?,
        _ => limits.time = Some(parse_seconds(value).ok()?),
    }
    Some(())
}
