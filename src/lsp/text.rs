//! Between offsets in a source and the editor's lines and columns.

use std::sync::Arc;

use lsp_types::{Location, Position, Range, Uri};
use smalliron_vm::source::{SourceFile, Span};

pub const BYTE_ORDER_MARK: &str = "\u{FEFF}";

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
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        (&self.uri, self.has_mark, self.file.text())
            == (&other.uri, other.has_mark, other.file.text())
    }
}

impl Text {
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
        Position::new(
            line,
            self.margin(line) + self.encoding.width(&self.file.text()[start..offset]),
        )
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
