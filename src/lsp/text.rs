//! Between offsets in a source and the editor's lines and columns.

use std::sync::{Arc, OnceLock};

use lsp_types::{Location, Position, Range, Uri};
use smalliron_vm::source::{SourceFile, Span};

pub const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// On a long line, columns are not counted from its start but from a multiple of this many bytes.
const STRIDE: usize = 256;

/// What columns count.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    pub fn width(self, text: &str) -> u32 {
        match self {
            Encoding::Utf8 => text.len() as u32,
            Encoding::Utf16 => text.encode_utf16().count() as u32,
        }
    }
}

/// A file as the editor knows it. Lines are the same in both, however they end.
#[derive(Clone)]
pub struct Text {
    pub uri: Uri,
    pub file: Arc<SourceFile>,
    pub encoding: Encoding,
    /// Whether the editor's copy starts with a byte order mark, which `file` never does.
    pub has_mark: bool,
    /// The width of all the text before each stride.
    widths: Arc<OnceLock<Vec<u32>>>,
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        (&self.uri, self.has_mark, self.file.text())
            == (&other.uri, other.has_mark, other.file.text())
    }
}

impl Text {
    pub fn new(uri: Uri, file: Arc<SourceFile>, encoding: Encoding, has_mark: bool) -> Text {
        Text { uri, file, encoding, has_mark, widths: Arc::default() }
    }

    /// A position beyond its line or the file is at the end of that.
    pub fn offset(&self, position: Position) -> usize {
        let Some((start, line)) = self.file.lines().nth(position.line as usize) else {
            return self.file.text().len();
        };
        let mut column = self.margin(position.line);
        let beyond = line.char_indices().find(|(_, character)| {
            column += self.encoding.width(character.encode_utf8(&mut [0; 4]));
            column > position.character
        });
        start + beyond.map_or(line.len(), |(offset, _)| offset)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.file.text().floor_char_boundary(offset);
        let (number, start) = self.file.line_holding(offset);
        let line = number as u32 - 1;
        let column = match offset - start {
            ..STRIDE => self.width_between(start, offset),
            _ => self.width_before(offset) - self.width_before(start),
        };
        Position::new(line, self.margin(line) + column)
    }

    fn width_between(&self, start: usize, end: usize) -> u32 {
        let text = self.file.text();
        self.encoding.width(&text[text.floor_char_boundary(start)..text.floor_char_boundary(end)])
    }

    fn width_before(&self, offset: usize) -> u32 {
        let widths = self.widths.get_or_init(|| {
            let add = |total: &mut u32, start: usize| {
                let after = *total + self.width_between(start, start + STRIDE);
                Some(std::mem::replace(total, after))
            };
            (0..=self.file.text().len()).step_by(STRIDE).scan(0, add).collect()
        });
        widths[offset / STRIDE] + self.width_between(offset - offset % STRIDE, offset)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }

    fn margin(&self, line: u32) -> u32 {
        if self.has_mark && line == 0 { self.encoding.width(BYTE_ORDER_MARK) } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_on_a_long_line_are_those_counted_from_its_start() {
        let line = "aé€😀".repeat(STRIDE);
        let file = Arc::new(SourceFile::new("a", &format!("é\n{line}")));
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let text = Text::new("file:///a".parse().unwrap(), file.clone(), encoding, false);
            for (offset, _) in line.char_indices().chain([(line.len(), ' ')]) {
                let wanted = Position::new(1, encoding.width(&line[..offset]));
                assert_eq!(text.position("é\n".len() + offset), wanted);
            }
        }
    }
}
