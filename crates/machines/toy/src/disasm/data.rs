//! Bytes as the operands of `.db`.

const NUMBERS_PER_LINE: usize = 8;
const CHARACTERS_PER_LINE: usize = 64;
/// Fewer characters than this in a row are more likely numbers.
const SHORTEST_TEXT: usize = 3;

fn is_text(byte: &u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\n' | b'\t')
}

pub fn numbers(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:#04X}")).collect::<Vec<_>>().join(" ")
}

/// One string if the bytes can be one, and otherwise numbers.
pub fn items(bytes: &[u8]) -> String {
    let (quote, text) = bytes.strip_suffix(&[0]).map_or(('\'', bytes), |text| ('"', text));
    if !text.iter().all(is_text) {
        return numbers(bytes);
    }
    let spell = |&byte: &u8| match char::from(byte) {
        other @ ('"' | '\'') if other != quote => other.to_string(),
        character => character.escape_default().to_string(),
    };
    format!("{quote}{}{quote}", text.iter().map(spell).collect::<String>())
}

/// The operands of each line that the bytes take, after their offset.
pub fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, String)> {
    let text_at = |at: usize| {
        bytes[at..].iter().take(CHARACTERS_PER_LINE).take_while(|it| is_text(it)).count()
    };
    let mut next = 0;
    std::iter::from_fn(move || {
        let start = Some(next).filter(|&start| start < bytes.len())?;
        if let length @ SHORTEST_TEXT.. = text_at(start) {
            next += length + usize::from(bytes.get(start + length) == Some(&0));
            return Some((start, items(&bytes[start..next])));
        }
        let most = bytes.len().min(start + NUMBERS_PER_LINE);
        next = (start..most).find(|&at| text_at(at) >= SHORTEST_TEXT).unwrap_or(most);
        Some((start, numbers(&bytes[start..next])))
    })
}
