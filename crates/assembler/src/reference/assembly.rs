//! The index of an assembly program. The preprocessor's outline gives its files and macros, and the
//! machine says what part each word plays in its line.

use std::collections::HashMap;
use std::sync::Arc;

use smalliron_source::{Location, SourceFile, Span};

use super::line::{Role, roles};
use super::{Entry, Index, Kind, Meaning, Place, Reference};
use crate::preprocess::{Outline, Syntax, directives, outline};
use crate::{Includes, Toolchain};

/// What an editor is told about a program for that machine, which may be half written.
pub fn index(
    source: &Arc<SourceFile>,
    machine: &dyn Toolchain,
    includes: &mut dyn Includes,
) -> Index {
    let (reference, syntax, outline) =
        (machine.reference(), machine.syntax(), outline(source, machine, includes));
    let (index, keywords, macros, bodies, names) = Default::default();
    let mut indexer = Indexer { index, syntax, keywords, macros, bodies, names };
    indexer.learn_words(&reference);
    indexer.index.add_page(source, false);
    indexer.learn_outline(&outline);

    let mut words = Vec::new();
    for page in 0..indexer.index.pages.len() {
        let file = Arc::clone(&indexer.index.pages[page].file);
        let roles = roles(file.text(), &reference, &syntax).into_iter();
        words.extend(roles.map(|(span, role)| (Place { page, span }, role)));
    }
    words.retain(|&(at, role)| !indexer.defines(at, role));
    for (at, role) in words {
        indexer.resolve(at, role);
    }
    indexer.finish(&reference, &outline)
}

struct Indexer {
    index: Index,
    syntax: Syntax,
    /// These three are by the keys that [`Syntax`] gives, which are the same for all spellings.
    keywords: HashMap<String, usize>,
    macros: HashMap<String, usize>,
    /// With the macro that a name is local to.
    names: HashMap<(Option<usize>, String), usize>,
    /// Each macro's text and symbol, in order of place.
    bodies: Vec<(Place, usize)>,
}

impl Indexer {
    /// Entries of one name become one entry, with all their forms.
    fn learn_words(&mut self, reference: &Reference) {
        let shared = directives(&self.syntax)
            .into_iter()
            .map(|it| Entry::new(Kind::Directive, it.usage, it.help));
        for entry in reference.words.iter().cloned().chain(shared) {
            let (key, vocabulary) =
                (self.syntax.keyword_key(&entry.name).into(), &mut self.index.vocabulary);
            let position = *self.keywords.entry(key).or_insert(vocabulary.len());
            match vocabulary.get_mut(position) {
                Some(first) => first.forms.extend(entry.forms),
                None => vocabulary.push(entry),
            }
        }
    }

    fn page(&mut self, file: &Arc<SourceFile>) -> usize {
        self.index.page_of(file).unwrap_or_else(|| self.index.add_page(file, false))
    }

    fn place(&mut self, at: &Location) -> Place {
        Place { page: self.page(&at.file), span: at.span }
    }

    fn learn_outline(&mut self, outline: &Outline) {
        for file in outline.includes.iter().flat_map(|it| &it.file) {
            self.page(file);
        }
        for definition in &outline.macros {
            let (at, whole) = (self.place(&definition.name), self.place(&definition.whole));
            let symbol = self.index.define(at, Kind::Macro, None);
            self.index.symbols[symbol].extent = whole.span;
            self.index.visible.push((symbol, None));
            self.macros.insert(self.syntax.keyword_key(definition.name.text()).into(), symbol);
            self.bodies.push((whole, symbol));
            for parameter in &definition.parameters {
                let at = self.place(parameter);
                self.define(at, Kind::Parameter, Some((whole, symbol)));
            }
        }
        self.bodies.sort_by_key(|(whole, _)| (whole.page, whole.span));
    }

    fn body_around(&self, at: Place) -> Option<(Place, usize)> {
        let after = self
            .bodies
            .partition_point(|(it, _)| (it.page, it.span.start) <= (at.page, at.span.start));
        self.bodies[..after]
            .last()
            .copied()
            .filter(|(whole, _)| whole.holds(at.page, at.span.start))
    }

    fn define(&mut self, at: Place, kind: Kind, body: Option<(Place, usize)>) {
        let (scope, parent) = body.unzip();
        let key = (parent, self.syntax.name_key(self.index.text(at)).into());
        let symbol = *self.names.entry(key).or_insert_with(|| {
            let symbol = self.index.define(at, kind, parent);
            self.index.visible.push((symbol, scope));
            symbol
        });
        self.index.mark(at, Meaning::Definition(symbol));
    }

    /// Deals with a word if it is a definition, and says whether it was.
    fn defines(&mut self, at: Place, role: Role) -> bool {
        let known = self.index.pages[at.page].word_at(at.span.start);
        let kind = match role {
            _ if known.is_some_and(|it| it.span == at.span) => return true,
            Role::Defines(kind) => kind,
            Role::LabelOrMacro if self.macro_named(self.index.text(at)).is_none() => Kind::Label,
            _ => return false,
        };
        self.define(at, kind, self.body_around(at));
        true
    }

    fn macro_named(&self, word: &str) -> Option<usize> {
        self.macros.get(&*self.syntax.keyword_key(word)).copied()
    }

    fn named(&self, at: Place) -> Option<Meaning> {
        let key = self.syntax.name_key(self.index.text(at));
        let within = |parent| self.names.get(&(parent, key.to_string())).copied();
        self.body_around(at)
            .and_then(|(_, it)| within(Some(it)))
            .or_else(|| within(None))
            .map(Meaning::Use)
    }

    fn resolve(&mut self, at: Place, role: Role) {
        let word = self.index.text(at);
        let keyword =
            || self.keywords.get(&*self.syntax.keyword_key(word)).copied().map(Meaning::Word);
        let meaning = match role {
            Role::Comment => Some(Meaning::Comment),
            Role::Text => Some(Meaning::Text),
            Role::Number => Some(Meaning::Number),
            Role::Head | Role::LabelOrMacro => keyword()
                .or_else(|| self.macro_named(word).map(Meaning::Use))
                .or_else(|| self.named(at)),
            Role::Operand => keyword().or_else(|| self.named(at)),
            Role::Name => self.named(at),
            Role::Defines(_) | Role::Nothing => None,
        };
        // A sign may make a register or an address of a constant.
        let unsigned = Place { span: Span::new(at.span.start + 1, at.span.end), ..at };
        let constant = (meaning.is_none() && word.starts_with('$')).then(|| self.named(unsigned));
        match constant.flatten() {
            Some(constant) => self.index.mark(unsigned, constant),
            None => self.index.mark(at, meaning.unwrap_or(Meaning::Unknown)),
        }
    }

    fn finish(mut self, reference: &Reference, outline: &Outline) -> Index {
        for line in &outline.includes {
            let (at, page) = (self.place(&line.path), line.file.as_ref().map(|it| self.page(it)));
            self.index.mark(
                at,
                page.map_or(Meaning::Text, |it| Meaning::Use(self.index.pages[it].symbol)),
            );
        }
        for constant in &outline.constants {
            let at = self.place(&constant.name);
            let symbol =
                self.named(at).and_then(Meaning::symbol).map(|it| &mut self.index.symbols[it]);
            // One in a macro has another value in each use.
            if let Some(symbol) = symbol.filter(|it| it.parent.is_none()) {
                symbol.value = constant.value;
            }
        }
        if let Some(&entry) =
            reference.entry_label.and_then(|it| self.names.get(&(None, it.into())))
        {
            self.index.symbols[entry].fixed = Some("the program starts there");
        }
        Index { signs: reference.signs, texts: reference.texts.clone(), ..self.index }
    }
}
