//! The lines of a program that can tell its machine, before that is known.

use std::collections::HashSet;
use std::sync::Arc;

use smalliron_source::SourceFile;

use super::directive::{self, Directive};
use super::scan::Lines;
use super::syntax::Syntax;
use crate::Includes;

/// A source, and the files that it seems to include.
pub struct Sample {
    files: Vec<Arc<SourceFile>>,
    /// The addresses of those.
    seen: HashSet<usize>,
    macro_names: HashSet<String>,
    has_directives: bool,
}

/// Looks at one line alone, so that no machine's strings or comments can hide the next.
fn read(text: &str) -> Lines<'_> {
    Lines::new(text, &Syntax::default())
}

impl Sample {
    /// Follows the includes that can be read.
    pub fn of(source: &Arc<SourceFile>, includes: &mut dyn Includes) -> Sample {
        let (syntax, files) = (Syntax::default(), vec![Arc::clone(source)]);
        let has_directives = directive::may_be_in(source.text(), &syntax);
        let seen = HashSet::from([Arc::as_ptr(source).addr()]);
        let mut sample = Sample { files, seen, macro_names: HashSet::new(), has_directives };
        let mut next = 0;
        while let Some(file) = sample.files.get(next).filter(|_| has_directives).cloned() {
            let candidates = file.lines().filter(|it| directive::may_be_in(it.1, &syntax));
            candidates.for_each(|(_, text)| sample.take(&file, text, includes));
            next += 1;
        }
        sample
    }

    fn take(&mut self, file: &SourceFile, text: &str, includes: &mut dyn Includes) {
        let Some(line) = read(text).next() else { return };
        match Directive::of(&line, &Syntax::default()) {
            Some((Directive::Macro, _, [name, ..])) => {
                _ = self.macro_names.insert(name.text.into())
            }
            Some((Directive::Include, _, operands)) => {
                let path = directive::path(text, &line, operands);
                let found =
                    path.and_then(|(path, _)| includes.read(file, &text[path.range()]).ok());
                self.files.extend(found.filter(|it| self.seen.insert(Arc::as_ptr(it).addr())));
            }
            _ => {}
        }
    }

    /// The lines that hold anything. Directives and uses of macros are left out: they look alike
    /// on every machine, or like whatever their author called them.
    pub fn lines(&self) -> impl Iterator<Item = &str> {
        let is_shared = |text| {
            read(text).next().is_some_and(|line| {
                Directive::of(&line, &Syntax::default()).is_some()
                    || line.head().is_some_and(|head| self.macro_names.contains(head.text))
            })
        };
        let all = self.files.iter().flat_map(|file| file.lines()).map(|(_, text)| text);
        all.filter(move |&text| !(text.trim().is_empty() || self.has_directives && is_shared(text)))
    }
}
