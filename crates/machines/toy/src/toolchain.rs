//! Toy Assembly as the tools see it.

use std::sync::Arc;

use smalliron_assembler::preprocess::Syntax;
use smalliron_assembler::reference::Reference;
use smalliron_assembler::{
    About, Assembly, DebugInfo, Image, Options, Refusal, Snippet, Toolchain, Unloadable,
};
use smalliron_core::{Run, Runner, SharedCode};
use smalliron_source::{Diagnostics, SourceFile};

use crate::isa::FORMS;
use crate::rom::{Header, Rom};
use crate::setup::{OPTIONS, Setup};
use crate::{LoadError, Toy, ToyIsa, asm, disasm};

/// Builds, opens and boots Toy Assembly programs.
#[derive(Clone, Copy, Debug)]
pub struct ToyToolchain;

impl Toolchain for ToyToolchain {
    fn about(&self) -> &'static About {
        &About {
            name: "toy",
            title: "Toy Assembly",
            source_suffixes: &["toy", "txt"],
            binary_suffixes: &["rom"],
            options: OPTIONS,
            least_program: "_START:\nBRK",
        }
    }

    fn recognises(&self, file: &[u8], _: &Options) -> bool {
        Header::check(file).is_ok()
    }

    fn reference(&self) -> Reference {
        crate::reference::reference()
    }

    fn mnemonics(&self) -> Vec<&'static str> {
        FORMS.iter().map(|form| form.mnemonic).collect()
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
        let setup = Setup::parse(options)?;
        let assembly = asm::assemble(source, setup.assemble)?;
        let image = open(&assembly.bytes, setup).unwrap_or_else(|cause| {
            Box::new(Unloadable { cause, disassemble: disassemble_as_data })
        });
        Ok((assembly, image))
    }

    fn open(&self, file: &[u8], options: &Options) -> Result<Box<dyn Image>, Refusal> {
        open(file, Setup::parse(options)?).map_err(Refusal::binary)
    }
}

fn open(file: &[u8], setup: Setup) -> Result<Box<dyn Image>, LoadError> {
    let isa = ToyIsa { rom: Rom::load(file)?, nop_delay: setup.nop_delay };
    let code = SharedCode::new(isa, Arc::default(), 0);
    Ok(Box::new(Opened { code, stack_size: setup.stack_size }))
}

struct Opened {
    code: SharedCode<ToyIsa>,
    stack_size: u16,
}

impl Image for Opened {
    fn boot(&self) -> Result<Box<dyn Run>, Refusal> {
        Ok(Box::new(Runner::new(Toy::boot(&self.code, self.stack_size))))
    }

    fn assemble_snippet(
        &self,
        source: &Arc<SourceFile>,
        address: u64,
        known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        asm::assemble_snippet(source, address as u16, known)
    }

    fn disassemble(&self, _: &[u8]) -> String {
        disasm::disassemble(&self.code.isa().rom)
    }

    fn labels(&self) -> Vec<(String, u64)> {
        self.code.isa().rom.labels()
    }
}

/// With no entry point to start from, all of it is data.
fn disassemble_as_data(file: &[u8]) -> String {
    let header = Header { entry: 0, has_records: false };
    disasm::disassemble(&Rom { header, file: file.into() })
}
