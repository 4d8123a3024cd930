//! All that the tools need from a machine.

use std::ops::Range;
use std::sync::Arc;

use smalliron_core::{Mount, Run};
use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span};

use crate::preprocess::Syntax;
use crate::reference::Reference;
use crate::{Assembly, DebugInfo, OptionError, OptionSpec, Options};

/// One kind of machine: its names, its options, and how its files are built and opened.
pub trait Toolchain: Sync {
    /// What it is called, and what it takes.
    fn about(&self) -> &'static About;

    /// Whether the file is certainly one of its binaries, as a whole valid header shows.
    fn recognises(&self, file: &[u8], options: &Options) -> bool;

    /// The bytes of one of its binaries that only say which assembler made it.
    fn makers_mark(&self, _file: &[u8]) -> Range<usize> {
        0..0
    }

    /// How much one line of some source looks like this machine's assembly: 0 for not at all, 1 if
    /// it starts with one of its mnemonics or directives, 2 if it has operands that are written its
    /// way too. This tells machines apart when a source has mistakes.
    fn resemblance(&self, _line: &str) -> u32 {
        0
    }

    /// The names of its instructions.
    fn mnemonics(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Its assembly, as an editor explains it.
    fn reference(&self) -> Reference {
        Reference::default()
    }

    /// What the [preprocessor](crate::preprocess) must know of its assembly.
    fn syntax(&self) -> Syntax {
        Syntax::default()
    }

    /// The host's file or folder that a device needs, given as after `--device`.
    fn mount_of_device(&self, _device: &str) -> Option<Mount> {
        None
    }

    /// Assembles a source, and opens the result. Any preprocessing has been done.
    fn build(
        &self,
        source: &Arc<SourceFile>,
        options: &Options,
    ) -> Result<(Assembly, Box<dyn Image>), Refusal>;

    /// Opens a binary.
    fn open(&self, file: &[u8], options: &Options) -> Result<Box<dyn Image>, Refusal>;
}

/// The fixed facts about a kind of machine.
#[derive(Debug)]
pub struct About {
    /// Its name after `--machine`.
    pub name: &'static str,
    /// Its name in prose.
    pub title: &'static str,
    /// How its sources' names end, without the dot. The first is the usual one.
    pub source_suffixes: &'static [&'static str],
    /// How its binaries' names end. The first is what `iron build` uses.
    pub binary_suffixes: &'static [&'static str],
    /// The options that it takes.
    pub options: &'static [OptionSpec],
    /// A source that only halts, for when a machine is wanted without a program.
    pub least_program: &'static str,
}

/// An opened binary, with its options. The machines that it boots share their compiled code.
pub trait Image: Send + Sync {
    /// A machine that waits at the program's first instruction.
    fn boot(&self) -> Result<Box<dyn Run>, Refusal>;

    /// What looks wrong in the binary, though it can be run.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    /// The labels that the binary itself holds, with their addresses.
    fn labels(&self) -> Vec<(String, u64)> {
        Vec::new()
    }

    /// The host's files and folders that its options lend to the program.
    fn mounts(&self) -> Vec<Mount> {
        Vec::new()
    }

    /// Assembles a line or so of code for a debugger, to lie at `address`. It may use the labels
    /// that are `known`, and needs none of what a whole program does.
    fn assemble_snippet(
        &self,
        source: &Arc<SourceFile>,
        _address: u64,
        _known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        let start = Location::new(source, Span::default());
        Err(Diagnostic::error(start, "this machine cannot assemble single lines").into())
    }

    /// A source that builds to `file`, the binary that this was opened from, with no options.
    fn disassemble(&self, file: &[u8]) -> String;
}

/// What a source builds to if it spells out bytes that the loader will not take.
pub struct Unloadable<E, D> {
    /// The loader's error.
    pub cause: E,
    /// As [`Image::disassemble`].
    pub disassemble: D,
}

impl<E, D> Image for Unloadable<E, D>
where
    E: std::error::Error + Clone + Send + Sync + 'static,
    D: Fn(&[u8]) -> String + Send + Sync,
{
    fn boot(&self) -> Result<Box<dyn Run>, Refusal> {
        Err(Refusal::binary(self.cause.clone()))
    }

    fn warnings(&self) -> Vec<String> {
        vec![format!("this makes a file that will not load: {}", self.cause)]
    }

    fn disassemble(&self, file: &[u8]) -> String {
        (self.disassemble)(file)
    }
}

/// A little code that belongs to no file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snippet {
    /// Its instructions, and then any data that they need.
    pub bytes: Vec<u8>,
    /// How many of the bytes are instructions.
    pub code_length: usize,
}

/// Why a toolchain will not take a file.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// The source has mistakes.
    #[error(transparent)]
    Source(#[from] Diagnostics),
    /// An option's value is wrong.
    #[error(transparent)]
    Option(#[from] OptionError),
    /// The binary is malformed, or does not fit the machine. The cause is the machine's own error.
    #[error(transparent)]
    Binary(Box<dyn std::error::Error + Send + Sync>),
}

impl Refusal {
    /// Refuses a binary.
    pub fn binary(cause: impl std::error::Error + Send + Sync + 'static) -> Refusal {
        Refusal::Binary(Box::new(cause))
    }
}
