//! What a suite puts, or expects, in memory.

use serde::Deserialize;

use super::Format;
use crate::diff::escaped;

const FORMS: &str = "expected bytes in hex such as \"41 07\", { text = \"...\" }, or numbers such as \
                     { i32 = [1, 2] } with i8, i16, i32, i64, f32 or f64";
/// How many items are shown before a difference, and in all.
const SHOWN: (usize, usize) = (4, 16);

/// Bytes, and how they were written.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct Contents {
    pub bytes: Vec<u8>,
    notation: Notation,
}

#[derive(Clone, Copy, Debug)]
enum Notation {
    Hex,
    Text,
    Numbers { format: Format, has_sign: bool },
}

impl TryFrom<toml::Value> for Contents {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Contents, String> {
        use toml::Value::{Array, String, Table};
        let only_entry = match &value {
            String(hex) => return Ok(Contents::hex(parse_hex(hex).ok_or(FORMS)?)),
            Table(table) if table.len() == 1 => table.iter().next(),
            _ => None,
        };
        match only_entry.map(|(key, value)| (key.as_str(), Format::named(key), value)) {
            Some(("text", _, String(text))) => {
                Ok(Contents { bytes: text.clone().into(), notation: Notation::Text })
            }
            Some((_, Some(format), Array(numbers))) => Contents::numbers(format, numbers),
            Some((_, Some(format), one)) => Contents::numbers(format, std::slice::from_ref(one)),
            _ => Err(FORMS.into()),
        }
    }
}

fn parse_hex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let pairs = text.split_whitespace().flat_map(|word| word.as_bytes().chunks(2));
    pairs.map(|pair| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8)).collect()
}

impl Contents {
    pub fn hex(bytes: Vec<u8>) -> Contents {
        Contents { bytes, notation: Notation::Hex }
    }

    fn numbers(format: Format, numbers: &[toml::Value]) -> Result<Contents, String> {
        let mut bytes = Vec::new();
        for (index, number) in numbers.iter().enumerate() {
            let bits = match *number {
                toml::Value::Integer(number) => format.encode_integer(number.into()),
                toml::Value::Float(number) if format.is_float => format.encode_float(number),
                _ => None,
            };
            let misfit = || format!("item {} is not a number of that kind and size", index + 1);
            bytes.extend(format.to_bytes(bits.ok_or_else(misfit)?));
        }
        let has_sign = numbers.iter().any(|it| it.as_integer().is_some_and(i64::is_negative));
        Ok(Contents { bytes, notation: Notation::Numbers { format, has_sign } })
    }

    /// Two lines that show where other bytes first differ from these, if they do.
    pub fn difference(&self, got: &[u8]) -> Option<String> {
        if got == self.bytes {
            return None;
        }
        let size = match self.notation {
            Notation::Numbers { format, .. } => format.bytes(),
            _ => 1,
        };
        let same = self.bytes.iter().zip(got).take_while(|(a, b)| a == b).count();
        let start = (same / size).saturating_sub(SHOWN.0) * size;
        let show = |bytes: &[u8]| {
            let end = bytes.len().min(start + SHOWN.1 * size);
            let before = if start > 0 { "... " } else { "" };
            let after = if end < bytes.len() { " ..." } else { "" };
            format!("{before}{}{after}", self.show(&bytes[start..end]))
        };
        let (wanted, got) = (show(&self.bytes), show(got));
        Some(format!("expected {wanted}\n     got {got}\nthe first difference is at byte {same}"))
    }

    fn show(&self, bytes: &[u8]) -> String {
        let items: Vec<String> = match self.notation {
            Notation::Text => return format!("\"{}\"", escaped(bytes)),
            Notation::Hex => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
            Notation::Numbers { format, has_sign } => {
                let show = |item| format.show(Format::read(item), has_sign);
                bytes.chunks(format.bytes()).map(show).collect()
            }
        };
        items.join(" ")
    }
}
