//! What the preprocessor must know of this assembly.

use smalliron_assembler::preprocess::{Quote, Slot, Syntax};
use smalliron_source::characters::is_blank;

use super::instruction::is_mnemonic;

pub(crate) fn syntax() -> Syntax {
    Syntax {
        quotes: &[Quote::DOUBLE, Quote { mark: '\'', has_escapes: false, spans_lines: true }],
        spell,
        ..Syntax::default()
    }
}

/// `#NAME` is a number and `$NAME` a register. A name without a mark is a number too.
fn spell(Slot { head, before, name, .. }: Slot, value: i128) -> Option<String> {
    match before.trim_end_matches(is_blank).chars().next_back() {
        Some('#' | '$' | '-') => Some(value.to_string()),
        Some('@') => None,
        _ => (!head.is_empty() && !is_mnemonic(name)).then(|| format!("#{value}")),
    }
}
