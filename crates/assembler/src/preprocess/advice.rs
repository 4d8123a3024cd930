//! An assembler's diagnostics, retold in terms of the text that the author wrote.

use std::collections::HashSet;
use std::mem::take;

use smalliron_source::characters::is_in_word;
use smalliron_source::{Diagnostic, Diagnostics, Label, Location, Severity, Span, closest, quoted};

use super::constants::Constant;
use super::expansion::Expansion;
use super::macros::written_name;

impl Expansion {
    /// A mistake in a body is reported once, however often that is used.
    pub(super) fn trace_all(&self, diagnostics: Diagnostics) -> Diagnostics {
        let mut reported = HashSet::new();
        diagnostics.filter_map(|diagnostic| {
            Some(self.trace(diagnostic))
                .filter(|it| reported.insert((it.primary.location.clone(), it.message.clone())))
        })
    }

    fn trace(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let (others, mut shown) = (take(&mut diagnostic.secondary), Vec::new());
        let expanded = diagnostic.primary.location.clone();
        let blame = self.origins.blame(expanded.span);
        diagnostic.primary.location = blame.at.clone();
        for words in [&mut diagnostic.message].into_iter().chain(&mut diagnostic.help) {
            *words = self.with_written_names(words);
        }
        // With other places marked, the name is known and something else is wrong.
        if others.is_empty() && diagnostic.severity == Severity::Error {
            diagnostic.help.extend(self.name_advice(expanded.text()));
        }
        diagnostic = blame.explain(diagnostic, &mut shown);
        for Label { location, text } in others {
            let blame = self.origins.blame(location.span);
            diagnostic =
                blame.explain(diagnostic.with_secondary(blame.at.clone(), text), &mut shown);
        }
        self.with_value(diagnostic, expanded.span)
    }

    /// The assembler knows no constant or macro, so it cannot suggest one.
    fn name_advice(&self, marked: &str) -> Option<String> {
        let name = marked.trim_start_matches(|it| !is_in_word(it));
        let mut macros = self.macro_names.iter().map(Location::text);
        let constants = self.constants.all.iter().map(|constant| constant.place.text());
        let near = closest(name, constants.chain(macros.clone()));
        if macros.any(|it| self.syntax.keyword_key(it) == self.syntax.keyword_key(marked)) {
            return Some(format!("{} is a macro, and its use must begin a line", quoted(name)));
        }
        let near = near.filter(|&near| self.syntax.name_key(near) != self.syntax.name_key(name))?;
        Some(format!("did you mean `{near}`?"))
    }

    /// A message, with each local name as its author knows it.
    fn with_written_names(&self, message: &str) -> String {
        let pieces = message.split_inclusive(|it| !is_in_word(it)).flat_map(|piece| {
            let (word, rest) = piece.split_at(piece.trim_end_matches(|it| !is_in_word(it)).len());
            [if self.is_local(word) { written_name(word) } else { word }, rest]
        });
        pieces.collect()
    }

    /// Shows the first constant that was written into a span, or just before it.
    fn with_value(&self, diagnostic: Diagnostic, span: Span) -> Diagnostic {
        let next = self.values.get(self.values.partition_point(|it| it.0.end < span.start));
        let Some(&(written, index)) = next.filter(|it| it.0.start < span.end) else {
            return diagnostic;
        };
        let Constant { place, value: Some(value), .. } = &self.constants.all[index] else {
            return diagnostic;
        };
        let is_in_sum = self.file().text()[written.end..].starts_with(['+', '-', '*', '/']);
        let advice = "an operand takes no arithmetic: do that in another `.const`";
        diagnostic
            .with_secondary(place.clone(), format!("{} is {value}", quoted(place.text())))
            .with_any_help(is_in_sum.then(|| advice.into()))
    }
}
