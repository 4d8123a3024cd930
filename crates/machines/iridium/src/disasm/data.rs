//! The data, as strings where it reads as text and as bytes elsewhere.

use std::collections::BTreeSet;

use smalliron_source::characters::is_unprintable;

use super::{BYTES_PER_LINE, byte_operands};

/// Shorter runs of text that nothing prints are more likely to be numbers.
const SHORTEST_UNUSED_STRING: usize = 4;

pub fn label(offset: usize) -> String {
    format!("data_{offset}")
}

/// Writes directives for `data`, with a label at each offset in `printed`.
pub fn write(text: &mut String, data: &[u8], printed: &BTreeSet<usize>) {
    let starts: BTreeSet<usize> = printed.iter().copied().chain([0]).collect();
    let ends = starts.iter().copied().skip(1).chain([data.len()]);
    for (start, end) in starts.iter().copied().zip(ends) {
        let (mut written, mut offset) = (start, start);
        for piece in data[start..end].split_inclusive(|&byte| byte == 0) {
            if let Some(literal) = string_literal(piece, printed.contains(&offset)) {
                write_bytes(text, written, &data[written..offset], printed);
                *text += &format!("{}: .asciiz {literal}\n", label(offset));
                written = offset + piece.len();
            }
            offset += piece.len();
        }
        write_bytes(text, written, &data[written..end], printed);
    }
}

fn write_bytes(text: &mut String, offset: usize, bytes: &[u8], printed: &BTreeSet<usize>) {
    if !bytes.is_empty() && printed.contains(&offset) {
        *text += &format!("{}:\n", label(offset));
    }
    for row in bytes.chunks(BYTES_PER_LINE) {
        *text += &format!("    .bytes{}\n", byte_operands(row));
    }
}

/// The string that gives these bytes, if they end in a zero and are best shown as one.
fn string_literal(piece: &[u8], is_printed: bool) -> Option<String> {
    let string = str::from_utf8(piece.strip_suffix(&[0])?).ok()?;
    let is_odd = |it: char| is_unprintable(it) && !matches!(it, '\n' | '\t' | '\r');
    if !is_printed && (string.len() < SHORTEST_UNUSED_STRING || string.contains(is_odd)) {
        return None;
    }
    let mut literal = String::from('"');
    for character in string.chars() {
        match character {
            '\n' | '\t' | '\r' | '\\' | '"' => literal.extend(character.escape_default()),
            _ if is_odd(character) => {
                literal.extend(character.to_string().bytes().map(|byte| format!("\\x{byte:02x}")));
            }
            _ => literal.push(character),
        }
    }
    Some(literal + "\"")
}
