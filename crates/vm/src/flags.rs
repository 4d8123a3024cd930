//! Flags such as `--memory 64K` where they are written outside a command line.

use smalliron_assembler::{OptionSpec, Stage};
use smalliron_source::{closest, quoted};

use crate::MACHINES;

/// Why a word is not a flag that can be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum FlagError {
    #[error("there is no flag {} here{}", quoted(flag), advice(*near))]
    Unknown { flag: String, near: Option<&'static str> },
    #[error("`--{0}` and its value must be two words, or be joined by `=`")]
    Joined(&'static str),
    #[error("`--{0}` needs a value")]
    NeedsValue(&'static str),
    #[error("`--{0}` takes no value")]
    TakesNoValue(&'static str),
}

fn advice(near: Option<&str>) -> String {
    near.map(|name| format!("; did you mean `--{name}`?")).unwrap_or_default()
}

/// The options of all machines. Several may have one name.
pub fn machine_options() -> impl Iterator<Item = &'static OptionSpec> {
    MACHINES.iter().flat_map(|machine| machine.about().options)
}

/// The flags that may stand in one place, each with whether it takes a value.
#[derive(Clone, Debug)]
pub struct Flags(Vec<(&'static str, bool)>);

impl Flags {
    /// The machines' options for building, or for that and running; and `others`, which take values.
    pub fn new(stage: Stage, others: &[&'static str]) -> Flags {
        let of_machines = machine_options().filter(|it| stage == Stage::Run || it.stage == stage);
        let of_machines = of_machines.map(|option| (option.name, option.value_name.is_some()));
        Flags(of_machines.chain(others.iter().map(|&name| (name, true))).collect())
    }

    /// The name and the value of the flag that is `word`. Its value may be the `next` word.
    pub fn read<'a>(
        &self,
        word: &'a str,
        next: impl FnOnce() -> Option<&'a str>,
    ) -> Result<(&'static str, &'a str), FlagError> {
        let (flag, rest) = word.split_at(word.find(['=', ' ']).unwrap_or(word.len()));
        let found = self.0.iter().find(|(name, _)| flag.strip_prefix("--") == Some(name));
        let Some(&(name, takes_value)) = found else {
            let near = closest(flag.trim_start_matches('-'), self.0.iter().map(|it| it.0));
            return Err(FlagError::Unknown { flag: flag.into(), near });
        };
        let value = match (takes_value, rest) {
            (false, "") => "",
            (false, _) => return Err(FlagError::TakesNoValue(name)),
            (true, "") => next().ok_or(FlagError::NeedsValue(name))?,
            (true, _) => rest.strip_prefix('=').ok_or(FlagError::Joined(name))?,
        };
        Ok((name, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_attached_or_the_next_word() {
        let flags = Flags::new(Stage::Run, &["own"]);
        for (word, next, expected) in [
            ("--memory", Some("1K"), Ok(("memory", "1K"))),
            ("--own=a=b c", None, Ok(("own", "a=b c"))),
            ("--debug-info", Some("x"), Ok(("debug-info", ""))),
            ("--debug-info=no", None, Err(FlagError::TakesNoValue("debug-info"))),
            ("--memory", None, Err(FlagError::NeedsValue("memory"))),
            ("--memory 1K", None, Err(FlagError::Joined("memory"))),
            ("-own", None, Err(FlagError::Unknown { flag: "-own".into(), near: Some("own") })),
        ] {
            assert_eq!(flags.read(word, || next), expected, "{word}");
        }
        assert!(Flags::new(Stage::File, &[]).read("--memory=1K", || None).is_err());
    }
}
