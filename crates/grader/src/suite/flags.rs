//! The command-line flags in `build_args` and `run_args`.

use std::ops::Range;
use std::time::Duration;

use smalliron_vm::MACHINES;
use smalliron_vm::assembler::{OptionSpec, Stage, parse_number, parse_size};
use smalliron_vm::source::{closest, quoted};
use toml::Spanned;

use super::Limits;

/// Machines' options, as names and values.
pub type Options = Vec<(String, String)>;

const LIMITS: [&str; 3] = ["max-steps", "max-output", "timeout"];

pub fn declared() -> impl Iterator<Item = &'static OptionSpec> {
    MACHINES.iter().flat_map(|machine| machine.about().options)
}

/// Reads the flags of `iron run` if there are `limits` to set, and otherwise those of `iron build`.
pub fn parse(
    words: &[Spanned<String>],
    mut limits: Option<&mut Limits>,
) -> Result<Options, (Range<usize>, String)> {
    let runs = limits.is_some();
    let of_machines = declared().filter(|option| runs || option.stage == Stage::File);
    let known: Vec<(&str, bool)> = of_machines
        .map(|option| (option.name, option.value_name.is_some()))
        .chain(LIMITS.into_iter().filter(|_| runs).map(|name| (name, true)))
        .collect();
    let (mut options, mut words) = (Options::new(), words.iter());
    while let Some(word) = words.next() {
        let refuse = |message: String| (word.span(), message);
        let text = word.get_ref().as_str();
        let (flag, attached) = text.split_once('=').map_or((text, None), |(a, b)| (a, Some(b)));
        let found = known.iter().find(|(name, _)| flag.strip_prefix("--") == Some(name));
        let Some(&(name, has_value)) = found else {
            let meant = closest(flag.trim_start_matches('-'), known.iter().map(|it| it.0));
            let advice = meant.map(|it| format!("; did you mean `--{it}`?")).unwrap_or_default();
            return Err(refuse(format!("{} is no flag to use here{advice}", quoted(flag))));
        };
        let value = match (has_value, attached) {
            (true, None) => words.next().map(|it| it.get_ref().as_str()),
            (true, value) => value,
            (false, None) => Some(""),
            (false, Some(_)) => return Err(refuse(format!("`{flag}` takes no value"))),
        };
        let value = value.ok_or_else(|| refuse(format!("`{flag}` needs a value")))?;
        match limits.as_deref_mut().filter(|_| LIMITS.contains(&name)) {
            Some(limits) => set_limit(limits, name, value)
                .ok_or_else(|| refuse(format!("{} is no value for `{flag}`", quoted(value))))?,
            None => options.push((name.into(), value.into())),
        }
    }
    Ok(options)
}

fn set_limit(limits: &mut Limits, name: &str, value: &str) -> Option<()> {
    match name {
        "max-steps" => limits.steps = parse_number(value).ok()?,
        "max-output" => limits.output = parse_size(value).ok()?,
        _ => limits.time = Some(Duration::try_from_secs_f64(value.parse().ok()?).ok()?),
    }
    Some(())
}
