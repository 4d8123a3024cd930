//! IronArc as the tools see it.

use std::ops::Range;
use std::sync::Arc;

use smalliron_assembler::preprocess::Syntax;
use smalliron_assembler::reference::Reference;
use smalliron_assembler::{
    About, Assembly, DebugInfo, Image, Options, Refusal, Snippet, Toolchain, Unloadable,
};
use smalliron_core::{Mount, Run, Runner, SharedCode};
use smalliron_source::{Diagnostics, SourceFile};

use crate::devices::choice::DeviceChoice;
use crate::format::{ASSEMBLER_FIELD, ENTRY_FIELD, Executable, Format, FormatError, MAGIC};
use crate::isa::FORMS;
use crate::setup::{OPTIONS, Setup};
use crate::{IronArc, IronArcIsa, asm, disasm};

/// Builds, opens and boots IronArc programs.
#[derive(Clone, Copy, Debug)]
pub struct IronArcToolchain;

/// An image that is too large for the memory, or too near its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the image of {length} bytes does not fit at address {load_address:#x} in a memory of \
     {memory} bytes; see --memory and --load-address"
)]
pub struct DoesNotFit {
    /// The image's size.
    pub length: usize,
    /// Where it was to go.
    pub load_address: u64,
    /// The memory's size.
    pub memory: u64,
}

impl Toolchain for IronArcToolchain {
    fn about(&self) -> &'static About {
        &About {
            name: "ironarc",
            title: "IronArc",
            source_suffixes: &["iasm"],
            binary_suffixes: &["iexe", "ifb"],
            options: OPTIONS,
            least_program: "end",
        }
    }

    fn recognises(&self, file: &[u8], options: &Options) -> bool {
        let any_file_will_do = options.get("format", str::parse) == Ok(Some(Format::Raw));
        // A file without a header passes only if every byte of it decodes.
        any_file_will_do || Executable::parse(file, None).is_ok()
    }

    fn mount_of_device(&self, device: &str) -> Option<Mount> {
        DeviceChoice::parse(device).ok()?.mount()
    }

    fn reference(&self) -> Reference {
        crate::reference::reference()
    }

    fn mnemonics(&self) -> Vec<&'static str> {
        FORMS.iter().map(|form| form.mnemonic).collect()
    }

    fn makers_mark(&self, file: &[u8]) -> Range<usize> {
        if file.starts_with(MAGIC) { ASSEMBLER_FIELD..ENTRY_FIELD } else { 0..0 }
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
        let mut setup = Setup::parse(options)?;
        // A file without a header does not always show its format.
        setup.assemble.format = Some(asm::chosen_format(source, &setup.assemble));
        let assembly = asm::assemble(source, &setup.assemble)?;
        let image = open(&assembly.bytes, setup).unwrap_or_else(|cause| {
            Box::new(Unloadable { cause, disassemble: disassemble_as_raw })
        });
        Ok((assembly, image))
    }

    fn open(&self, file: &[u8], options: &Options) -> Result<Box<dyn Image>, Refusal> {
        open(file, Setup::parse(options)?).map_err(Refusal::binary)
    }
}

fn open(file: &[u8], mut setup: Setup) -> Result<Box<dyn Image>, FormatError> {
    let executable = Executable::parse(file, setup.assemble.format)?;
    // It reaches nothing of the host's, so a program need only name one of its calls to get it.
    if names_device(&executable.image, b"Process") {
        setup.devices.push(DeviceChoice::Process);
    }
    let addresses = executable.strings.iter().map(|offset| offset.wrapping_add(setup.load_address));
    let isa = IronArcIsa { family: executable.format.family(), strings: addresses.collect() };
    let code = SharedCode::new(isa, Arc::clone(&executable.image), setup.load_address);
    Ok(Box::new(Opened { executable, code, setup }))
}

fn names_device(image: &[u8], device: &[u8]) -> bool {
    let name_before = |end: usize| Some(&image[end.checked_sub(device.len())?..end]);
    let mut names = memchr::memmem::find_iter(image, b"::").filter_map(name_before);
    names.any(|name| name.eq_ignore_ascii_case(device))
}

fn disassemble_as_raw(file: &[u8]) -> String {
    let raw = Executable::parse(file, Some(Format::Raw));
    raw.map(|raw| disasm::disassemble(file, &raw)).unwrap_or_default()
}

struct Opened {
    executable: Executable,
    code: SharedCode<IronArcIsa>,
    setup: Setup,
}

impl Image for Opened {
    fn boot(&self) -> Result<Box<dyn Run>, Refusal> {
        let Setup { load_address, memory, .. } = self.setup;
        let too_large = DoesNotFit { length: self.executable.image.len(), load_address, memory };
        let machine = IronArc::boot(&self.executable, &self.code, &self.setup);
        Ok(Box::new(Runner::new(machine.ok_or_else(|| Refusal::binary(too_large))?)))
    }

    fn assemble_snippet(
        &self,
        source: &Arc<SourceFile>,
        address: u64,
        known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        asm::assemble_snippet(source, address, self.setup.load_address, known)
    }

    fn mounts(&self) -> Vec<Mount> {
        self.setup.mounts()
    }

    fn disassemble(&self, file: &[u8]) -> String {
        disasm::disassemble(file, &self.executable)
    }
}
