//! B32 as the tools see it.

use std::sync::Arc;

use smalliron_assembler::preprocess::Syntax;
use smalliron_assembler::reference::Reference;
use smalliron_assembler::{
    About, Assembly, DebugInfo, Image, Options, Refusal, Snippet, Toolchain,
};
use smalliron_core::{Run, Runner, SharedCode};
use smalliron_source::{Diagnostics, SourceFile};

use crate::format::Executable;
use crate::isa::FORMS;
use crate::setup::{OPTIONS, Setup};
use crate::{B32, B32Isa, asm, disasm};

/// Builds, opens and boots B32 programs.
#[derive(Clone, Copy, Debug)]
pub struct B32Toolchain;

impl Toolchain for B32Toolchain {
    fn about(&self) -> &'static About {
        &About {
            name: "b32",
            title: "B32",
            source_suffixes: &["asm"],
            binary_suffixes: &["B32"],
            options: OPTIONS,
            least_program: "Start:\n END Start",
        }
    }

    fn recognises(&self, file: &[u8], _: &Options) -> bool {
        Executable::parse(file).is_ok()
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
        let assembly = asm::assemble(source, Setup::parse(options)?.origin)?;
        let image = self.open(&assembly.bytes, options)?;
        Ok((assembly, image))
    }

    fn open(&self, file: &[u8], options: &Options) -> Result<Box<dyn Image>, Refusal> {
        let second_screen = Setup::parse(options)?.second_screen;
        let program = Executable::parse(file).map_err(Refusal::binary)?;
        let code = SharedCode::new(B32Isa, Arc::clone(&program.image), program.origin.into());
        Ok(Box::new(Opened { program, code, second_screen }))
    }
}

struct Opened {
    program: Executable,
    code: SharedCode<B32Isa>,
    second_screen: Option<u16>,
}

impl Image for Opened {
    fn boot(&self) -> Result<Box<dyn Run>, Refusal> {
        let machine = B32::boot(&self.program, &self.code, self.second_screen);
        Ok(Box::new(Runner::new(machine.map_err(Refusal::binary)?)))
    }

    fn assemble_snippet(
        &self,
        source: &Arc<SourceFile>,
        address: u64,
        known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        asm::assemble_snippet(source, address as u16, self.program.origin, known)
    }

    fn disassemble(&self, _: &[u8]) -> String {
        disasm::disassemble(&self.program)
    }
}
