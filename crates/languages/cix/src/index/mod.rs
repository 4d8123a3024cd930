//! What editors are told about a program.
//!
//! `files` makes one list of words, with both branches of every conditional and no macro expanded,
//! so that each name stays where it was written. `declarations` finds what they declare, passing
//! over whatever it does not understand, and `uses` ties every other name to that.

mod cursor;
mod declarations;
mod files;
mod uses;

use std::sync::Arc;

use smalliron_assembler::reference::{Entry, Index, Place};
use smalliron_assembler::{Includes, Language};
use smalliron_source::SourceFile;

use crate::Cix;
use crate::tokens::{KEYWORDS, Kind};

/// A token, and where it stands.
struct Word {
    kind: Kind,
    at: Place,
    starts_line: bool,
    /// The symbol of the macro that it names.
    as_macro: Option<usize>,
    /// Whether that macro stands for a type.
    is_type_macro: bool,
}

impl Word {
    fn sign(&self) -> &'static str {
        if let Kind::Fixed(sign) = self.kind { sign } else { "" }
    }

    fn name(&self) -> Option<&str> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }
}

pub fn index(main: &Arc<SourceFile>, includes: &mut dyn Includes) -> Index {
    let vocabulary = KEYWORDS.iter().copied().map(Entry::keyword).collect();
    let mut index = Index { vocabulary, ..Index::default() };
    let text = files::read(main, includes, &mut index);
    let names = declarations::find(&text.code, &mut index);
    uses::resolve(&text, &names, &mut index);
    if let Some(&main) = Cix.entry_function().and_then(|name| names.globals.get(name)) {
        index.symbols[main].fixed = Some("the program starts there");
    }
    index
}
