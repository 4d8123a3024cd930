//! What `import` binds.

use smalliron_assembler::reference::{Kind, Meaning};

use super::bindings::Walker;
use super::{Binding, Hint, Origin};
use crate::compile::prefixes;
use crate::syntax::Name;

impl Walker<'_, '_> {
    /// Marks each part of a module's name, and gives the pages of as many as are found.
    fn modules(&mut self, dotted: &Name) -> Vec<usize> {
        let pages: Vec<_> =
            prefixes(&dotted.text).map_while(|name| self.indexer.module(name)).collect();
        let marks = self.indexer.index.pages[self.page].marks_before(dotted.span.end);
        let words: Vec<_> = marks
            .take_while(|it| it.span.start >= dotted.span.start)
            .filter(|it| it.meaning.is_word())
            .collect();
        for (word, &page) in words.iter().rev().zip(&pages) {
            let symbol = self.indexer.index.pages[page].symbol;
            self.indexer.index.mark(self.place(word.span), Meaning::Use(symbol));
        }
        pages
    }

    pub fn import(&mut self, dotted: &Name, alias: Option<&Name>) {
        let pages = self.modules(dotted);
        let [first, last] = [pages.first(), pages.last()]
            .map(|it| it.map(|&it| self.indexer.index.pages[it].symbol));
        if let Some(alias) = alias {
            let symbol = self.bind(alias.span, Kind::Variable);
            self.indexer.origins.extend(symbol.zip(last.map(Origin::Symbol)));
        } else if let Some((name, module)) = prefixes(&dotted.text).next().zip(first) {
            self.indexer.scopes[self.scope]
                .names
                .entry(name.into())
                .or_insert(Binding::Symbol(module));
        }
    }

    pub fn import_from(&mut self, dotted: &Name, names: &[(Name, Option<Name>)]) {
        let module = self.modules(dotted).get(dotted.text.matches('.').count()).copied();
        for (name, alias) in names {
            if let Some(page) = module {
                // It may be a module itself.
                self.indexer.module(&format!("{}.{}", dotted.text, name.text));
                self.hint(name.span, Hint::Imported(page));
            }
            match (alias, module) {
                (None, Some(page)) => {
                    let names = &mut self.indexer.scopes[self.scope].names;
                    names.entry(name.text.to_string()).or_insert(Binding::Imported(page));
                }
                _ => _ = self.bind(alias.as_ref().unwrap_or(name).span, Kind::Variable),
            }
        }
    }
}
