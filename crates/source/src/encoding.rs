//! Works out how a text was stored. Where the evidence conflicts, it refuses rather than guesses.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

use crate::characters::printable;

/// The largest source that is read, as stored: 1 GiB.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;
/// The most lines that a source may have.
pub const MAX_SOURCE_LINES: usize = 50_000_000;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
/// DOS and CP/M end a text with this.
const CTRL_Z: u8 = 0x1A;
/// How the files begin that people save or hand in by mistake for a plain text.
const DOCUMENTS: [(&[u8], &str); 3] = [
    (b"{\\rtf1", "rich text (RTF)"),
    (b"%PDF-", "a PDF"),
    (b"PK\x03\x04", "a ZIP archive or a word processor's document"),
];

/// A file that cannot be read as text, and the place where reading stopped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}:{line}:{column}: {cause}", printable(file))]
pub struct ReadError {
    /// The file's name.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column, from 1.
    pub column: usize,
    /// What is wrong there.
    pub cause: Unreadable,
}

/// Why a file cannot be read as text. Offsets count its stored bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Unreadable {
    #[error("the file has {0} bytes, and a source may have at most {MAX_SOURCE_BYTES}")]
    TooLarge(usize),
    #[error("a source may have at most {MAX_SOURCE_LINES} lines")]
    TooManyLines,
    #[error("the file is {0}, and a source must be plain text")]
    Document(&'static str),
    #[error("the file is UTF-32; save it as UTF-8")]
    Utf32,
    #[error("the file is UTF-16, but the character at offset {offset} is cut in half")]
    BrokenUtf16 { offset: usize },
    #[error(
        "the file looks like UTF-8, but byte {byte:#04X} at offset {offset} is not; \
         convert the file to UTF-8, or type that character again"
    )]
    BrokenUtf8 { byte: u8, offset: usize },
    #[error(
        "the file is not UTF-8, UTF-16 or Windows-1252 text (byte {byte:#04X} at offset \
         {offset}); if it is a source, save it as UTF-8"
    )]
    UnknownEncoding { byte: u8, offset: usize },
}

pub(crate) struct Failure {
    /// What was read up to the trouble, which gives its line and column.
    pub text_before: String,
    pub cause: Unreadable,
}

/// Whether `bytes` look like a text, even one that cannot be read, rather than a binary.
pub fn is_text(bytes: &[u8]) -> bool {
    const SAMPLE_BYTES: usize = 1 << 16;
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let text: String = match Units::of(sample) {
        Units::Bytes => String::from_utf8_lossy(sample).into_owned(),
        Units::Utf16(order) => order.utf16(sample).map(|c| c.unwrap_or('\u{FFFD}')).collect(),
        Units::Utf32 => return true,
    };
    let text = without_markers(&text);
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    // A stray escape in a comment is allowed; one random byte in ten is a control character.
    !text.contains('\0') && controls * 50 <= text.len()
}

/// What kind of document a file is, if it is one that people mistake for a plain text.
pub fn kind_of_document(bytes: &[u8]) -> Option<&'static str> {
    DOCUMENTS.iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, kind)| *kind)
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Failure> {
    let at_start = |cause| Failure { text_before: String::new(), cause };
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(at_start(Unreadable::TooLarge(bytes.len())));
    }
    if let Some(kind) = kind_of_document(bytes) {
        return Err(at_start(Unreadable::Document(kind)));
    }
    match Units::of(bytes) {
        Units::Bytes => decode_bytes(bytes),
        Units::Utf16(order) => decode_utf16(bytes, order).map(Cow::Owned),
        Units::Utf32 => Err(at_start(Unreadable::Utf32)),
    }
}

/// Drops a leading byte order mark and a Ctrl-Z that only line ends follow.
pub(crate) fn without_markers(text: &str) -> &str {
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    let ctrl_z = char::from(CTRL_Z);
    let body = text.trim_end_matches([ctrl_z, '\r', '\n']).len();
    text[body..].find(ctrl_z).map_or(text, |offset| &text[..body + offset])
}

/// The units that a text is stored in.
enum Units {
    Bytes,
    Utf16(ByteOrder),
    Utf32,
}

impl Units {
    fn of(bytes: &[u8]) -> Units {
        match *bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Units::Utf32,
            [0xFF, 0xFE, ..] => Units::Utf16(ByteOrder::Little),
            [0xFE, 0xFF, ..] => Units::Utf16(ByteOrder::Big),
            _ if bytes.starts_with(UTF8_MARK) || !bytes.contains(&0) => Units::Bytes,
            _ => Units::without_mark(bytes),
        }
    }

    /// Every source holds ASCII, which the wide encodings pad with zeros in a telling way.
    fn without_mark(bytes: &[u8]) -> Units {
        let (quads, _) = bytes.as_chunks::<4>();
        let is_padded =
            |quad: &&[u8; 4]| matches!(**quad, [c, 0, 0, 0] | [0, 0, 0, c] if is_plain(c.into()));
        if quads.iter().filter(is_padded).count() * 4 > quads.len() * 3 {
            return Units::Utf32;
        }
        let plain_units = |order: ByteOrder| order.units(bytes).filter(|&u| is_plain(u)).count();
        let (little, big) = (plain_units(ByteOrder::Little), plain_units(ByteOrder::Big));
        let (order, plain) =
            if little >= big { (ByteOrder::Little, little) } else { (ByteOrder::Big, big) };
        // Comments in another script may outnumber the ASCII; then the line ends give it away.
        let has_lines = plain >= 2 && order.units(bytes).any(|unit| matches!(unit, 0x0A | 0x0D));
        if plain * 4 > bytes.len() || has_lines { Units::Utf16(order) } else { Units::Bytes }
    }
}

fn is_plain(unit: u16) -> bool {
    matches!(unit, 0x09 | 0x0A | 0x0D | 0x20..=0x7E)
}

#[derive(Clone, Copy)]
enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        bytes.as_chunks().0.iter().map(move |&pair| match self {
            ByteOrder::Little => u16::from_le_bytes(pair),
            ByteOrder::Big => u16::from_be_bytes(pair),
        })
    }

    /// The characters, with `None` for half of a surrogate pair.
    fn utf16(self, bytes: &[u8]) -> impl Iterator<Item = Option<char>> {
        char::decode_utf16(self.units(bytes)).map(Result::ok)
    }
}

fn decode_utf16(bytes: &[u8], order: ByteOrder) -> Result<String, Failure> {
    let text: String = order.utf16(bytes).map_while(|character| character).collect();
    let offset = text.encode_utf16().count() * 2;
    match bytes[offset..] {
        [] | [CTRL_Z] => Ok(text),
        _ => Err(Failure { text_before: text, cause: Unreadable::BrokenUtf16 { offset } }),
    }
}

fn decode_bytes(bytes: &[u8]) -> Result<Cow<'_, str>, Failure> {
    let offset = match str::from_utf8(bytes) {
        Ok(text) => return Ok(Cow::Borrowed(text)),
        Err(error) => error.valid_up_to(),
    };
    let is_binary = bytes.contains(&0);
    if !is_binary && bytes.utf8_chunks().any(|chunk| chunk.valid().chars().any(proves_utf8)) {
        return Err(Failure {
            text_before: String::from_utf8_lossy(&bytes[..offset]).into_owned(),
            cause: Unreadable::BrokenUtf8 { byte: bytes[offset], offset },
        });
    }
    let windows_1252 = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let is_unassigned = |byte: &u8| matches!(byte, 0 | 0x81 | 0x8D | 0x8F | 0x90 | 0x9D);
    match bytes.iter().position(is_unassigned) {
        None => Ok(windows_1252(bytes)),
        Some(offset) => Err(Failure {
            text_before: windows_1252(&bytes[..offset]).into_owned(),
            cause: Unreadable::UnknownEncoding { byte: bytes[offset], offset },
        }),
    }
}

/// Whether Windows-1252 is unlikely to have spelled this character's UTF-8 by accident, as it
/// does when `É` or `ß` stands before a closing quote.
fn proves_utf8(character: char) -> bool {
    let is_accident = matches!(
        character.encode_utf8(&mut [0; 4]).as_bytes(),
        [0xC7..=0xCD | 0xDC..=0xDF, 0x85 | 0x91..=0x94 | 0xA0 | 0xAB | 0xBB]
    );
    !character.is_ascii() && !is_accident
}
