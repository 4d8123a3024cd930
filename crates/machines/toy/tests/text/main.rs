//! What the conformance cases do not reach: wording, limits, and input of any kind.

mod diagnostics;
mod disassembling;
mod limits;
mod running;

use std::sync::Arc;

use smalliron_assembler::{Assembly, Image, Options, Refusal, Toolchain};
use smalliron_source::SourceFile;
use smalliron_toy::ToyToolchain;

fn build(text: &str, given: &[(&str, &str)]) -> Result<(Assembly, Box<dyn Image>), Refusal> {
    let mut options = Options::default();
    given.iter().for_each(|&(name, value)| options.push(name, value));
    ToyToolchain.build(&Arc::new(SourceFile::new("test.toy", text)), &options)
}
