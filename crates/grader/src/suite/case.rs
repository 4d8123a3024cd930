//! A case, checked and ready to run.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use smalliron_vm::assembler::Stage;
use smalliron_vm::source::{Diagnostic, Location, quoted};
use smalliron_vm::{LANGUAGES, language_of, machine_named, machine_options};
use toml::Spanned;

use super::flags::{self, Options};
use super::keys::{Keys, LimitKeys};
use super::{Address, Call, Comparison, Contents, Exit, Points, Value, Visibility, registers};
use crate::{Error, text};

const ASSEMBLY: &str = "assembly";
const DEFAULT_SIZE: u64 = 1 << 20;

/// One run of a program, and what is expected of it.
#[derive(Clone, Debug)]
pub struct Case {
    pub(super) name: String,
    about: String,
    oracle: String,
    points: Points,
    visibility: Visibility,
    /// Where its name stands.
    pub(crate) place: Location,
    pub(crate) recipe: Recipe,
    pub(crate) stdin: String,
    pub(crate) limits: Limits,
    pub(crate) call: Option<Call>,
    pub(crate) expected: Expected,
}

/// All that a build depends on, but for the submission. Cases with the same share one build.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Recipe {
    pub origin: Origin,
    pub machine: Option<&'static str>,
    pub tongue: Tongue,
    /// The name of a submission's own file.
    pub main: Option<String>,
    pub files: BTreeMap<String, String>,
    pub build_options: Options,
    pub run_options: Options,
    /// The most bytes in one file of a submission.
    pub size: u64,
}

/// Where the program comes from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Source(String),
    Binary(Vec<u8>),
    /// A source that includes or imports the submission.
    Driver(String, Option<PathBuf>),
    /// The submission; or if none is given, this file.
    Submission(Option<PathBuf>),
}

/// What the program must be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tongue {
    Any,
    Assembly,
    Language(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub steps: u64,
    pub output: u64,
    pub memory: u64,
    pub work: u64,
    pub time: Option<Duration>,
}

#[derive(Clone, Debug)]
pub struct Expected {
    pub exit: Exit,
    pub error: Option<String>,
    pub line: Option<usize>,
    pub binary: Option<Vec<u8>>,
    pub stdout: Option<String>,
    pub stdout_contains: Vec<String>,
    pub compare: Comparison,
    pub registers: BTreeMap<String, Value>,
    pub memory: BTreeMap<Address, Contents>,
}

impl From<&LimitKeys> for Limits {
    fn from(keys: &LimitKeys) -> Limits {
        Limits {
            steps: keys.steps.unwrap_or(10_000_000),
            output: keys.output.map_or(1 << 20, |it| it.0),
            memory: keys.memory.map_or(128 << 20, |it| it.0),
            work: keys.work.map_or(1 << 30, |it| it.0),
            time: None,
        }
    }
}

type Mistake = (Range<usize>, String);

impl Case {
    /// `folder` is the suite's.
    pub(super) fn new(
        keys: Keys,
        folder: &Path,
        place: &dyn Fn(Range<usize>) -> Location,
    ) -> Result<Case, Error> {
        let refuse = |(at, message): Mistake| Diagnostic::error(place(at), message);
        let mut limits = Limits::from(&keys.limits);
        let recipe = recipe(&keys, folder, &mut limits).map_err(refuse)?;
        registers::check(&keys, recipe.machine).map_err(|why| refuse((keys.name.span(), why)))?;
        let exit = exit(&keys).map_err(refuse)?;
        let name = text::line(keys.name.get_ref());
        let seeded = |call: Call| Call { seed: call.seed.or(Some(text::hash(&name))), ..call };
        Ok(Case {
            call: keys.call.map(seeded),
            name,
            about: text::line(&keys.about),
            oracle: text::line(&keys.oracle),
            points: keys.points,
            visibility: keys.visibility,
            place: place(keys.name.span()),
            recipe,
            stdin: keys.stdin,
            limits,
            expected: Expected {
                exit,
                error: keys.error,
                line: keys.line,
                binary: keys.binary.map(|binary| binary.bytes),
                stdout: keys.stdout,
                stdout_contains: keys.stdout_contains,
                compare: keys.compare,
                registers: keys.registers,
                memory: keys.memory,
            },
        })
    }

    /// Its name; among several suites, after that of its own.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it tests; may be empty.
    pub fn about(&self) -> &str {
        &self.about
    }

    /// Where its expectations came from; may be empty.
    pub fn oracle(&self) -> &str {
        &self.oracle
    }

    /// What passing it earns.
    pub fn points(&self) -> Points {
        self.points
    }

    /// When students see its result.
    pub fn visibility(&self) -> Visibility {
        self.visibility
    }

    /// How its program should end.
    pub fn exit(&self) -> Exit {
        self.expected.exit
    }

    /// Whether it runs a program of its own, whatever has been submitted.
    pub fn ignores_submissions(&self) -> bool {
        matches!(self.recipe.origin, Origin::Source(_) | Origin::Binary(_))
    }

    /// Whether it runs one routine in place of the program.
    pub fn calls_a_routine(&self) -> bool {
        self.call.is_some()
    }

    /// The source that it holds, if any.
    pub fn source(&self) -> Option<&str> {
        match &self.recipe.origin {
            Origin::Source(text) | Origin::Driver(text, _) => Some(text),
            _ => None,
        }
    }

    /// The binary that it holds, if any.
    pub fn binary(&self) -> Option<&[u8]> {
        self.expected.binary.as_deref()
    }

    /// Adds a machine's option to those that it gives itself.
    pub(crate) fn add_option(&mut self, name: &str, value: &str) {
        let Recipe { build_options, run_options, .. } = &mut self.recipe;
        let builds = machine_options().any(|it| it.name == name && it.stage == Stage::File);
        if builds { build_options } else { run_options }.push((name.into(), value.into()));
    }
}

fn exit(keys: &Keys) -> Result<Exit, Mistake> {
    let Some(exit) = &keys.exit else {
        let unless_refused = if keys.error.is_some() { Exit::Faulted } else { Exit::Halted };
        return Ok(if keys.line.is_some() { Exit::Refused } else { unless_refused });
    };
    match *exit.get_ref() {
        Exit::Refused => Ok(Exit::Refused),
        _ if keys.line.is_some() => Err((exit.span(), "`line` goes with `exit = 2`".into())),
        Exit::Halted | Exit::Limit if keys.error.is_some() => {
            Err((exit.span(), "`error` goes with `exit = 1` or `exit = 2`".into()))
        }
        exit => Ok(exit),
    }
}

fn recipe(keys: &Keys, folder: &Path, limits: &mut Limits) -> Result<Recipe, Mistake> {
    let machine = keys.machine.as_ref().map(|name| match machine_named(name.get_ref()) {
        Ok(machine) => Ok(machine.about().name),
        Err(error) => Err((name.span(), error.to_string())),
    });
    let program = keys.program.as_ref().map(|path| match folder.join(path.get_ref()) {
        found if found.exists() => Ok(found),
        _ => Err((path.span(), "there is no such file beside the suite".into())),
    });
    let main = keys.main.as_ref().map(inner_path).transpose()?;
    let origin = match (&keys.source, &keys.binary, program.transpose()?) {
        (Some(text), _, program) if main.is_some() => Origin::Driver(text.clone(), program),
        (Some(text), ..) => Origin::Source(text.clone()),
        (None, Some(binary), _) => Origin::Binary(binary.bytes.clone()),
        (None, None, program) => Origin::Submission(program),
    };
    let tongue = match (&keys.language, main.as_deref().and_then(language_of)) {
        (Some(name), _) => tongue(name)?,
        (None, language) => language.map_or(Tongue::Any, |it| Tongue::Language(it.name())),
    };
    let files = keys.files.iter().map(|(path, text)| Ok((inner_path(path)?, text.clone())));
    Ok(Recipe {
        origin,
        machine: machine.transpose()?,
        tongue,
        main,
        files: files.collect::<Result<_, Mistake>>()?,
        build_options: flags::parse(&keys.build_args, None)?,
        run_options: flags::parse(&keys.run_args, Some(limits))?,
        size: keys.limits.size.map_or(DEFAULT_SIZE, |it| it.0),
    })
}

fn tongue(name: &Spanned<String>) -> Result<Tongue, Mistake> {
    let names = || LANGUAGES.iter().map(|language| language.name()).chain([ASSEMBLY]);
    match names().find(|known| known.eq_ignore_ascii_case(name.get_ref())) {
        Some(ASSEMBLY) => Ok(Tongue::Assembly),
        Some(known) => Ok(Tongue::Language(known)),
        None => {
            let (unknown, all) = (quoted(name.get_ref()), names().collect::<Vec<_>>().join(", "));
            Err((name.span(), format!("there is no language {unknown}; the languages are {all}")))
        }
    }
}

fn inner_path(path: &Spanned<String>) -> Result<String, Mistake> {
    let text = path.get_ref();
    if text::stays_inside(text) && Path::new(text).file_name().is_some() && !text.ends_with('/') {
        return Ok(text.trim_start_matches("./").into());
    }
    Err((path.span(), "expected a file's name, without `..` or a leading `/`".into()))
}
