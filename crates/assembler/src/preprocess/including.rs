//! The first pass at an `.include`.

use std::sync::Arc;

use smalliron_source::{SourceFile, Span};

use super::budget::Size;
use super::directive::{self, Directive};
use super::expander::{Expander, GivenUp};
use super::mistake::Mistake;
use super::outline::IncludeLine;
use super::scan::{Line, Lines, Token, span_of};
use super::traced::Traced;
use crate::Use;

impl Expander<'_> {
    pub(super) fn include(
        &mut self,
        text: &Traced,
        line: &Line,
        keyword: Token,
        operands: &[Token],
    ) -> Result<(), GivenUp> {
        let Some((path, file)) = self.included_file(text, line, keyword, operands) else {
            return Ok(());
        };
        if self.open_files.iter().any(|open| Arc::ptr_eq(open, &file)) {
            self.report.add(text, (Mistake::Cycle, path));
            return Ok(());
        }
        let (place, within) = (text.place(keyword.span), text.within(keyword.span).cloned());
        let it = Arc::new(Use { place, definition: None, within });
        let mut size = Size::default();
        if self.read_files.insert(Arc::as_ptr(&file).addr(), Arc::clone(&file)).is_some() {
            let tokens = Lines::new(file.text(), &self.syntax).map(|it| it.tokens.len() + 1).sum();
            size = Size { tokens, bytes: file.text().len() };
        }
        self.enter(text, keyword.span, &it, size)?;
        self.open_files.push(Arc::clone(&file));
        self.nested(&Traced::of_file(&file, Some(it)))?;
        self.open_files.pop();
        Ok(())
    }

    /// Where an `.include` has its path, and the file there.
    fn included_file(
        &mut self,
        text: &Traced,
        line: &Line,
        keyword: Token,
        operands: &[Token],
    ) -> Option<(Span, Arc<SourceFile>)> {
        let malformed = |span| (Mistake::Malformed(Directive::Include), span);
        let Some((path, rest)) = directive::path(text.text(), line, operands) else {
            self.report.add(text, malformed(span_of(operands).unwrap_or(keyword.span)));
            return None;
        };
        let rest = Span::new(rest, line.span.end);
        if let Some(surplus) = directive::first_token(text.text(), rest, &self.syntax) {
            self.report.add(text, malformed(surplus));
        }
        let place = text.blame(path).at;
        let file = self.includes.read(&place.file, &text.text()[path.range()]);
        let file = file.map_err(|why| self.report.add(text, (Mistake::Unreadable(why), path))).ok();
        if self.include_lines.insert(place.clone()) {
            self.outline.includes.push(IncludeLine { path: place, file: file.clone() });
        }
        Some((path, file?))
    }
}
