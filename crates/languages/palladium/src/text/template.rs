//! Templates of `str.format`.

use super::{TextError, take_count, value_error};

/// Which argument a field shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FieldKey<'a> {
    Next,
    Number(usize),
    Name(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FormatPiece<'a> {
    Text(&'a str),
    /// The spec is as written, and may hold fields itself.
    Field {
        key: FieldKey<'a>,
        conversion: Option<char>,
        spec: &'a str,
    },
}

/// The piece that starts at byte `position`, and where the next one starts; `None` at the end.
pub fn format_piece(
    template: &str,
    position: usize,
) -> Result<Option<(FormatPiece<'_>, usize)>, TextError> {
    let mut rest = template.get(position..).unwrap_or("");
    let (piece, after) = match rest.as_bytes() {
        [] => return Ok(None),
        [b'{', b'{', ..] | [b'}', b'}', ..] => (FormatPiece::Text(&rest[..1]), &rest[2..]),
        [b'}', ..] => return value_error("single '}' encountered in format string"),
        [b'{', ..] => {
            rest = &rest[1..];
            (take_field(&mut rest)?, rest)
        }
        _ => {
            let (text, after) = rest.split_at(rest.find(['{', '}']).unwrap_or(rest.len()));
            (FormatPiece::Text(text), after)
        }
    };
    Ok(Some((piece, template.len() - after.len())))
}

/// Takes what follows a `{`, up to and with its `}`.
fn take_field<'a>(rest: &mut &'a str) -> Result<FormatPiece<'a>, TextError> {
    let Some(end) = closing_brace(rest) else {
        return value_error("expected '}' before end of format string");
    };
    let (head, spec) = rest[..end].split_once(':').unwrap_or((&rest[..end], ""));
    *rest = &rest[end + 1..];
    let (name, conversion) = match head.split_once('!') {
        None => (head, None),
        Some((name, "r")) => (name, Some('r')),
        Some((name, "s")) => (name, Some('s')),
        Some((_, other)) => {
            return value_error(format!("the conversion '!{other}' is not supported in Palladium"));
        }
    };
    Ok(FormatPiece::Field { key: field_key(name)?, conversion, spec })
}

fn closing_brace(text: &str) -> Option<usize> {
    let mut open = 1_usize;
    text.bytes().position(|c| {
        open = open + usize::from(c == b'{') - usize::from(c == b'}');
        open == 0
    })
}

fn field_key(name: &str) -> Result<FieldKey<'_>, TextError> {
    if name.contains('{') {
        return value_error("unexpected '{' in field name");
    }
    if name.contains(['.', '[']) {
        return value_error("attributes and indices in a field are not supported in Palladium");
    }
    let mut rest = name;
    Ok(match take_count(&mut rest)? {
        _ if !rest.is_empty() => FieldKey::Name(name),
        Some(number) => FieldKey::Number(number),
        None => FieldKey::Next,
    })
}
