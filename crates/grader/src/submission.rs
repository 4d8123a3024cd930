//! Reading what a student has handed in, and nothing else.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use smalliron_vm::is_source_name;
use smalliron_vm::source::is_text;

use crate::{Error, Failure, text};

const MOST_ENTRIES: usize = 1000;
/// A folder may hold this many times what one file may.
const FILES_WORTH: u64 = 8;
const SEVERAL_STUDENTS: &str = "if each is a submission of its own, write `/*` after the folder";

/// A file, or a folder of them, to be graded.
#[derive(Clone, Debug)]
pub struct Submission {
    /// What reports call it: its path, without the folders that all submissions are in.
    pub name: String,
    /// Where it is.
    pub path: PathBuf,
}

/// A submission's files by their paths, and the one to build.
pub struct Handed {
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    pub main: PathBuf,
    /// Whether it came as a file, not a folder.
    pub is_lone: bool,
}

impl Handed {
    /// Gives that suffix to a lone text whose own does not say what it is.
    pub fn assume_suffix(&mut self, suffix: &str) {
        let is_unnamed = |bytes: &Vec<u8>| self.is_lone && !is_source(&self.main) && is_text(bytes);
        if self.files.get(&self.main).is_some_and(is_unnamed) {
            self.main.set_extension(suffix);
            let files = std::mem::take(&mut self.files).into_values();
            self.files = files.map(|bytes| (self.main.clone(), bytes)).collect();
        }
    }
}

impl Submission {
    /// The submissions at these paths, in order of name. Each must exist.
    pub fn at(paths: &[PathBuf]) -> Result<Vec<Submission>, Error> {
        // With a `/` at its end, a link would be followed.
        let mut paths: Vec<PathBuf> = paths.iter().map(|it| it.components().collect()).collect();
        paths.sort();
        paths.dedup();
        for path in &paths {
            path.symlink_metadata().map_err(|cause| Error::unreadable(path, cause))?;
        }
        let names = text::short_names(&paths);
        Ok(names.into_iter().zip(paths).map(|(name, path)| Submission { name, path }).collect())
    }
}

/// A lone file is taken to be `main`, whatever its name. No file may have more than `size` bytes.
pub fn read(path: &Path, main: Option<&str>, size: u64) -> Result<Handed, Failure> {
    let kind = path.symlink_metadata().map_err(unreadable)?.file_type();
    if kind.is_dir() {
        let mut folder = Folder { size, ..Folder::default() };
        folder.read(path, Path::new(""))?;
        return folder.into_handed(main);
    }
    if !kind.is_file() {
        return Err(Failure::new("the submission is a link or a device, not a file or a folder"));
    }
    let own_name = path.file_name().unwrap_or_default().to_string_lossy();
    let main = PathBuf::from(main.unwrap_or(&own_name));
    let bytes =
        read_up_to(path, size).map_err(unreadable)?.ok_or_else(|| too_large(&main, size))?;
    Ok(Handed { files: [(main.clone(), bytes)].into(), main, is_lone: true })
}

fn read_up_to(path: &Path, size: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(size.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= size).then_some(bytes))
}

fn unreadable(cause: io::Error) -> Failure {
    Failure::new(format!("the submission cannot be read: {}", cause.kind()))
}

fn too_large(file: &Path, size: u64) -> Failure {
    Failure::new(format!("{} is larger than the limit of {size} bytes", file.display()))
}

fn is_source(path: &Path) -> bool {
    is_source_name(&path.to_string_lossy())
}

#[derive(Default)]
struct Folder {
    size: u64,
    /// `None` for one that is too large, which matters only if it is needed.
    files: BTreeMap<PathBuf, Option<Vec<u8>>>,
    entries: usize,
    bytes: u64,
}

impl Folder {
    /// Leaves out links, devices, and what is hidden or an archiver's litter.
    fn read(&mut self, path: &Path, within: &Path) -> Result<(), Failure> {
        let most_bytes = self.size.saturating_mul(FILES_WORTH);
        for entry in fs::read_dir(path).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let (name, kind) = (entry.file_name(), entry.file_type().map_err(unreadable)?);
            self.entries += 1;
            let is_litter = name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX";
            if kind.is_file() && !is_litter {
                let bytes = read_up_to(&entry.path(), self.size).map_err(unreadable)?;
                self.bytes += bytes.as_ref().map_or(0, |it| it.len() as u64);
                self.files.insert(within.join(&name), bytes);
            }
            // One message serves both, since the order of a folder's entries decides which is hit.
            if self.entries > MOST_ENTRIES || self.bytes > most_bytes {
                return Err(Failure::new(format!(
                    "the folder holds more than {MOST_ENTRIES} files or {most_bytes} bytes"
                )));
            }
            if kind.is_dir() && !is_litter {
                self.read(&entry.path(), &within.join(name))?;
            }
        }
        Ok(())
    }

    fn into_handed(mut self, main: Option<&str>) -> Result<Handed, Failure> {
        self.unwrap(main);
        let main = main.map_or_else(|| self.likely_main(), |name| Ok(name.into()))?;
        self.rename_lone_source(&main);
        match self.files.get(&main) {
            None => return Err(Failure::new(format!("there is no file {}", main.display()))),
            Some(None) => return Err(too_large(&main, self.size)),
            Some(Some(_)) => {}
        }
        let files = self.files.into_iter().filter_map(|(path, bytes)| Some((path, bytes?)));
        Ok(Handed { files: files.collect(), main, is_lone: false })
    }

    /// A folder's only source is taken to be `main`, as it would be without the folder.
    fn rename_lone_source(&mut self, main: &Path) {
        let sources: Vec<_> = self.files.keys().filter(|it| is_source(it)).cloned().collect();
        if let [only] = &sources[..]
            && only.extension() == main.extension()
            && let Some(bytes) = self.files.remove(only)
        {
            self.files.insert(main.into(), bytes);
        }
    }

    /// An archive often holds one folder with all the sources in it, and perhaps notes beside that.
    fn unwrap(&mut self, main: Option<&str>) {
        let matters =
            |path: &&PathBuf| is_source(path) || main.is_some_and(|it| path.ends_with(it));
        while main.is_none_or(|main| !self.files.contains_key(Path::new(main)))
            && let Some(top) =
                self.files.keys().find(matters).and_then(|it| it.iter().next()).map(PathBuf::from)
            && self.files.keys().filter(matters).all(|path| path.starts_with(&top) && *path != top)
        {
            let files =
                std::mem::take(&mut self.files).into_iter().filter(|it| it.0.starts_with(&top));
            self.files = files.map(|(path, it)| (path.iter().skip(1).collect(), it)).collect();
        }
    }

    /// The only source at the top, or the one named `main`.
    fn likely_main(&self) -> Result<PathBuf, Failure> {
        let at_top = self.files.keys().filter(|path| path.iter().count() == 1);
        let sources: Vec<_> = at_top.filter(|path| is_source(path)).collect();
        let is_named = |path: &&&PathBuf| path.file_stem().is_some_and(|stem| stem == "main");
        match (&sources[..], &sources.iter().filter(is_named).collect::<Vec<_>>()[..]) {
            ([], _) if self.files.keys().any(|path| is_source(path)) => {
                Err(Failure::new("the sources are in several inner folders, and none at the top")
                    .with_detail(SEVERAL_STUDENTS))
            }
            ([], _) => Err(Failure::new("the folder holds no source")),
            ([only], _) | (_, &[only]) => Ok(only.to_path_buf()),
            _ => Err(Failure::new("the folder holds several sources, and none is named `main`")
                .with_detail(SEVERAL_STUDENTS)),
        }
    }
}
