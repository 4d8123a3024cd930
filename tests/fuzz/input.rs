//! How a fuzzer's bytes become files and options.
//!
//! ```text
//! --memory=64K            any number of options, a line each
//! the main file
//! ␜lib.iasm               in a source, the byte 0x1C and a name begin a file to include
//! ```

use std::sync::Arc;

use smalliron_vm::assembler::parse_size;
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Error, Included, Loader, Program, Reach, Toolchain};

pub const NEXT_FILE: u8 = 0x1C;
/// Not a machine's option: it names the main file, and so its language.
pub const FILE_OPTION: &str = "file";
/// A program may ask for gigabytes and then fill them, which is slow but no fault.
pub const MOST_MEMORY: u64 = 1 << 20;

pub struct Input<'a> {
    pub options: Vec<(&'a str, &'a str)>,
    pub body: &'a [u8],
}

impl<'a> Input<'a> {
    pub fn parse(mut body: &'a [u8]) -> Input<'a> {
        let mut options = Vec::new();
        while let Some((line, rest)) = body.strip_prefix(b"--").and_then(first_line) {
            options.push(line.split_once('=').unwrap_or((line, "")));
            body = rest;
        }
        Input { options, body }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let lines = self.options.iter().map(|(name, value)| format!("--{name}={value}\n"));
        [lines.collect::<String>().as_bytes(), self.body].concat()
    }

    pub fn file(&self) -> Option<&'a str> {
        self.options.iter().find(|(name, _)| *name == FILE_OPTION).map(|&(_, value)| value)
    }

    /// A loader with the options, which gives little memory and reaches no file.
    pub fn loader(&self, machine: &'static dyn Toolchain) -> Loader {
        let is_modest = |size| !parse_size(size).is_ok_and(|it| it > MOST_MEMORY);
        let mut options = self.options.clone();
        options.retain(|&(name, it)| name != FILE_OPTION && (name != "memory" || is_modest(it)));
        let mut loader = Loader::new().machine(machine).reach(Reach::Nowhere);
        let takes_memory = machine.about().options.iter().any(|option| option.name == "memory");
        if takes_memory && options.iter().all(|(name, _)| *name != "memory") {
            loader = loader.option("memory", MOST_MEMORY);
        }
        options.iter().fold(loader, |loader, (name, value)| loader.option(name, value))
    }

    pub fn main_source(&self, name: &str) -> Result<Arc<SourceFile>, Error> {
        let main = self.body.split(|&byte| byte == NEXT_FILE).next().unwrap_or_default();
        Ok(SourceFile::decode(name, main)?.into())
    }

    /// Builds the body as sources, each of which can include any of them.
    pub fn build(&self, machine: &'static dyn Toolchain, name: &str) -> Result<Program, Error> {
        const MOST_FILES: usize = 8;
        let main = self.main_source(name)?;
        let mut files = vec![Arc::clone(&main)];
        let others = self.body.split(|&byte| byte == NEXT_FILE).skip(1).take(MOST_FILES);
        for (name, bytes) in others.filter_map(first_line) {
            files.push(SourceFile::decode(name, bytes)?.into());
        }
        let included = files.iter().flat_map(|from| {
            files.iter().map(|file| Included {
                from: from.name().into(),
                path: file.name().into(),
                file: Arc::clone(file),
            })
        });
        self.loader(machine).including(included.collect()).source(name, main.text())
    }
}

fn first_line(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let end = bytes.iter().position(|&byte| byte == b'\n')?;
    Some((str::from_utf8(&bytes[..end]).ok()?, &bytes[end + 1..]))
}
