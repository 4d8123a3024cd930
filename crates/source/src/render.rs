//! Draws a diagnostic. The renderer is only ever given short, printable excerpts, so neither the
//! size of a file nor its control characters can reach the terminal.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use crate::characters::printable;
use crate::{Diagnostic, Label, Location, Severity};

/// How many bytes of a line are shown before a mark, and from its start on.
const CONTEXT_BYTES: usize = 120;

pub(crate) fn render(diagnostic: &Diagnostic, colour: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut title = level.primary_title(printable(&diagnostic.message));
    if let Some(code) = diagnostic.code {
        title = title.id(code);
    }
    let secondary = diagnostic.secondary.iter();
    let group = Group::with_title(title)
        .elements(marked(&diagnostic.primary, AnnotationKind::Primary))
        .elements(secondary.flat_map(|label| marked(label, AnnotationKind::Context)))
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(printable(note))))
        .elements(diagnostic.help.iter().map(|help| Level::HELP.message(printable(help))));
    draw(group, colour)
}

/// Draws an error that has no place in any source, in the style of those that have.
pub fn render_unplaced(
    code: Option<&str>,
    message: &str,
    notes: &[String],
    colour: bool,
) -> String {
    let mut title = Level::ERROR.primary_title(printable(message));
    if let Some(code) = code {
        title = title.id(code);
    }
    let notes = notes.iter().map(|note| Level::NOTE.message(printable(note)));
    draw(Group::with_title(title).elements(notes), colour)
}

fn draw(group: Group, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    // Wide enough for any excerpt, so that the renderer never cuts one again.
    renderer.term_width(CONTEXT_BYTES * 5).render(&[group])
}

/// The label's place and its line, marked.
fn marked(label: &Label, kind: AnnotationKind) -> Vec<Element<'_>> {
    let Location { file, span } = &label.location;
    let (line, column) = file.line_and_column(*span);
    let path = printable(file.name());
    let excerpt = Excerpt::around(&label.location);
    let text = (!label.text.is_empty()).then(|| printable(&label.text));
    let snippet = Snippet::source(excerpt.text)
        .line_start(line)
        .annotation(kind.span(excerpt.mark).label(text));
    if excerpt.starts_its_line {
        vec![snippet.path(path).into()]
    } else {
        // Left to itself, the renderer would count the column from the start of the excerpt.
        vec![Origin::path(path).line(line).char_column(column).into(), snippet.into()]
    }
}

/// The part of a line around a span. Of a span over several lines, it shows the first.
struct Excerpt {
    text: String,
    mark: Range<usize>,
    starts_its_line: bool,
}

impl Excerpt {
    fn around(Location { file, span }: &Location) -> Excerpt {
        let start = file.text().floor_char_boundary(span.start);
        let (_, line_start) = file.line_holding(start);
        let (head, tail) = (&file.text()[line_start..start], &file.text()[start..]);
        let tail = tail.split('\n').next().unwrap_or_default();

        let before = &head[head.ceil_char_boundary(head.len().saturating_sub(CONTEXT_BYTES))..];
        let rest = &tail[..tail.floor_char_boundary(CONTEXT_BYTES)];
        let (marked, after) =
            rest.split_at(rest.floor_char_boundary(span.end.saturating_sub(start)));

        let starts_its_line = before.len() == head.len();
        let mut text = String::from(if starts_its_line { "" } else { "..." });
        text += &printable(before);
        let mark_start = text.len();
        text += &printable(marked);
        let mark = mark_start..text.len();
        text += &printable(after);
        text += if rest.len() == tail.len() { "\n" } else { "...\n" };
        Excerpt { text, mark, starts_its_line }
    }
}
