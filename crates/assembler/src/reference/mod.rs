//! What an editor needs to know of a machine's assembly, or of a language.

/// What there is to say about a machine's assembly.
#[derive(Clone, Debug, Default)]
pub struct Reference {}
