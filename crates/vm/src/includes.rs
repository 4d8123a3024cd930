//! The files that a source includes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use smalliron_assembler::{IncludeError, Includes};
use smalliron_source::SourceFile;

use crate::reach::Found;
use crate::{Error, Reach};

/// One file that a build has asked for.
#[derive(Clone, Debug)]
pub struct Included {
    /// The name of the file that asked.
    pub from: String,
    /// The path that it gave.
    pub path: String,
    /// What it got.
    pub file: Arc<SourceFile>,
}

/// Reads what `main` asks for from beside it, for a compiler that is used without a loader.
pub fn includes_on_disk(main: &Arc<SourceFile>, reach: &Reach) -> impl Includes + use<> {
    Library::on_disk(main, &[], reach)
}

type Answer = Result<Arc<SourceFile>, IncludeError>;

/// Answers from a list, and from the disk if it may. The list grows by what is read.
pub(crate) struct Library {
    pub known: Vec<Included>,
    /// By who asked, and for which path. Refusals are kept too, as a macro may ask very often.
    answers: HashMap<(String, String), Answer>,
    /// Each file that has been read, by its real path; `None` if the disk is not to be touched.
    on_disk: Option<HashMap<PathBuf, Answer>>,
    reach: Reach,
}

impl Library {
    pub fn on_disk(main: &Arc<SourceFile>, unsaved: &[Arc<SourceFile>], reach: &Reach) -> Library {
        let with_path = |file: &Arc<SourceFile>| {
            Some((reach.real_path(Path::new(file.name()))?, Ok(Arc::clone(file))))
        };
        Library {
            known: Vec::new(),
            answers: HashMap::new(),
            reach: reach.clone(),
            // Of two with one path, the first counts.
            on_disk: Some([main].into_iter().chain(unsaved).rev().filter_map(with_path).collect()),
        }
    }

    pub fn closed(main: &Arc<SourceFile>, mut known: Vec<Included>) -> Library {
        known
            .iter_mut()
            .filter(|it| it.file.name() == main.name())
            .for_each(|it| it.file = Arc::clone(main));
        let answer = |it: &Included| ((it.from.clone(), it.path.clone()), Ok(Arc::clone(&it.file)));
        // Of two answers to one question, the first counts.
        let answers = known.iter().rev().map(answer).collect();
        Library { known, answers, on_disk: None, reach: Reach::Nowhere }
    }

    fn read_from_disk(&mut self, from: &SourceFile, path: &str) -> Answer {
        let read = self.on_disk.as_mut().ok_or(IncludeError::NoDisk)?;
        let beside = Path::new(from.name()).with_file_name(path.replace('\\', "/"));
        // Files are known by their names, which have lost any bytes that were not UTF-8.
        let is_lost = beside
            .parent()
            .is_some_and(|folder| folder.to_string_lossy().contains(char::REPLACEMENT_CHARACTER));
        let Found { real_path: real, is_file, is_folder } =
            self.reach.find(&beside).map_err(|cause| match is_lost {
                true => IncludeError::FolderName,
                false => IncludeError::unreadable(cause),
            })?;
        let decode = || {
            let (name, bytes) = self.reach.read(&beside).map_err(|error| match error {
                Error::Read { cause, .. } => IncludeError::unreadable(cause),
                other => IncludeError::unreadable(other),
            })?;
            SourceFile::decode(name, &bytes).map(Arc::new).map_err(IncludeError::unreadable)
        };
        match read.get(&real) {
            Some(answer) => answer.clone(),
            None if path.ends_with('/') && is_folder => Ok(Arc::new(SourceFile::new(path, ""))),
            // Opening a pipe would wait for its other end.
            None if !is_file => Err(IncludeError::NotAFile),
            None => read.entry(real).or_insert_with(decode).clone(),
        }
    }
}

impl Includes for Library {
    fn read(&mut self, from: &SourceFile, path: &str) -> Answer {
        let question = (from.name().to_owned(), path.to_owned());
        if let Some(answer) = self.answers.get(&question) {
            return answer.clone();
        }
        let answer = self.read_from_disk(from, path);
        if let Ok(file) = &answer {
            let (from, path) = question.clone();
            self.known.push(Included { from, path, file: Arc::clone(file) });
        }
        self.answers.insert(question, answer.clone());
        answer
    }
}
