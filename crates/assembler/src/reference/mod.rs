//! What an editor needs to know of a machine's assembly, or of a language.
//!
//! Both give an [`Index`] of a program. A language makes its own. A machine only describes its
//! assembly in a [`Reference`], from which the index is made in one way for all.

mod assembly;
mod index;
mod line;
mod suggest;
mod words;

pub use self::assembly::index;
pub use self::index::{Index, Mark, Meaning, Page, Place, Symbol};
pub use self::line::{Role, Word};
pub use self::suggest::Suggestion;
pub use self::words::{Look, Piece};

/// What there is to say about a machine's assembly, beyond its [`Syntax`](crate::preprocess::Syntax).
#[derive(Clone, Debug)]
pub struct Reference {
    /// Its instructions, directives, registers and other keywords.
    pub words: Vec<Entry>,
    /// What its words are made of.
    pub is_in_word: fn(char) -> bool,
    /// What part a word plays in its line.
    pub role: fn(Word) -> Role,
    /// What is written before the name of a symbol of that kind, where it is used.
    pub signs: &'static [(Kind, &'static str)],
    /// Mnemonics, each with a string that it may well be given.
    pub texts: Vec<(&'static str, String)>,
    /// The label at which every program starts.
    pub entry_label: Option<&'static str>,
}

impl Default for Reference {
    fn default() -> Reference {
        Reference {
            words: Vec::new(),
            is_in_word: smalliron_source::characters::is_in_word,
            role: |word| word.usual_role(),
            signs: &[],
            texts: Vec::new(),
            entry_label: None,
        }
    }
}

/// What a word or a symbol is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Kind {
    Instruction,
    Directive,
    Register,
    Keyword,
    Label,
    Constant,
    Macro,
    Function,
    Method,
    Parameter,
    Variable,
    Field,
    Struct,
    Class,
    File,
}

/// A word that a machine or a language defines.
#[derive(Clone, Debug)]
pub struct Entry {
    /// As it is usually written.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Each way to write it, and what that does, in Markdown.
    pub forms: Vec<(String, String)>,
}

impl Entry {
    /// A word with one form, which starts with its name.
    pub fn new(kind: Kind, usage: impl Into<String>, summary: impl Into<String>) -> Entry {
        let usage = usage.into();
        let name = usage.split([' ', ':', '(']).next().unwrap_or_default().into();
        Entry { name, kind, forms: vec![(usage, summary.into())] }
    }

    /// A reserved word that needs no explaining.
    pub fn keyword(name: &str) -> Entry {
        Entry { name: name.into(), kind: Kind::Keyword, forms: Vec::new() }
    }

    /// A row of an instruction table, whose opcode is written as the manual does.
    pub fn instruction(usage: String, summary: &str, opcode: &str) -> Entry {
        Entry::new(Kind::Instruction, usage, format!("{summary} (opcode `{opcode}`)"))
    }
}
