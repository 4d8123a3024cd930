//! What the preprocessor must know of this assembly.

use smalliron_assembler::parse_digits;
use smalliron_assembler::preprocess::{Slot, Syntax};

use crate::isa::{Register, size_named};

pub(crate) fn syntax() -> Syntax {
    Syntax { comments: &["#", "//"], is_reserved, spell, ..Syntax::default() }
}

/// Whether a word cannot be a label.
pub(super) fn is_reserved(word: &str) -> bool {
    Register::named(word).is_some()
        || size_named(word).is_some()
        || ["globals", "strings"].iter().any(|part| word.eq_ignore_ascii_case(part))
}

/// Addresses and `.bytes` take only hex. Elsewhere, 16 hex digits could pass for an address.
fn spell(Slot { head, before, name, after }: Slot, value: i128) -> Option<String> {
    let ends_with = |text: &str, end: &str| {
        text.get(text.len().saturating_sub(end.len())..)
            .is_some_and(|it| it.eq_ignore_ascii_case(end))
    };
    let is_operand = !head.is_empty() || ends_with(before.trim_end(), "globals:");
    if !is_operand || head.eq_ignore_ascii_case(".format") || after.starts_with([':', '(']) {
        None
    } else if value < 0 {
        Some(value.to_string())
    } else if head.eq_ignore_ascii_case(".bytes") {
        let is_byte_already = name.len() == 2 && parse_digits(name, 16).is_ok();
        (!is_byte_already).then(|| format!("{value:02X}"))
    } else if before.ends_with('*') || ends_with(before, "mem:") {
        Some(format!("{value:#X}"))
    } else {
        Some(value.to_string())
    }
}
