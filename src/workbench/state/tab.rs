//! A file, and the machine that runs it.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use smalliron_debugger::{Recording, Session};
use smalliron_vm::assembler::Language;
use smalliron_vm::source::short_name;
use smalliron_vm::source::{Diagnostics, Severity};
use smalliron_vm::{Engine, Error, Loader, language_of, read_file};

use super::{Cursor, Machine, Notice, Reading, Refusal, Speed};
use crate::failure::Failure;
use crate::open;
use crate::reload::reload;

/// When a file was written, and its length.
type Stamp = Option<(SystemTime, u64)>;

pub struct Tab {
    pub path: PathBuf,
    /// There is none until the file has built.
    pub machine: Option<Machine>,
    /// Why the file does not build. They are shown in place of the machine.
    pub mistakes: Option<Mistakes>,
    /// The name of a file of the program that has changed since it was last read.
    pub changed: Option<String>,
    stamps: Vec<(PathBuf, Stamp)>,
    loader: Loader,
    engine: Engine,
    speed: Speed,
}

pub struct Mistakes {
    pub reading: Reading,
    pub diagnostics: Diagnostics,
    pub language: Option<&'static dyn Language>,
    pub cursor: Cursor,
}

impl Tab {
    /// Fails unless the file opens, or is a source with mistakes to show.
    pub fn open(
        path: PathBuf,
        loader: Loader,
        engine: Engine,
        speed: Speed,
    ) -> Result<Tab, Failure> {
        let (machine, mistakes, changed, stamps) = Default::default();
        let mut tab = Tab { path, machine, mistakes, changed, stamps, loader, engine, speed };
        tab.stamps.push((tab.path.clone(), None));
        tab.machine = tab.build()?.map(|session| Machine::new(session, speed));
        Ok(tab)
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into()
    }

    /// Reads the file again. If it does not build, the machine stays as it is.
    pub fn reload(&mut self) -> Result<(), Refusal> {
        let Some(fresh) = self.build()? else {
            self.machine.iter_mut().for_each(Machine::pause);
            return Ok(());
        };
        let is_recording = self.is_recording();
        let Some(machine) = self.machine.as_mut().filter(|_| !is_recording) else {
            self.machine = Some(Machine::new(fresh, self.speed));
            return Ok(());
        };
        let dropped = reload(&mut machine.session, fresh.program().clone())?;
        machine.start_afresh();
        let lost: String = dropped.iter().map(|stopper| format!("; dropped {stopper}")).collect();
        machine.news = Some(Notice::Plain(format!("reloaded{lost}")));
        Ok(())
    }

    /// Says whether a file has been found changed just now.
    pub fn look_at_file(&mut self) -> bool {
        if self.changed.is_some() {
            return false;
        }
        let changed = self.stamps.iter().find(|(path, stamp)| stamp_of(path) != *stamp);
        self.changed = changed.map(|(path, _)| short_name(&path.to_string_lossy()).into());
        self.changed.is_some()
    }

    fn is_recording(&self) -> bool {
        read_file(&self.path).is_ok_and(|(_, file)| Recording::is_one(&file))
    }

    fn keep_an_eye_on<'a>(&mut self, files: impl IntoIterator<Item = &'a str>) {
        for path in files.into_iter().map(Path::new) {
            if self.stamps.iter().all(|(known, _)| known != path) {
                self.stamps.push((path.into(), stamp_of(path)));
            }
        }
    }

    fn build(&mut self) -> Result<Option<Session>, Failure> {
        open::check_is_regular(&self.path)?;
        // A build that fails does not say what it has read, so the files of the last one stay.
        self.stamps.iter_mut().for_each(|(path, stamp)| *stamp = stamp_of(path));
        self.changed = None;
        match open::session(&self.loader, &self.path) {
            Ok(mut session) => {
                session.set_engine(self.engine);
                self.mistakes = None;
                self.stamps.truncate(1);
                // A recording has its own copies.
                let included = session.program().included();
                if !included.is_empty() && !self.is_recording() {
                    self.keep_an_eye_on(included.iter().map(|it| it.file.name()));
                }
                Ok(Some(session))
            }
            Err(Failure::Program(Error::Source(diagnostics))) => {
                let first = diagnostics.iter().min_by_key(|it| it.severity != Severity::Error);
                let Some(first) = first.map(|it| it.primary.location.clone()) else {
                    return Err(Error::Source(diagnostics).into());
                };
                let marks =
                    diagnostics.iter().flat_map(|it| it.secondary.iter().chain([&it.primary]));
                self.keep_an_eye_on(marks.map(|mark| mark.location.file.name()));
                let (mut reading, mut cursor) = (Reading::of(&first.file), Cursor::default());
                reading.show(&first, &mut cursor);
                let language = language_of(&self.name());
                self.mistakes = Some(Mistakes { reading, diagnostics, language, cursor });
                Ok(None)
            }
            Err(failure) => Err(failure),
        }
    }
}

fn stamp_of(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
