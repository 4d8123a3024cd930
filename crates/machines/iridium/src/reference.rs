//! The assembly, as an editor explains it.

use smalliron_assembler::reference::{Entry, Kind, Reference, Role, Word};

use crate::isa::{ALIASES, Form, REGISTERS};

const DIRECTIVES: [(&str, &str); 7] = [
    (".data", "Tells the reader that data follows"),
    (".code", "Tells the reader that code follows"),
    (".asciiz 'text'", "A data item: the string and a zero byte. It needs a label"),
    (".integer #n", "A data item: 4 bytes, little-endian. It needs a label"),
    (".bytes #n #n ...", "A data item: one or more bytes"),
    (".inst #n", "An instruction as a 32-bit number, with the opcode in the top byte"),
    (".header #n #n ...", "Writes those bytes over the start of the finished file"),
];

pub fn reference() -> Reference {
    let instructions = spellings().map(|(name, it)| {
        Entry::instruction(it.usage_as(name), it.summary, &it.opcode.to_string())
    });
    let registers = (0..REGISTERS).map(|number| {
        let summary =
            format!("The integer `r{number}` or the float `f{number}`, as the mnemonic says");
        Entry::new(Kind::Register, format!("${number}"), summary)
    });
    let directives = DIRECTIVES.map(|(usage, summary)| Entry::new(Kind::Directive, usage, summary));
    Reference {
        words: instructions.chain(registers).chain(directives).collect(),
        role,
        signs: &[(Kind::Label, "@"), (Kind::Constant, "#")],
        ..Reference::default()
    }
}

/// Each form, under each of its names.
fn spellings() -> impl Iterator<Item = (&'static str, &'static Form)> {
    let aliases = ALIASES.iter().filter_map(|&(alias, opcode)| Some((alias, Form::of(opcode)?)));
    Form::all().map(|form| (form.mnemonic, form)).chain(aliases)
}

/// A statement may start anywhere in a line, and a label may be any word.
fn role(word: Word) -> Role {
    let is_mnemonic = || spellings().any(|(name, _)| name.eq_ignore_ascii_case(word.text));
    match (word.previous(), word.following()) {
        ("@", _) => Role::Name,
        _ if word.text.starts_with('$') => Role::Operand,
        (_, ":") if !word.text.starts_with('.') => Role::Defines(Kind::Label),
        _ if word.is_numeric => Role::Number,
        ("#" | "-" | "$", _) => Role::Name,
        _ if word.statement().is_empty() || word.text.starts_with('.') || is_mnemonic() => {
            Role::Head
        }
        _ => Role::Name,
    }
}
