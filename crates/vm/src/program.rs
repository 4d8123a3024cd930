use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use smalliron_assembler::preprocess::Expansion;
use smalliron_assembler::{Assembly, DebugInfo, Image, Language, Options, Snippet, Toolchain};
use smalliron_core::Mount;
use smalliron_source::characters::printable;
use smalliron_source::{Diagnostics, SourceFile};

use crate::{Error, Included, Loader, Vm, detect};

/// A built program. Clones are cheap, can go to other threads, and share compiled code.
#[derive(Clone)]
pub struct Program(Arc<Parts>);

pub(crate) struct Parts {
    pub name: String,
    pub machine: &'static dyn Toolchain,
    pub assembly: Assembly,
    pub image: Box<dyn Image>,
    pub options: Options,
    pub source: Option<Arc<SourceFile>>,
    /// What a compiler made of the source.
    pub translation: Option<Arc<SourceFile>>,
    /// What the preprocessor did.
    pub expansion: Option<Expansion>,
    pub included: Vec<Included>,
}

impl From<Parts> for Program {
    fn from(parts: Parts) -> Program {
        Program(Arc::new(parts))
    }
}

impl Program {
    /// Builds a source. For options, use a [`Loader`].
    pub fn from_source(name: &str, text: &str) -> Result<Program, Error> {
        Loader::new().source(name, text)
    }

    /// Reads a source or a binary. For options, use a [`Loader`].
    pub fn from_file(path: impl AsRef<Path>) -> Result<Program, Error> {
        Loader::new().file(path)
    }

    /// A new machine that waits at the first instruction.
    pub fn start(&self) -> Result<Vm, Error> {
        let run = self.0.image.boot().map_err(|refusal| Error::refused(self.name(), refusal))?;
        Ok(Vm::new(self.clone(), run))
    }

    /// The host's files and folders that its options name, which [`Files`](crate::Files) opens.
    pub fn mounts(&self) -> Vec<Mount> {
        self.0.image.mounts()
    }

    /// The name of the file that it came from.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The kind of machine that it is for.
    pub fn machine(&self) -> &'static dyn Toolchain {
        self.0.machine
    }

    /// The options that it was loaded with.
    pub fn options(&self) -> &Options {
        &self.0.options
    }

    /// Assembles a line or so of code to lie at `address`. It may use the program's labels and
    /// constants.
    pub fn assemble_snippet(
        &self,
        source: &Arc<SourceFile>,
        address: u64,
    ) -> Result<Snippet, Diagnostics> {
        let (image, known) = (&*self.0.image, self.debug_info());
        match &self.0.expansion {
            Some(expansion) => expansion.assemble_snippet(image, source, address, known),
            None => image.assemble_snippet(source, address, known),
        }
    }

    /// The value of a `.const` in its assembly.
    pub fn constant(&self, name: &str) -> Option<i128> {
        self.0.expansion.as_ref()?.constant(name)
    }

    /// The binary file.
    pub fn binary(&self) -> &[u8] {
        &self.0.assembly.bytes
    }

    /// What looked wrong in the source but did not stop the build.
    pub fn warnings(&self) -> &Diagnostics {
        &self.0.assembly.warnings
    }

    /// What looks wrong in the binary, though it can be run.
    pub fn binary_warnings(&self) -> Vec<String> {
        self.0.image.warnings()
    }

    /// The source, unless it came as a binary.
    pub fn source(&self) -> Option<&Arc<SourceFile>> {
        self.0.source.as_ref()
    }

    /// The other files that the source includes.
    pub fn included(&self) -> &[Included] {
        &self.0.included
    }

    /// The source and then those, each once.
    pub fn files(&self) -> Vec<&Arc<SourceFile>> {
        let all = self.source().into_iter().chain(self.included().iter().map(|it| &it.file));
        let mut seen = HashSet::new();
        all.filter(|file| seen.insert(Arc::as_ptr(file))).collect()
    }

    /// The paths of all the files that it needs: its own, those that it includes, and its devices'.
    pub fn paths(&self) -> Vec<PathBuf> {
        let included = self.included().iter().map(|it| it.file.name().into());
        let lent = self.mounts().into_iter().map(|mount| mount.path.into());
        [self.name().into()].into_iter().chain(included).chain(lent).collect()
    }

    /// The language that it was compiled from, unless it came as assembly or a binary.
    pub fn language(&self) -> Option<&'static dyn Language> {
        detect::language_of(self.source()?.name())
    }

    /// The program in its machine's assembly: what the compiler or the preprocessor wrote, or else
    /// the disassembly.
    pub fn to_assembly(&self) -> String {
        let text = self.0.translation.as_ref().or(self.0.expansion.as_ref().map(Expansion::file));
        text.map_or_else(|| self.disassemble(), |file| file.text().into())
    }

    /// The source beside the addresses and bytes that it became; empty if it came as a binary.
    /// Assembly of several files has each under its name.
    pub fn listing(&self) -> String {
        let assembly = &self.0.assembly;
        if self.included().is_empty() || self.language().is_some() {
            return self.source().map(|source| assembly.listing(source)).unwrap_or_default();
        }
        let files = self.files();
        let listings = assembly.listings(files.iter().map(|file| file.as_ref()));
        let headed = |(file, listing): (&Arc<SourceFile>, _)| {
            format!("{}:\n{listing}", printable(file.name()))
        };
        files.into_iter().zip(listings).map(headed).collect::<Vec<_>>().join("\n")
    }

    /// The labels and their values, a line each.
    pub fn symbols(&self) -> String {
        self.0.assembly.symbols()
    }

    /// Labels and source lines. A binary has at most labels.
    pub fn debug_info(&self) -> &DebugInfo {
        &self.0.assembly.debug
    }

    /// A source that builds to the same binary, with no options.
    pub fn disassemble(&self) -> String {
        self.0.image.disassemble(self.binary())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Program");
        fields.field("name", &self.name()).field("machine", &self.machine().about().name);
        fields.finish_non_exhaustive()
    }
}
