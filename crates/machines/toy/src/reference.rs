//! The assembly, as an editor explains it.

use smalliron_assembler::reference::Reference;

pub fn reference() -> Reference {
    Reference::default()
}
