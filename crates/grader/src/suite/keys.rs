//! A case as it is written. These types are version 1 of the format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::quantities::Amount;
use super::{Address, Contents, Points, Value};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keys {
    pub name: Spanned<String>,
    #[serde(default)]
    pub about: String,
    #[serde(default)]
    pub oracle: String,
    #[serde(default)]
    pub points: Points,
    #[serde(default)]
    pub visibility: Visibility,

    pub machine: Option<Spanned<String>>,
    pub language: Option<Spanned<String>>,
    pub source: Option<String>,
    pub binary: Option<Contents>,
    pub program: Option<Spanned<String>>,
    pub main: Option<Spanned<String>>,
    #[serde(default)]
    pub files: BTreeMap<Spanned<String>, String>,
    #[serde(default)]
    pub build_args: Vec<Spanned<String>>,
    #[serde(default)]
    pub run_args: Vec<Spanned<String>>,

    #[serde(default)]
    pub stdin: String,
    #[serde(default)]
    pub limits: LimitKeys,
    pub call: Option<Call>,

    pub stdout: Option<String>,
    #[serde(default)]
    pub stdout_contains: Vec<String>,
    #[serde(default)]
    pub compare: Comparison,
    pub exit: Option<Spanned<Exit>>,
    pub error: Option<String>,
    pub line: Option<usize>,
    #[serde(default)]
    pub registers: BTreeMap<String, Value>,
    #[serde(default)]
    pub memory: BTreeMap<Address, Contents>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LimitKeys {
    pub steps: Option<u64>,
    pub output: Option<Amount>,
    pub memory: Option<Amount>,
    pub work: Option<Amount>,
    pub size: Option<Amount>,
}

/// One routine to run in place of the whole program.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Call {
    pub label: String,
    /// A label at which it is done, without returning.
    pub until: Option<String>,
    #[serde(default)]
    pub registers: BTreeMap<String, Value>,
    /// In the order in which they are pushed.
    #[serde(default)]
    pub stack: Vec<Value>,
    #[serde(default)]
    pub memory: BTreeMap<Address, Contents>,
    /// These go wherever there is room, and their names stand for their addresses.
    #[serde(default)]
    pub data: BTreeMap<String, Contents>,
    /// What is on the stack afterwards, in place of the arguments.
    pub returns: Option<Vec<Value>>,
    #[serde(default)]
    pub preserves: Vec<String>,
    #[serde(default = "yes")]
    pub balanced: bool,
    #[serde(default = "yes")]
    pub scramble: bool,
    pub seed: Option<u64>,
}

fn yes() -> bool {
    true
}

/// What counts as the same output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Comparison {
    #[default]
    Exact,
    /// White space at the end of a line, or of the whole, does not count.
    Lines,
    /// Any white space is as good as any other.
    Words,
}

/// When a student sees a case's result, in Gradescope's terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs, reason = "their names say it")]
pub enum Visibility {
    #[default]
    Visible,
    Hidden,
    AfterDueDate,
    AfterPublished,
}

/// How a program ends, numbered as `iron run` exits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "i64")]
#[allow(missing_docs, reason = "their names say it")]
pub enum Exit {
    Halted,
    Faulted,
    Refused,
    Limit,
}

impl TryFrom<i64> for Exit {
    type Error = &'static str;

    fn try_from(number: i64) -> Result<Exit, &'static str> {
        match number {
            0 => Ok(Exit::Halted),
            1 => Ok(Exit::Faulted),
            2 => Ok(Exit::Refused),
            3 => Ok(Exit::Limit),
            _ => Err("expected 0 (halts), 1 (faults), 2 (is refused) or 3 (reaches a limit)"),
        }
    }
}
