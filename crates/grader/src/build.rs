//! From a case and a submission to a program.
//!
//! A submission is copied to a folder of its own and built there. So nothing else is within its
//! reach, and no message names a path of this computer.

use std::fs;
use std::io::ErrorKind::{AlreadyExists, InvalidFilename, NotADirectory};
use std::path::Path;

use smalliron_vm::assembler::MISSING_FILE;
use smalliron_vm::source::{Diagnostics, Severity};
use smalliron_vm::{LANGUAGES, Loader, Program, Reach, machine_named};
use tempfile::TempDir;

use crate::suite::{Origin, Recipe, Tongue};
use crate::{Error, Failure, submission};

/// What came of a build.
pub enum Built {
    Program(Program),
    /// The toolchain would not take it, which a case may expect.
    Refused(smalliron_vm::Error),
    /// There was nothing fit to give to the toolchain.
    Unfit(Failure),
}

impl From<Result<Program, smalliron_vm::Error>> for Built {
    fn from(result: Result<Program, smalliron_vm::Error>) -> Built {
        result.map_or_else(Built::Refused, Built::Program)
    }
}

/// A new folder with those files in it. Of two in each other's way, the first stays.
pub fn stage<'a>(files: impl Iterator<Item = (&'a Path, &'a [u8])>) -> Result<TempDir, Error> {
    let folder = tempfile::tempdir().map_err(Error::Scratch)?;
    for (path, bytes) in files {
        let path = folder.path().join(path);
        if path.exists() {
            continue;
        }
        let made = path.parent().map_or(Ok(()), fs::create_dir_all);
        match made.and_then(|()| fs::write(path, bytes)) {
            // A name that is too long, or that a file is in the way of, is its owner's loss alone.
            Err(cause)
                if matches!(cause.kind(), InvalidFilename | AlreadyExists | NotADirectory) => {}
            written => written.map_err(Error::Scratch)?,
        }
    }
    Ok(folder)
}

impl Recipe {
    /// Whether it has nothing to build unless it is given a submission.
    pub fn needs_submission(&self) -> bool {
        matches!(self.origin, Origin::Submission(None) | Origin::Driver(_, None))
    }

    /// The suite's own files.
    pub fn provided(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.files.iter().map(|(path, text)| (Path::new(path), text.as_bytes()))
    }

    fn language_suffix(&self) -> Option<&'static str> {
        Some(LANGUAGES.iter().find(|it| self.tongue == Tongue::Language(it.name()))?.suffix())
    }

    /// What its `source` is called.
    pub fn source_name(&self) -> String {
        let machine = self.machine.and_then(|name| machine_named(name).ok());
        let suffix = self.language_suffix().or(machine.map(|it| it.about().source_suffixes[0]));
        suffix.map_or("program".into(), |suffix| format!("program.{suffix}"))
    }

    pub fn build(&self, submission: Option<&Path>) -> Result<Built, Error> {
        match &self.origin {
            Origin::Binary(bytes) => Ok(self.open(self.machine, bytes).into()),
            Origin::Source(text) => self.build_own(text),
            Origin::Driver(text, own) => {
                self.build_handed(submission.or(own.as_deref()), Some(text))
            }
            // The suite's own program is trusted to include what it likes.
            Origin::Submission(Some(own))
                if submission.is_none() && own.is_file() && self.files.is_empty() =>
            {
                Ok(self.whole_loader().reach(Reach::Anywhere).file(own).into())
            }
            Origin::Submission(own) => self.build_handed(submission.or(own.as_deref()), None),
        }
    }

    /// Opens a binary as `iron run` would.
    pub fn open(
        &self,
        machine: Option<&str>,
        bytes: &[u8],
    ) -> Result<Program, smalliron_vm::Error> {
        loader(machine, &self.run_options).binary("program.bin", bytes.into())
    }

    fn whole_loader(&self) -> Loader {
        loader(self.machine, &[&self.build_options[..], &self.run_options].concat())
    }

    /// As `iron build` and then `iron run` would, each with its own flags.
    fn build_own(&self, text: &str) -> Result<Built, Error> {
        let name = self.source_name();
        let folder =
            stage([(Path::new(&name), text.as_bytes())].into_iter().chain(self.provided()))?;
        let reach = Reach::of_folder(Some(folder.path()))?;
        let build = |loader: Loader| loader.reach(reach.clone()).source_file(&name);
        let program = build(loader(self.machine, &self.build_options)).and_then(|built| {
            if self.build_options.is_empty() && self.run_options.is_empty() {
                return Ok(built);
            }
            let opened = self.open(Some(built.machine().about().name), built.binary())?;
            // Failures read better with a source, if the flags for running do not change the build.
            let with_source = build(self.whole_loader()).ok();
            Ok(with_source.filter(|it| it.binary() == built.binary()).unwrap_or(opened))
        });
        Ok(program.into())
    }

    fn build_handed(&self, path: Option<&Path>, driver: Option<&str>) -> Result<Built, Error> {
        let path = path.ok_or_else(|| Failure::new("there is no program to test"));
        let mut handed =
            match path.and_then(|it| submission::read(it, self.main.as_deref(), self.size)) {
                Ok(handed) => handed,
                Err(failure) => return Ok(Built::Unfit(failure)),
            };
        if let (None, Some(suffix)) = (&self.main, self.language_suffix()) {
            handed.assume_suffix(suffix);
        }
        let name = self.source_name();
        let driver = driver.map(|text| (Path::new(&name), text.as_bytes()));
        let theirs = handed.files.iter().map(|(path, bytes)| (&**path, &**bytes));
        let folder = stage(driver.into_iter().chain(self.provided()).chain(theirs))?;
        let loader = self.whole_loader().reach(Reach::of_folder(Some(folder.path()))?);
        Ok(match loader.file(driver.map_or(&*handed.main, |(name, _)| name)) {
            Ok(program) => self.objection(&program).map_or(Built::Program(program), Built::Unfit),
            Err(smalliron_vm::Error::Source(mistakes)) if handed.is_lone => {
                Built::Refused(smalliron_vm::Error::Source(with_note_on_includes(&mistakes)))
            }
            Err(error) => Built::Refused(error),
        })
    }

    fn objection(&self, program: &Program) -> Option<Failure> {
        let language = program.language().map(|language| language.name());
        let wanted = match self.tongue {
            Tongue::Assembly if language.is_some() || program.source().is_none() => "assembly",
            Tongue::Language(wanted) if language != Some(wanted) => wanted,
            _ => return None,
        };
        Some(Failure::new(format!("{} is not a source in {wanted}", program.name())))
    }
}

/// Its author can see the missing file lying right beside it, and deserves to know why it is missing.
fn with_note_on_includes(mistakes: &Diagnostics) -> Diagnostics {
    const NOTE: &str = "a file is graded alone; if it needs others, submit their folder";
    if mistakes.omitted() > 0 {
        return mistakes.clone();
    }
    let mut noted = Diagnostics::default();
    for mistake in mistakes.iter().cloned() {
        let asks_for_file = mistake.code.as_deref() == Some(MISSING_FILE);
        noted.push(if asks_for_file { mistake.with_note(NOTE) } else { mistake });
    }
    noted
}

pub fn loader(machine: Option<&str>, options: &[(String, String)]) -> Loader {
    let machine = machine.and_then(|name| machine_named(name).ok());
    let loader = machine.into_iter().fold(Loader::new(), Loader::machine).reach(Reach::Nowhere);
    options.iter().fold(loader, |loader, (name, value)| loader.option(name, value))
}

/// A refusal that was not expected.
pub fn refusal(error: &smalliron_vm::Error) -> Failure {
    let smalliron_vm::Error::Source(mistakes) = error else {
        let is_in_doubt = matches!(error, smalliron_vm::Error::Ambiguous { .. });
        let advice = if is_in_doubt { "a case can state its `machine` or `language`" } else { "" };
        return Failure::new(format!("it cannot be loaded: {error}")).with_detail(advice);
    };
    let first = mistakes.iter().find(|it| it.severity == Severity::Error);
    let message = first.map_or("", |mistake| &mistake.message);
    Failure::new(format!("it does not build: {message}")).with_detail(&mistakes.render(false))
}
