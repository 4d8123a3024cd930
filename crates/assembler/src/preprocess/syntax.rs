//! What the preprocessor must know of a machine's assembly.

use std::borrow::Cow;

/// The few facts in which assemblies differ. The default suits one with `;` comments, `"` strings,
/// decimal numbers and labels written `name:`.
#[derive(Clone, Copy, Debug)]
pub struct Syntax {
    /// What starts a comment that ends with its line.
    pub comments: &'static [&'static str],
    /// The kinds of string.
    pub quotes: &'static [Quote],
    /// What may begin a number besides `0x` and `0b`, and the radix of the digits after it.
    pub number_prefixes: &'static [(&'static str, u32)],
    /// Whether letter case matters in labels, and so in constants and parameters.
    pub names_have_case: bool,
    /// Whether it matters in mnemonics, and so in directives and the names of macros.
    pub keywords_have_case: bool,
    /// Whether `.macro` is left to the machine's own assembler.
    pub has_own_macros: bool,
    /// Whether a word means something among operands, as a register does, so that nothing can be
    /// named after it.
    pub is_reserved: fn(&str) -> bool,
    /// Whether the assembler reads nothing after this line.
    pub ends_source: fn(&str) -> bool,
    /// How a constant's value is written where its name stands; `None` if the word is something
    /// else there.
    pub spell: fn(Slot, i128) -> Option<String>,
}

/// One kind of string.
#[derive(Clone, Copy, Debug)]
pub struct Quote {
    /// What stands on both sides.
    pub mark: char,
    /// Whether a backslash takes the next character with it.
    pub has_escapes: bool,
    /// Whether it may hold line breaks.
    pub spans_lines: bool,
}

/// Where a constant's name stands in a line.
#[derive(Clone, Copy, Debug)]
pub struct Slot<'a> {
    /// The mnemonic or directive that comes before it; empty if there is none.
    pub head: &'a str,
    /// All the line before the name.
    pub before: &'a str,
    /// The name.
    pub name: &'a str,
    /// All the line after it.
    pub after: &'a str,
}

impl Quote {
    /// `"..."` on one line, with escapes.
    pub const DOUBLE: Quote = Quote { mark: '"', has_escapes: true, spans_lines: false };
}

impl Default for Syntax {
    fn default() -> Syntax {
        Syntax {
            comments: &[";"],
            quotes: &[Quote::DOUBLE],
            number_prefixes: &[],
            names_have_case: true,
            keywords_have_case: false,
            has_own_macros: false,
            is_reserved: |_| false,
            ends_source: |_| false,
            spell: |slot, value| (!slot.head.is_empty()).then(|| value.to_string()),
        }
    }
}

impl Syntax {
    /// The same for all spellings of one label, constant or parameter.
    pub fn name_key<'a>(&self, name: &'a str) -> Cow<'a, str> {
        folded(name, self.names_have_case)
    }

    /// The same for all spellings of one mnemonic or macro.
    pub fn keyword_key<'a>(&self, keyword: &'a str) -> Cow<'a, str> {
        folded(keyword, self.keywords_have_case)
    }
}

fn folded(word: &str, has_case: bool) -> Cow<'_, str> {
    if has_case { word.into() } else { word.to_uppercase().into() }
}
