//! What the conformance cases miss, through the crate's public interface.

mod assembling;
mod diagnostics;
mod files;
mod running;

use std::sync::Arc;

use smalliron_assembler::Assembly;
use smalliron_iridium::asm::assemble;
use smalliron_source::{Diagnostics, SourceFile};

fn source(text: &str) -> Arc<SourceFile> {
    Arc::new(SourceFile::new("test.iasm", text))
}

fn build(text: &str) -> Result<Assembly, Diagnostics> {
    assemble(&source(text))
}

#[track_caller]
fn built(text: &str) -> Assembly {
    build(text).unwrap_or_else(|errors| panic!("{errors}"))
}
