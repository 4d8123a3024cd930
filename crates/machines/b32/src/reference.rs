//! The assembly, as an editor explains it.

use smalliron_assembler::reference::{Entry, Kind, Look, Piece, Reference, Role, Word};

use crate::isa::{FORMS, Form, Operand};

const KEYWORDS: [(Kind, &str, &str); 4] = [
    (Kind::Directive, ".org $2000", "Sets the origin, before any label or byte"),
    (Kind::Directive, ".byte 1, $FF", "Emits those bytes"),
    (Kind::Directive, ".end word", "Ends the source with that entry address, and emits nothing"),
    (Kind::Register, "X", "The 16-bit address of a store"),
];

pub fn reference() -> Reference {
    let instructions = (FORMS.iter())
        .map(|it| Entry::instruction(it.usage(), it.summary, &format!("{:02X}", it.opcode)));
    let keywords = KEYWORDS.map(|(kind, usage, summary)| Entry::new(kind, usage, summary));
    Reference { words: instructions.chain(keywords).collect(), role, ..Reference::default() }
}

fn role(word: Word) -> Role {
    let (statement, form) = (word.statement(), Form::named(word.text));
    let holds_several = !word.is_indented && statement.len() == word.before.len();
    let is_name = word.text.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let is_alone = holds_several && word.before.is_empty() && word.after.is_empty();
    let is_whole_instruction = form.is_some_and(|it| it.operand == Operand::Nothing);
    match statement {
        [first, ..] if first.look != Look::Word => Role::Comment,
        [first, operands @ ..] if !holds_several && is_complete(first, operands) => Role::Comment,
        _ if word.is_numeric => Role::Number,
        [] if is_name && word.following() == ":" => Role::Defines(Kind::Label),
        [] if is_name && is_alone && !is_whole_instruction => Role::LabelOrMacro,
        [] => Role::Head,
        _ if word.previous() == "," && word.text.eq_ignore_ascii_case("X") => Role::Operand,
        _ if word.previous() == "#" || word.previous().eq_ignore_ascii_case("END") => Role::Name,
        [first, ..] if form.is_some() && Form::named(first.text).is_some() => Role::Head,
        _ => Role::Name,
    }
}

/// Whether they are a whole instruction, so that whatever follows is a remark.
fn is_complete(mnemonic: &Piece, operands: &[Piece]) -> bool {
    Form::named(mnemonic.text).is_some_and(|form| {
        form.operand == Operand::Nothing || operands.iter().any(|it| it.look == Look::Word)
    })
}
