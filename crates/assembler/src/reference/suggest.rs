//! What may be typed at a place.

use std::collections::HashSet;

use smalliron_source::Span;

use super::{Index, Kind, Mark, Meaning};

/// Something that may be typed.
#[derive(Clone, Debug)]
pub struct Suggestion {
    /// The text, with any sign that it needs and does not have yet.
    pub text: String,
    /// What it would be.
    pub meaning: Meaning,
}

impl Index {
    /// The unfinished word at a cursor, and all that could stand in its place, the nearest first.
    pub fn suggestions(&self, page: usize, offset: usize) -> (Span, Vec<Suggestion>) {
        let nothing = Span::new(offset, offset);
        let touched =
            self.pages[page].marks_before(offset).next().filter(|it| offset <= it.span.end);
        let typed = match touched {
            Some(Mark { meaning: Meaning::Access(_), .. }) | None => nothing,
            Some(Mark { meaning, span })
                if meaning.is_word() && self.kind_of(meaning) != Some(Kind::File) =>
            {
                Span::new(span.start, offset)
            }
            Some(Mark { meaning: Meaning::Text, span }) => {
                return self.usual_texts(page, span, offset);
            }
            Some(_) => return (nothing, Vec::new()),
        };
        // A definition that is being typed is no advice on itself.
        let own = touched.and_then(|it| match it.meaning {
            Meaning::Definition(symbol) => Some(Meaning::Use(symbol)),
            _ => None,
        });
        let before = &self.pages[page].file.text()[..typed.start];
        let sign = self.signs.iter().map(|it| it.1).find(|sign| before.ends_with(sign));
        let spell = |meaning: Meaning| {
            let name = match meaning {
                Meaning::Word(entry) => &self.vocabulary[entry].name,
                _ => &self.symbols[meaning.symbol()?].name,
            };
            let needed = self.signs.iter().find(|it| Some(it.0) == self.kind_of(meaning));
            let text = match (sign, needed.map(|it| it.1)) {
                (None, needed) => [needed.unwrap_or_default(), name].concat(),
                (_, needed) if sign == needed => name.clone(),
                _ => return None,
            };
            let is_internal = name.starts_with('_')
                && meaning
                    .symbol()
                    .is_some_and(|it| self.pages[self.symbols[it].at.page].is_built_in);
            (!is_internal && Some(meaning) != own).then_some(Suggestion { text, meaning })
        };
        let mut seen = HashSet::new();
        let all = self.candidates(page, typed.start).into_iter().filter_map(spell);
        (typed, all.filter(|it| seen.insert(it.text.clone())).collect())
    }

    /// For a cursor in the string at `span`.
    fn usual_texts(&self, page: usize, span: Span, offset: usize) -> (Span, Vec<Suggestion>) {
        let page = &self.pages[page];
        let head = page.marks_before(span.start).next().map_or("", |it| page.file.slice(it.span));
        // What opens it may be a pasted quotation mark, of several bytes.
        let typed = Span::new(page.file.text().ceil_char_boundary(span.start + 1), offset);
        let is_inside = !page.file.slice(typed).contains('"');
        let usual = self
            .texts
            .iter()
            .filter(|(mnemonic, _)| is_inside && mnemonic.eq_ignore_ascii_case(head));
        (
            typed,
            usual
                .map(|(_, text)| Suggestion { text: text.clone(), meaning: Meaning::Text })
                .collect(),
        )
    }

    /// Whether what stands just before a cursor is the start of a word, or calls for one.
    pub fn expects_name(&self, page: usize, offset: usize) -> bool {
        let page = &self.pages[page];
        page.marks_before(offset).next().is_some_and(|mark| mark.span.end >= offset)
            || self.signs.iter().any(|(_, sign)| page.file.text()[..offset].ends_with(sign))
    }

    fn candidates(&self, page: usize, start: usize) -> Vec<Meaning> {
        let line = self.pages[page].file.line_holding(start).1;
        let earlier =
            || self.pages[page].marks_before(start).take_while(|it| it.span.start >= line);
        if let Some(Mark { meaning: Meaning::Access(owner), .. }) = earlier().next() {
            return self.members(owner);
        }
        let mut visible: Vec<_> = (self.visible.iter())
            .filter(|(_, scope)| scope.is_none_or(|it| it.holds(page, start)))
            .collect();
        visible.sort_by_key(|(_, scope)| scope.map_or(usize::MAX, |it| it.span.range().len()));
        let symbols = visible.into_iter().map(|&(symbol, _)| Meaning::Use(symbol));
        let mut all: Vec<_> =
            symbols.chain((0..self.vocabulary.len()).map(Meaning::Word)).collect();
        if self.vocabulary.iter().any(|entry| entry.kind == Kind::Instruction) {
            let is_head = |meaning| {
                matches!(
                    self.kind_of(meaning),
                    Some(Kind::Instruction | Kind::Directive | Kind::Macro)
                )
            };
            let has_head = earlier().any(|mark| is_head(mark.meaning));
            all.retain(|&meaning| is_head(meaning) != has_head);
        }
        all
    }

    /// Those of `owner`; or, if that is not known, those of anything.
    fn members(&self, owner: Option<usize>) -> Vec<Meaning> {
        let members = self.symbols.iter().enumerate().filter(|(_, it)| match owner {
            Some(_) => it.parent == owner,
            None => matches!(it.kind, Kind::Field | Kind::Method),
        });
        members.map(|(symbol, _)| Meaning::Use(symbol)).collect()
    }
}
