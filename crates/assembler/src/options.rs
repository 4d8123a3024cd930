//! Options that belong to one machine, such as `--memory`. Each machine declares its own, so that
//! the command line and the other fronts need not know them.

use std::fmt::Display;
use std::time::Duration;

use smalliron_source::characters::printable;

use crate::{NumberError, parse_unsigned};

/// An option that a machine takes.
#[derive(Clone, Copy, Debug)]
pub struct OptionSpec {
    /// Its name, without dashes.
    pub name: &'static str,
    /// What stands for its value in help, or `None` if it is a switch.
    pub value_name: Option<&'static str>,
    /// What it changes.
    pub stage: Stage,
    /// One line for `--help`.
    pub help: &'static str,
}

/// What an option changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// How a binary is built or read.
    File,
    /// How the machine is set up to run it.
    Run,
}

/// Options as they were given, in order. Where one is repeated and can have only one value, the
/// last counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options(Vec<(String, String)>);

/// An option's value that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot use `--{name} {}`: {reason}", printable(value))]
pub struct OptionError {
    /// The option.
    pub name: String,
    /// Its value.
    pub value: String,
    /// What is wrong with that.
    pub reason: String,
}

impl OptionError {
    /// Refuses that value of that option.
    pub fn new(name: &str, value: &str, reason: impl Display) -> OptionError {
        OptionError { name: name.into(), value: value.into(), reason: reason.to_string() }
    }
}

impl Options {
    /// Adds an option. A switch has an empty value.
    pub fn push(&mut self, name: impl Into<String>, value: impl Into<String>) {
        self.0.push((name.into(), value.into()));
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The name of each.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// Whether the option was given.
    pub fn has(&self, name: &str) -> bool {
        self.names().any(|given| given == name)
    }

    /// Every value of an option, parsed.
    pub fn all<T, E: Display>(
        &self,
        name: &str,
        mut parse: impl FnMut(&str) -> Result<T, E>,
    ) -> Result<Vec<T>, OptionError> {
        let values = self.0.iter().filter(|(given, _)| given == name).map(|(_, value)| value);
        values.map(|value| parse(value).map_err(|why| OptionError::new(name, value, why))).collect()
    }

    /// The value of an option, parsed, if it was given.
    pub fn get<T, E: Display>(
        &self,
        name: &str,
        parse: impl FnMut(&str) -> Result<T, E>,
    ) -> Result<Option<T>, OptionError> {
        Ok(self.all(name, parse)?.pop())
    }
}

/// Why an option's value is not the quantity that it should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum QuantityError {
    /// It is not a number.
    #[error("expected a whole number, in decimal or after 0x in hex")]
    NotANumber,
    /// It is not a size.
    #[error("expected a size such as 4096, 0x1000, 64K, 16M or 1G")]
    NotASize,
    /// It is not a length of time.
    #[error("expected a number of seconds, such as 10 or 0.5")]
    NotSeconds,
    /// It is 2^64 or more.
    #[error("the number does not fit 64 bits")]
    TooLarge,
}

/// Reads a number in an option: decimal, or hex after `0x`.
pub fn parse_number(text: &str) -> Result<u64, QuantityError> {
    parse_unsigned(text).map_err(|error| match error {
        NumberError::TooLarge => QuantityError::TooLarge,
        _ => QuantityError::NotANumber,
    })
}

/// Reads a number of bytes, which may end in `K`, `M` or `G` for powers of 1,024.
pub fn parse_size(text: &str) -> Result<u64, QuantityError> {
    let units = [(['K', 'k'], 1 << 10), (['M', 'm'], 1 << 20), (['G', 'g'], 1 << 30)];
    let with_unit =
        units.iter().find_map(|&(letter, unit)| Some((text.strip_suffix(letter)?, unit)));
    let (digits, unit) = with_unit.unwrap_or((text, 1));
    match parse_number(digits) {
        Err(QuantityError::NotANumber) => Err(QuantityError::NotASize),
        count => count?.checked_mul(unit).ok_or(QuantityError::TooLarge),
    }
}

/// Reads a length of time, which may have a fraction.
pub fn parse_seconds(text: &str) -> Result<Duration, QuantityError> {
    let seconds = text.parse().ok().or_else(|| Some(parse_number(text).ok()? as f64));
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or(QuantityError::NotSeconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_units_and_never_wrap() {
        for (text, expected) in [
            ("4096", Ok(4096)),
            ("0x10k", Ok(16 << 10)),
            ("4G", Ok(1 << 32)),
            ("17179869184G", Err(QuantityError::TooLarge)),
            ("1.5M", Err(QuantityError::NotASize)),
            ("-1", Err(QuantityError::NotASize)),
            ("K", Err(QuantityError::NotASize)),
        ] {
            assert_eq!(parse_size(text), expected, "{text}");
        }
    }
}
