//! How each token got into the program: through which includes and which macros.

use std::iter::successors;
use std::sync::Arc;

use smalliron_source::{Diagnostic, Location, SourceFile, quoted};

use super::{Site, Token};

/// A longer chain of macros or includes is shown only in part.
const MOST_LINKS_SHOWN: usize = 6;

#[derive(Default)]
pub struct Origins {
    /// Each with the directive that included it.
    files: Vec<(Arc<SourceFile>, Option<Site>)>,
    expansions: Vec<Expansion>,
}

/// One use of a macro.
struct Expansion {
    name: Site,
    /// The use whose body holds this one.
    parent: Option<u32>,
    /// The name at the root of that chain, which stands outside any macro.
    outermost: Site,
}

impl Origins {
    pub fn add_file(&mut self, file: Arc<SourceFile>, included_at: Option<Site>) -> u32 {
        self.files.push((file, included_at));
        self.files.len() as u32 - 1
    }

    pub fn add_expansion(&mut self, name: &Token) -> u32 {
        let outermost = self.written(name);
        self.expansions.push(Expansion { name: name.site, parent: name.expansion, outermost });
        self.expansions.len() as u32 - 1
    }

    pub fn written(&self, token: &Token) -> Site {
        token.expansion.map_or(token.site, |it| self.expansions[it as usize].outermost)
    }

    pub fn locate(&self, site: Site) -> Location {
        Location::new(&self.files[site.file as usize].0, site.span)
    }

    pub fn trace(&self, token: &Token, mut diagnostic: Diagnostic) -> Diagnostic {
        let expansion = |index: Option<u32>| index.map(|it| &self.expansions[it as usize]);
        let uses = successors(expansion(token.expansion), |it| expansion(it.parent));
        let mut inside = token.site;
        for used in uses.take(MOST_LINKS_SHOWN) {
            let label = format!("from the macro {}", quoted(self.locate(used.name).text()));
            diagnostic = diagnostic.with_secondary(self.locate(inside), label);
            inside = used.name;
        }
        let includer = |site: &Site| self.files[site.file as usize].1;
        for site in successors(includer(&self.written(token)), includer).take(MOST_LINKS_SHOWN) {
            let file = self.files[site.file as usize].0.name();
            diagnostic = diagnostic.with_note(format!("included from {file}, line {}", site.line));
        }
        diagnostic
    }
}
