//! The program's files, as the client names them.

use std::path::{self, Component, Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};
use smalliron_debugger::{Error, Place};
use smalliron_vm::source::short_name;
use smalliron_vm::source::{Location, SourceFile};
use smalliron_vm::{Program, Vm, read_file};

use super::client::Habits;
use super::excerpts::Excerpts;
use super::refusal::{Refusal, Reply};

pub struct Sources {
    /// Each with its description. One that the client cannot open has its position, from 1, as a
    /// reference to ask for its text by.
    files: Vec<(Arc<SourceFile>, Value)>,
    pub excerpts: Excerpts,
}

#[derive(Clone, Default, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase", default)]
pub struct Source {
    path: Option<PathBuf>,
    source_reference: usize,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Wanted {
    source: Option<Source>,
    #[serde(default)]
    source_reference: usize,
}

impl Source {
    /// The same for every way to name one file.
    pub fn identity(self) -> Source {
        let path = self.path.filter(|_| self.source_reference == 0);
        Source { path: path.map(|it| it.canonicalize().unwrap_or(it)), ..self }
    }
}

impl Sources {
    pub fn of(program: &Program) -> Sources {
        // What stands for a folder has no text.
        let files = program.files().into_iter().filter(|file| !file.name().ends_with('/'));
        let described = files.zip(1..).map(|(file, reference)| {
            let by_reference = || {
                json!({ "name": short_name(file.name()), "sourceReference": reference, "origin": "recorded" })
            };
            (Arc::clone(file), on_disk(file).unwrap_or_else(by_reference))
        });
        Sources { files: described.collect(), excerpts: Excerpts::default() }
    }

    /// The code of a line, counted from 1.
    pub fn place(&self, source: &Source, line: usize, vm: &Vm) -> Result<Place, Refusal> {
        Ok(match self.excerpts.get(source.source_reference) {
            Some(it) => Place::at_address(it.address(line).ok_or(Error::NoCodeAtLine(line))?),
            None => Place::at_line(self.find(source)?.name(), line, vm)?,
        })
    }

    fn find(&self, source: &Source) -> Result<&Arc<SourceFile>, Refusal> {
        let wanted = source.clone().identity();
        let is_it = |it: &Value| Source::deserialize(it).is_ok_and(|it| it.identity() == wanted);
        let found = self.files.iter().find(|(_, description)| is_it(description));
        found.map(|(file, _)| file).ok_or(Refusal::ForeignSource)
    }

    pub fn describe(&self, file: &Arc<SourceFile>) -> Option<&Value> {
        self.files.iter().find(|(known, _)| Arc::ptr_eq(known, file)).map(|(_, it)| it)
    }

    /// Adds a place's file, lines and columns to an object.
    pub fn mark(&self, mut object: Value, place: &Location, habits: &Habits) -> Value {
        object["source"] = self.describe(&place.file).cloned().into();
        habits.mark(object, place)
    }

    pub fn content(&self, Wanted { source, source_reference }: Wanted) -> Reply {
        let source = source.filter(|_| source_reference == 0);
        let source = source.unwrap_or(Source { path: None, source_reference });
        let text = match self.excerpts.get(source.source_reference) {
            Some(excerpt) => excerpt.text(),
            None => self.find(&source)?.text().into(),
        };
        Ok(json!({ "content": text }))
    }

    pub fn list(&self) -> Value {
        json!({ "sources": Vec::from_iter(self.files.iter().map(|(_, it)| it)) })
    }
}

/// Describes a file by its path, if the disk holds the same text there.
pub fn on_disk(file: &SourceFile) -> Option<Value> {
    let path = path::absolute(file.name()).ok().filter(|path| path.is_file())?;
    let stored = SourceFile::decode("", &read_file(&path).ok()?.1).ok()?;
    let path = without_detours(&path)?;
    (stored.text() == file.text())
        .then(|| json!({ "name": short_name(file.name()), "path": path.to_str() }))
}

/// An editor takes another spelling for another file. So `..` is resolved, but links are kept
/// where that leads to the same place.
fn without_detours(path: &Path) -> Option<PathBuf> {
    let mut direct = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = direct.pop(),
            other => direct.push(other),
        }
    }
    let real = path.canonicalize().ok()?;
    Some(if direct.canonicalize().is_ok_and(|it| it == real) { direct } else { real })
}
