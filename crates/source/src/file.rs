use std::fmt;
use std::sync::OnceLock;

use crate::encoding::{self, MAX_SOURCE_LINES, ReadError, Unreadable};
use crate::span::Span;

/// A named text whose lines all end in LF, however it was stored.
pub struct SourceFile {
    name: String,
    text: String,
    /// Built on first use: a source without mistakes may never need it.
    line_starts: OnceLock<Vec<usize>>,
}

/// A file's name without its folders. Either slash parts them, since recordings travel.
pub fn short_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl SourceFile {
    /// Reads stored bytes as UTF-8, UTF-16 or Windows-1252, or says where and why they are none.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<SourceFile, ReadError> {
        let (text, cause) = match encoding::decode(bytes) {
            Ok(text) => (text, None),
            Err(failure) => (failure.text_before.into(), Some(failure.cause)),
        };
        let file = SourceFile::new(name, &text);
        let line_ends = file.text.match_indices('\n').map(|(offset, _)| offset + 1);
        let excess = line_ends.filter(|&next| next < file.text.len()).nth(MAX_SOURCE_LINES - 1);
        match (excess, cause) {
            (Some(_), _) => {
                Err(file.read_error((MAX_SOURCE_LINES + 1, 1), Unreadable::TooManyLines))
            }
            (None, Some(cause)) => {
                let place = file.line_and_column(Span::new(file.text.len(), file.text.len()));
                Err(file.read_error(place, cause))
            }
            (None, None) => Ok(file),
        }
    }

    /// Takes text as it is, but for its line ends, a byte order mark and a trailing Ctrl-Z.
    pub fn new(name: impl Into<String>, text: &str) -> SourceFile {
        let text = encoding::without_markers(text);
        let text = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.to_owned()
        };
        SourceFile { name: name.into(), text, line_starts: OnceLock::new() }
    }

    /// The name that diagnostics show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a span; empty if the span is not one of this file.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// Each line without its line end, after the offset at which it starts.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        self.text.split_terminator('\n').scan(0, |next, line| {
            let start = *next;
            *next += line.len() + 1;
            Some((start, line))
        })
    }

    /// The line of that number, counted from 1, without its line end.
    pub fn line(&self, number: usize) -> Option<&str> {
        let (starts, length) = (self.line_starts(), self.text.len());
        let start = *starts.get(number.checked_sub(1)?).filter(|&&start| start < length)?;
        Some(&self.text[start..starts.get(number).map_or(length, |next| next - 1)])
    }

    /// Where a span starts. Both count from 1, and columns count characters.
    pub fn line_and_column(&self, span: Span) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(span.start);
        let (line, start) = self.line_holding(offset);
        (line, self.text[start..offset].chars().count() + 1)
    }

    /// The number and the start of the line that holds `offset`.
    pub fn line_holding(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(offset, _)| offset + 1);
            std::iter::once(0).chain(later).collect()
        })
    }

    fn read_error(self, (line, column): (usize, usize), cause: Unreadable) -> ReadError {
        ReadError { file: self.name, line, column, cause }
    }
}

impl fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SourceFile({:?}, {} bytes)", self.name, self.text.len())
    }
}
