//! The assembly, as an editor explains it.

use smalliron_assembler::reference::{Entry, Kind, Reference, Role, Word};

use crate::asm::is_plain_name;
use crate::isa::FORMS;
use crate::rom::ENTRY_LABEL;

const KEYWORDS: [(Kind, &str, &str); 12] = [
    (Kind::Register, "A", "The 32-bit accumulator"),
    (Kind::Register, "X", "An index, and the argument of a syscall"),
    (Kind::Register, "Y", "An index"),
    (Kind::Directive, ".db lit ...", "Data of 1 byte an item"),
    (Kind::Directive, ".dw lit ...", "Data of 2 bytes an item"),
    (Kind::Directive, ".dd lit ...", "Data of 4 bytes an item"),
    (Kind::Directive, ".define NAME token", "NAME stands for that token, in the whole file"),
    (Kind::Directive, ".macro NAME", "NAME stands for the lines up to `.endmacro`"),
    (Kind::Directive, ".endmacro", "Ends the body of a macro"),
    (Kind::Directive, ".repeat COUNT", "The lines up to `.endrepeat`, COUNT times"),
    (Kind::Directive, ".endrepeat", "Ends the body of a repeat"),
    (
        Kind::Directive,
        ".romheader lit ...",
        "Those 16 bytes are the header, and `_START` is optional",
    ),
];

pub fn reference() -> Reference {
    let instructions = (FORMS.iter())
        .map(|it| Entry::instruction(it.usage(), it.summary, &format!("{:02X}", it.opcode)));
    let keywords = KEYWORDS.map(|(kind, usage, summary)| Entry::new(kind, usage, summary));
    Reference {
        words: instructions.chain(keywords).collect(),
        is_in_word: |it| !matches!(it, ';' | '"' | '\'' | '\0'),
        role,
        entry_label: Some(ENTRY_LABEL),
        ..Reference::default()
    }
}

/// What a word is hardly depends on where it stands.
fn role(word: Word) -> Role {
    let (name, has_colon) = word.text.strip_suffix(':').map_or((word.text, false), |it| (it, true));
    let is_number = matches!(name.trim_start_matches('$').get(..2), Some("0x" | "0d"));
    match word.previous() {
        _ if !is_plain_name(name) && is_number => Role::Number,
        _ if !is_plain_name(name) && has_colon => Role::Nothing,
        ".define" if is_plain_name(name) => Role::Defines(Kind::Constant),
        ".macro" if is_plain_name(name) => Role::Defines(Kind::Macro),
        _ if has_colon => Role::Defines(Kind::Label),
        _ => Role::Head,
    }
}
