use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Image, Language, Options, Toolchain, preprocess};
use smalliron_source::{Diagnostics, SourceFile, is_text};

use crate::includes::Library;
use crate::program::Parts;
use crate::{Error, Included, MACHINES, Program, Reach, detect, machine_named};

/// The largest file that is read.
pub const MOST_FILE_BYTES: u64 = smalliron_source::MAX_SOURCE_BYTES as u64;

/// Makes [`Program`]s for a chosen machine, or with options.
///
/// ```
/// # use smalliron_vm::Loader;
/// let loader = Loader::new().option("memory", "64K").option("device", "timer");
/// let program = loader.source("idle.iasm", "again: jmp again")?;
/// assert_eq!(program.start()?.memory().size(), 65536);
/// # Ok::<(), smalliron_vm::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Loader {
    machine: Option<&'static dyn Toolchain>,
    options: Options,
    included: Vec<Included>,
    unsaved: Vec<Arc<SourceFile>>,
    reach: Reach,
}

impl Loader {
    /// A loader that tells the machine from each file's name and content.
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Takes every file to be for this machine: one of [`MACHINES`], or your own.
    #[must_use]
    pub fn machine(self, machine: &'static dyn Toolchain) -> Loader {
        Loader { machine: Some(machine), ..self }
    }

    /// Adds one of the machine's options, named as on the command line but without the dashes.
    #[must_use]
    pub fn option(mut self, name: &str, value: impl ToString) -> Loader {
        self.options.push(name, value.to_string());
        self
    }

    /// Gives sources these files to include, when they are not read from the disk themselves.
    #[must_use]
    pub fn including(self, included: Vec<Included>) -> Loader {
        Loader { included, ..self }
    }

    /// Has sources include these texts, each named by its path, in place of what the disk holds.
    #[must_use]
    pub fn unsaved(self, unsaved: Vec<Arc<SourceFile>>) -> Loader {
        Loader { unsaved, ..self }
    }

    /// Limits the files that are read, included ones too.
    #[must_use]
    pub fn reach(self, reach: Reach) -> Loader {
        Loader { reach, ..self }
    }

    /// As [`read_file`], within the loader's reach.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<(String, Vec<u8>), Error> {
        self.reach.read(path.as_ref())
    }

    /// Reads a file, which may be a source or a binary.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        let (name, bytes) = self.read(path)?;
        self.bytes(&name, bytes)
    }

    /// Takes the content of a file, which may be a source or a binary. What a source includes is
    /// read from beside `name`.
    pub fn bytes(&self, name: &str, bytes: Vec<u8>) -> Result<Program, Error> {
        if detect::is_source(self.machines(), name, &bytes, &self.options) {
            self.build(SourceFile::decode(name, &bytes)?, |main| self.library(main))
        } else {
            self.binary(name, bytes)
        }
    }

    /// Reads a file that is known to be a source, whatever its name.
    pub fn source_file(&self, path: impl AsRef<Path>) -> Result<Program, Error> {
        let (name, bytes) = self.read(path)?;
        let unasked = Options::default();
        let has_header = self.machines().iter().any(|machine| machine.recognises(&bytes, &unasked));
        // A source can begin with the very letters that a header does.
        if has_header && !is_text(&bytes) {
            return Err(Error::NotASource(name));
        }
        self.build(SourceFile::decode(name, &bytes)?, |main| self.library(main))
    }

    /// Builds a source without touching the disk. The name is for diagnostics, and tells the
    /// language or hints at the machine.
    pub fn source(&self, name: &str, text: &str) -> Result<Program, Error> {
        self.build(SourceFile::new(name, text), |main| Library::closed(main, self.included.clone()))
    }

    /// Opens a binary.
    pub fn binary(&self, name: &str, bytes: Vec<u8>) -> Result<Program, Error> {
        let machine = detect::machine_of_binary(self.machines(), name, &bytes, &self.options)?;
        self.check_options(machine)?;
        let image = machine.open(&bytes, &self.options).map_err(|why| Error::refused(name, why))?;
        let labels = image.labels();
        let debug = DebugInfo::new(Vec::new(), labels.iter().map(|(name, at)| (&**name, *at)));
        let assembly = Assembly { bytes, debug, warnings: Diagnostics::default() };
        Ok(self.parts(name, machine, assembly, image).into())
    }

    fn library(&self, main: &Arc<SourceFile>) -> Library {
        Library::on_disk(main, &self.unsaved, &self.reach)
    }

    fn parts(
        &self,
        name: &str,
        machine: &'static dyn Toolchain,
        assembly: Assembly,
        image: Box<dyn Image>,
    ) -> Parts {
        let (options, (source, translation, included)) = (self.options.clone(), Default::default());
        Parts {
            name: name.into(),
            machine,
            assembly,
            image,
            options,
            source,
            translation,
            expansion: None,
            included,
        }
    }

    fn build(
        &self,
        source: SourceFile,
        library: impl FnOnce(&Arc<SourceFile>) -> Library,
    ) -> Result<Program, Error> {
        let source = Arc::new(source);
        let parts = match detect::language_of(source.name()) {
            Some(language) => self.compile(language, &source, library(&source))?,
            None => self.assemble(&source, library(&source))?,
        };
        Ok(Parts { name: source.name().into(), source: Some(source), ..parts }.into())
    }

    fn compile(
        &self,
        language: &dyn Language,
        source: &Arc<SourceFile>,
        mut library: Library,
    ) -> Result<Parts, Error> {
        let machine = machine_named(language.machine())?;
        if self.machine.is_some_and(|asked| asked.about().name != language.machine()) {
            return Err(Error::OtherMachine {
                file: source.name().into(),
                machine: machine.about().title,
            });
        }
        language
            .check_options(&self.options)
            .map_err(|why| Error::refused(source.name(), why.into()))?;
        let translation = language.compile(source, &mut library).map_err(Error::Source)?;
        let text = Arc::new(SourceFile::new(
            format!("{} (as assembly)", source.name()),
            &translation.assembly,
        ));
        let mut parts = self.assemble_for(machine, &text)?;
        parts.assembly.debug = translation.debug_info(&parts.assembly.debug);
        parts.assembly.warnings = translation.warnings;
        Ok(Parts { translation: Some(text), included: library.known, ..parts })
    }

    /// A source is for the likeliest machine that builds it. If none does, its mistakes are those
    /// that the likeliest finds, of which any that it is named for comes first.
    fn assemble(&self, source: &Arc<SourceFile>, mut library: Library) -> Result<Parts, Error> {
        let suspects = detect::machines_of_source(self.machines(), source, &mut library);
        let attempts =
            suspects.into_iter().map(|it| (it, self.expand_for(it.machine, source, &mut library)));
        let (built, mut refused): (Vec<_>, Vec<_>) = attempts.partition(|(_, it)| it.is_ok());
        if built.is_empty() {
            detect::check_name(source.name())?;
            refused.sort_by_key(|(suspect, _)| !suspect.has_usual_suffix(source.name()));
        }
        let (suspects, mut results): (Vec<_>, Vec<_>) =
            if built.is_empty() { refused } else { built }.into_iter().unzip();
        // In doubt between two dialects, either one's diagnostic still points at the mistake.
        if results[0].is_ok() || !suspects[0].has_evidence() {
            detect::check_certain(source.name(), &suspects)?;
        }
        results.swap_remove(0)
    }

    /// Assembles what a person wrote, which may need the preprocessor.
    fn expand_for(
        &self,
        machine: &'static dyn Toolchain,
        source: &Arc<SourceFile>,
        library: &mut Library,
    ) -> Result<Parts, Error> {
        self.check_options(machine)?;
        let expansion = preprocess::expand(source, machine, library).map_err(Error::Source)?;
        let Some(expansion) = expansion else { return self.assemble_for(machine, source) };
        let built = expansion.build(machine, &self.options);
        let (assembly, image) = built.map_err(|why| Error::refused(source.name(), why))?;
        // The library has also read what other machines took for an include.
        let included = library.known.iter().filter(|it| expansion.includes(&it.file));
        Ok(Parts {
            included: included.cloned().collect(),
            expansion: Some(expansion),
            ..self.parts(source.name(), machine, assembly, image)
        })
    }

    fn assemble_for(
        &self,
        machine: &'static dyn Toolchain,
        source: &Arc<SourceFile>,
    ) -> Result<Parts, Error> {
        self.check_options(machine)?;
        let built = machine.build(source, &self.options);
        let (assembly, image) = built.map_err(|why| Error::refused(source.name(), why))?;
        Ok(self.parts(source.name(), machine, assembly, image))
    }

    fn machines(&self) -> &[&'static dyn Toolchain] {
        self.machine.as_ref().map_or(MACHINES, std::slice::from_ref)
    }

    fn check_options(&self, machine: &dyn Toolchain) -> Result<(), Error> {
        let about = machine.about();
        let is_foreign = |name: &&str| about.options.iter().all(|option| option.name != *name);
        match self.options.names().find(is_foreign) {
            Some(name) => Err(Error::ForeignOption { option: name.into(), machine: about.title }),
            None => Ok(()),
        }
    }
}

/// Reads a file of up to [`MOST_FILE_BYTES`], and gives its name for messages and its content.
pub fn read_file(path: &Path) -> Result<(String, Vec<u8>), Error> {
    read_opened(path.display().to_string(), File::open(path))
}

pub(crate) fn read_opened(
    name: String,
    file: io::Result<File>,
) -> Result<(String, Vec<u8>), Error> {
    let failed = |cause| Error::Read { file: name.clone(), cause };
    let file = file.map_err(failed)?;
    let stated = file.metadata().map_err(failed)?.len();
    let mut bytes = Vec::new();
    if stated <= MOST_FILE_BYTES {
        // A pipe or a device states no length.
        file.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    }
    if stated.max(bytes.len() as u64) > MOST_FILE_BYTES {
        return Err(Error::TooLarge(name));
    }
    Ok((name, bytes))
}
