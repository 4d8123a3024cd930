//! Draws a diagnostic. The renderer is only ever given short, printable excerpts, so neither the
//! size of a file nor its control characters can reach the terminal.

use std::ops::Range;
use std::sync::Arc;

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
    if let Some(code) = &diagnostic.code {
        title = title.id(printable(code));
    }
    let secondary = diagnostic.secondary.iter().map(|it| Mark::new(it, AnnotationKind::Context));
    let primary = Mark::new(&diagnostic.primary, AnnotationKind::Primary);
    let marks: Vec<_> = [primary].into_iter().chain(secondary).collect();
    let group = Group::with_title(title)
        .elements(marks.chunk_by(Mark::shares_line_with).flat_map(marked_line))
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
        title = title.id(printable(code));
    }
    let notes = notes.iter().map(|note| Level::NOTE.message(printable(note)));
    draw(Group::with_title(title).elements(notes), colour)
}

fn draw(group: Group, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    // Wide enough for any excerpt, so that the renderer never cuts one again.
    renderer.term_width(CONTEXT_BYTES * 5).render(&[group])
}

struct Mark<'a> {
    label: &'a Label,
    kind: AnnotationKind,
    line: usize,
    column: usize,
    excerpt: Excerpt,
}

impl<'a> Mark<'a> {
    fn new(label: &'a Label, kind: AnnotationKind) -> Self {
        let (line, column) = label.location.file.line_and_column(label.location.span);
        Mark { label, kind, line, column, excerpt: Excerpt::around(&label.location) }
    }

    fn shares_line_with(&self, other: &Mark) -> bool {
        Arc::ptr_eq(&self.label.location.file, &other.label.location.file)
            && (self.line, &self.excerpt.text) == (other.line, &other.excerpt.text)
    }
}

/// A line with its marks, under the place of the first.
fn marked_line<'a>(marks: &'a [Mark<'a>]) -> Vec<Element<'a>> {
    let Mark { label, line, column, excerpt, .. } = &marks[0];
    let path = printable(label.location.file.name());
    let annotations = marks.iter().map(|Mark { label, kind, excerpt, .. }| {
        let text = (!label.text.is_empty()).then(|| printable(&label.text));
        kind.span(excerpt.mark.clone()).label(text)
    });
    let snippet = Snippet::source(&excerpt.text).line_start(*line).annotations(annotations);
    if excerpt.starts_its_line {
        vec![snippet.path(path).into()]
    } else {
        // Left to itself, the renderer would count the column from the start of the excerpt.
        vec![Origin::path(path).line(*line).char_column(*column).into(), snippet.into()]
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
