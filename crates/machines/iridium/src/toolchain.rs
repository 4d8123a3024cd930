//! Iridium as the tools see it.

use std::sync::Arc;

use smalliron_assembler::preprocess::Syntax;
use smalliron_assembler::reference::Reference;
use smalliron_assembler::{
    About, Assembly, DebugInfo, Image, OptionError, OptionSpec, Options, Refusal, Snippet, Stage,
    Toolchain, Unloadable, parse_size,
};
use smalliron_core::{Run, Runner, SharedCode};
use smalliron_source::{Diagnostics, SourceFile};

use crate::bytecode::Bytecode;
use crate::isa::Form;
use crate::layout::FIRST_HEAP_SIZE;
use crate::meaning::Setup;
use crate::runtime::Runtime;
use crate::{Iridium, IridiumIsa, asm, disasm};

const DEFAULT_HEAP_LIMIT: u64 = 64 << 20;
const MOST_HEAP_LIMIT: u64 = 1 << 31;

/// Builds, opens and boots Iridium programs.
#[derive(Clone, Copy, Debug, Default)]
pub struct IridiumToolchain {
    /// What finishes the instructions on values. Without one, they fault.
    pub runtime: Option<&'static dyn Runtime>,
}

impl Toolchain for IridiumToolchain {
    fn about(&self) -> &'static About {
        &About {
            name: "iridium",
            title: "Iridium",
            source_suffixes: &["iasm", "asm"],
            binary_suffixes: &["irb"],
            options: &[
                OptionSpec {
                    name: "memory",
                    value_name: Some("SIZE"),
                    stage: Stage::Run,
                    help: "the most that the heap may grow to, from 2K to 2G (default 64M)",
                },
                OptionSpec {
                    name: "stress",
                    value_name: None,
                    stage: Stage::Run,
                    help: "test the runtime: collect garbage very often, and work in tiny pieces",
                },
            ],
            least_program: "hlt",
        }
    }

    fn recognises(&self, file: &[u8], _: &Options) -> bool {
        Bytecode::parse(file).is_ok()
    }

    fn reference(&self) -> Reference {
        crate::reference::reference()
    }

    fn mnemonics(&self) -> Vec<&'static str> {
        Form::all().map(|form| form.mnemonic).collect()
    }

    fn resemblance(&self, line: &str) -> u32 {
        asm::resemblance(line)
    }

    fn syntax(&self) -> Syntax {
        asm::syntax()
    }

    fn build(
        &self,
        source: &Arc<SourceFile>,
        options: &Options,
    ) -> Result<(Assembly, Box<dyn Image>), Refusal> {
        let assembly = asm::assemble(source)?;
        let setup = self.setup(options)?;
        let image = match Bytecode::parse(&assembly.bytes) {
            Ok(bytecode) => Opened::image(bytecode, setup),
            Err(cause) => {
                let source = Arc::clone(source);
                Box::new(Unloadable { cause, disassemble: move |_: &[u8]| source.text().into() })
            }
        };
        Ok((assembly, image))
    }

    fn open(&self, file: &[u8], options: &Options) -> Result<Box<dyn Image>, Refusal> {
        let setup = self.setup(options)?;
        Ok(Opened::image(Bytecode::parse(file).map_err(Refusal::binary)?, setup))
    }
}

impl IridiumToolchain {
    fn setup(&self, options: &Options) -> Result<Setup, OptionError> {
        Ok(Setup {
            heap_limit: heap_limit(options)?,
            runtime: self.runtime,
            stress: options.has("stress"),
        })
    }
}

fn heap_limit(options: &Options) -> Result<u64, OptionError> {
    let limit = options.get("memory", |text| match parse_size(text) {
        Ok(size) if !(FIRST_HEAP_SIZE..=MOST_HEAP_LIMIT).contains(&size) => {
            Err("the limit of Iridium's heap is from 2K to 2G".into())
        }
        size => size.map_err(|error| error.to_string()),
    })?;
    Ok(limit.unwrap_or(DEFAULT_HEAP_LIMIT))
}

struct Opened(SharedCode<IridiumIsa>);

impl Opened {
    fn image(bytecode: Bytecode, setup: Setup) -> Box<dyn Image> {
        Box::new(Opened(SharedCode::new(IridiumIsa::new(bytecode, setup), Arc::default(), 0)))
    }
}

impl Image for Opened {
    fn boot(&self) -> Result<Box<dyn Run>, Refusal> {
        Ok(Box::new(Runner::new(Iridium::boot(&self.0))))
    }

    fn assemble_snippet(
        &self,
        source: &Arc<SourceFile>,
        address: u64,
        known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        asm::assemble_snippet(source, address, known, &self.0.isa().bytecode)
    }

    fn disassemble(&self, _: &[u8]) -> String {
        disasm::disassemble(&self.0.isa().bytecode)
    }

    fn warnings(&self) -> Vec<String> {
        let stripped = self.0.isa().bytecode.missing_data().map(|bytes| {
            format!(
                "this file is stripped: its {bytes} bytes of data were left out, as the original \
                 assembler does, and its jumps may miss their labels; rebuild it from its source"
            )
        });
        stripped.into_iter().collect()
    }
}
