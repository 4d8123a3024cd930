//! The files that a source includes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use smalliron_assembler::Includes;
use smalliron_source::SourceFile;

use crate::Reach;
use crate::reach::Found;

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

/// Answers from a list, and from the disk if it may. The list grows by what is read.
pub(crate) struct Library {
    pub known: Vec<Included>,
    /// Each file that has been read, by its real path; `None` if the disk is not to be touched.
    on_disk: Option<Vec<(PathBuf, Arc<SourceFile>)>>,
    reach: Reach,
}

impl Library {
    pub fn on_disk(main: &Arc<SourceFile>, unsaved: &[Arc<SourceFile>], reach: &Reach) -> Library {
        let with_path = |file: &Arc<SourceFile>| {
            Some((reach.find(Path::new(file.name())).ok()?.real_path, Arc::clone(file)))
        };
        Library {
            known: Vec::new(),
            reach: reach.clone(),
            on_disk: Some([main].into_iter().chain(unsaved).filter_map(with_path).collect()),
        }
    }

    pub fn closed(main: &Arc<SourceFile>, mut known: Vec<Included>) -> Library {
        known
            .iter_mut()
            .filter(|it| it.file.name() == main.name())
            .for_each(|it| it.file = Arc::clone(main));
        Library { known, on_disk: None, reach: Reach::Nowhere }
    }
}

impl Includes for Library {
    fn read(&mut self, from: &SourceFile, path: &str) -> Result<Arc<SourceFile>, String> {
        if let Some(known) = self.known.iter().find(|it| it.from == from.name() && it.path == path)
        {
            return Ok(Arc::clone(&known.file));
        }
        let read = self
            .on_disk
            .as_mut()
            .ok_or("only a program that is read from a file can include others")?;
        let beside = Path::new(from.name()).with_file_name(path.replace('\\', "/"));
        let Found { real_path: real, is_file, is_folder } =
            self.reach.find(&beside).map_err(|cause| cause.to_string())?;
        let file = match read.iter().find(|(its, _)| *its == real) {
            Some((_, file)) => Arc::clone(file),
            None if path.ends_with('/') && is_folder => Arc::new(SourceFile::new(path, "")),
            // Opening a pipe would wait for its other end.
            None if !is_file => return Err("it is not a regular file".into()),
            None => {
                let (name, bytes) = self.reach.read(&beside).map_err(|error| error.to_string())?;
                let file = SourceFile::decode(name, &bytes).map_err(|error| error.to_string())?;
                Arc::clone(&read.push_mut((real, Arc::new(file))).1)
            }
        };
        self.known.push(Included {
            from: from.name().into(),
            path: path.into(),
            file: Arc::clone(&file),
        });
        Ok(file)
    }
}
