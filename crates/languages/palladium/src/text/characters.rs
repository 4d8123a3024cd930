//! Which characters are blank, and which `repr` escapes.

use std::fmt::Write;

/// Whether `isspace`, `split` and `strip` take `c` for white space.
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\x1c'..='\x1f')
}

/// Appends the inside of `repr(text)`, for the given kind of quote.
pub fn write_escaped(out: &mut String, text: &str, quote: char) {
    for c in text.chars() {
        match c {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            '\0'..='\x1f' | '\x7f'..='\u{a0}' | '\u{ad}' => {
                let _ = write!(out, "\\x{:02x}", u32::from(c));
            }
            _ if c == '\\' || c == quote => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
}
