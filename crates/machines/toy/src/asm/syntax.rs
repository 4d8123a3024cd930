//! What the preprocessor must know of this assembly.

use smalliron_assembler::preprocess::{Quote, Slot, Syntax};

use super::lexer::{ends_word, is_plain_name};

pub(crate) fn syntax() -> Syntax {
    const DOUBLE: Quote = Quote { spans_lines: true, ..Quote::DOUBLE };
    Syntax {
        quotes: &[DOUBLE, Quote { mark: '\'', ..DOUBLE }],
        number_prefixes: &[("0d", 10)],
        keywords_have_case: true,
        has_own_macros: true,
        is_reserved: |word| !is_plain_name(word),
        spell,
        ..Syntax::default()
    }
}

/// `NAME` is a literal and `$NAME` an address, but `NAME-2` is some other name. There is no minus
/// sign, so a negative value is written as its 32 bits.
fn spell(Slot { before, after, .. }: Slot, value: i128) -> Option<String> {
    let before = before.strip_suffix('$').unwrap_or(before);
    let is_whole_word =
        before.chars().next_back().is_none_or(ends_word) && after.starts_with(ends_word);
    let value = i32::try_from(value).map_or(value, |small| small.cast_unsigned().into());
    is_whole_word.then(|| format!("0d{value}"))
}
