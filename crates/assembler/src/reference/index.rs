//! What each piece of a program's text is, and which names belong together.

use std::collections::BTreeMap;
use std::sync::Arc;

use smalliron_source::{SourceFile, Span};

use super::{Entry, Kind};

/// All that an editor is told about one program. Any text has one, however broken it is.
#[derive(Debug, Default)]
pub struct Index {
    /// The program's files. The first is the main one.
    pub pages: Vec<Page>,
    /// All that they define.
    pub symbols: Vec<Symbol>,
    /// Where each symbol's name can be used alone; `None` for everywhere.
    pub visible: Vec<(usize, Option<Place>)>,
    /// The words that the machine or language itself defines.
    pub vocabulary: Vec<Entry>,
    /// What is written before the name of a symbol of that kind, where it is used.
    pub signs: &'static [(Kind, &'static str)],
    /// Mnemonics, each with a string that it may well be given.
    pub texts: Vec<(&'static str, String)>,
}

/// One file of a program.
#[derive(Debug)]
pub struct Page {
    /// Its name and text.
    pub file: Arc<SourceFile>,
    /// Whether it is part of the compiler, so that no editor can open it.
    pub is_built_in: bool,
    /// The symbol that stands for it where it is included.
    pub symbol: usize,
    /// By where they start. None overlap.
    marks: BTreeMap<usize, Mark>,
}

/// A span of one of the [`Index::pages`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The page's index.
    pub page: usize,
    /// The text in it.
    pub span: Span,
}

/// A piece of text that means something.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// Where it is.
    pub span: Span,
    /// What it is.
    pub meaning: Meaning,
}

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Text for people only.
    Comment,
    /// A string or a character.
    Text,
    /// A number, with the signs that belong to it.
    Number,
    /// That entry of the [`Index::vocabulary`].
    Word(usize),
    /// The name of that symbol, where it is declared.
    Definition(usize),
    /// Any other mention of it.
    Use(usize),
    /// A word that means nothing, or nothing yet.
    Unknown,
    /// The sign between something and its member, with the symbol that has the members, if known.
    Access(Option<usize>),
}

/// Something that a program defines.
#[derive(Clone, Debug)]
pub struct Symbol {
    /// As its definition spells it.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Its name in its definition.
    pub at: Place,
    /// The part of the definition that introduces it, such as a function's first line.
    pub head: Span,
    /// The whole definition.
    pub extent: Span,
    /// The symbol that it is a member or a local of, which comes before it.
    pub parent: Option<usize>,
    /// That of a constant, if it is known.
    pub value: Option<i128>,
    /// Why it cannot be renamed, if so.
    pub fixed: Option<&'static str>,
}

impl Place {
    /// Whether the cursor is in it, or at either end.
    pub fn holds(self, page: usize, offset: usize) -> bool {
        self.page == page && (self.span.start..=self.span.end).contains(&offset)
    }
}

impl Meaning {
    /// The symbol that it names.
    pub fn symbol(self) -> Option<usize> {
        match self {
            Meaning::Definition(symbol) | Meaning::Use(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Whether it is a name or a keyword.
    pub fn is_word(self) -> bool {
        self.symbol().is_some() || matches!(self, Meaning::Word(_) | Meaning::Unknown)
    }
}

impl Page {
    /// Its marks, in order.
    pub fn marks(&self) -> impl Iterator<Item = Mark> {
        self.marks.values().copied()
    }

    /// Those that start before `offset`, the nearest first.
    pub fn marks_before(&self, offset: usize) -> impl Iterator<Item = Mark> {
        self.marks.range(..offset).rev().map(|(_, mark)| *mark)
    }

    /// The word that a cursor is in, or just after.
    pub fn word_at(&self, offset: usize) -> Option<Mark> {
        let mut near = self.marks_before(offset + 1).take(2);
        near.find(|mark| offset <= mark.span.end && mark.meaning.is_word())
    }

    /// The comments that stand alone just above the line of `offset`.
    pub fn comments_above(&self, offset: usize) -> Vec<&str> {
        let (text, mut comments) = (self.file.text(), Vec::new());
        let mut below = self.file.line_holding(offset).1;
        for Mark { span, meaning } in self.marks_before(below) {
            let line = self.file.line_holding(span.start).1;
            let is_adjacent = text.get(span.end..below) == Some("\n");
            if meaning != Meaning::Comment
                || !is_adjacent
                || !text[line..span.start].trim().is_empty()
            {
                break;
            }
            comments.push(self.file.slice(span));
            below = line;
        }
        comments.reverse();
        comments
    }
}

impl Index {
    /// The page of a file that has been added.
    pub fn page_of(&self, file: &Arc<SourceFile>) -> Option<usize> {
        self.pages.iter().position(|page| Arc::ptr_eq(&page.file, file))
    }

    /// Adds a file, and gives its page.
    pub fn add_page(&mut self, file: &Arc<SourceFile>, is_built_in: bool) -> usize {
        let (page, symbol, span) = (self.pages.len(), self.symbols.len(), Span::default());
        self.pages.push(Page {
            file: Arc::clone(file),
            is_built_in,
            symbol,
            marks: BTreeMap::new(),
        });
        self.symbols.push(Symbol {
            name: file.name().into(),
            kind: Kind::File,
            at: Place { page, span },
            head: span,
            extent: span,
            parent: None,
            value: None,
            fixed: Some("it is the name of a file"),
        });
        page
    }

    /// The text at a place.
    pub fn text(&self, at: Place) -> &str {
        self.pages[at.page].file.slice(at.span)
    }

    /// Says what a piece of text is, in place of whatever was said of that piece before.
    pub fn mark(&mut self, Place { page, span }: Place, meaning: Meaning) {
        if span.start >= span.end {
            return;
        }
        let page = &mut self.pages[page];
        let overlapped = page.marks_before(span.end).take_while(|it| it.span.end > span.start);
        for old in overlapped.collect::<Vec<_>>() {
            page.marks.remove(&old.span.start);
            let ends = [Span::new(old.span.start, span.start), Span::new(span.end, old.span.end)];
            for span in ends.into_iter().filter(|it| it.start < it.end) {
                page.marks.insert(span.start, Mark { span, ..old });
            }
        }
        page.marks.insert(span.start, Mark { span, meaning });
    }

    /// Adds the symbol whose name stands `at`. Its head is that line, until more is known.
    pub fn define(&mut self, at: Place, kind: Kind, parent: Option<usize>) -> usize {
        let Page { file, is_built_in, .. } = &self.pages[at.page];
        let (number, start) = file.line_holding(at.span.start);
        let next_line = file.line(number).map_or(at.span.end, |line| start + line.len());
        let head = Span::new(start, next_line);
        let (name, fixed) = (self.text(at).into(), is_built_in.then_some("it is built in"));
        self.symbols.push(Symbol {
            name,
            kind,
            at,
            head,
            extent: at.span,
            parent,
            value: None,
            fixed,
        });
        self.mark(at, Meaning::Definition(self.symbols.len() - 1));
        self.symbols.len() - 1
    }

    /// Each mention of a symbol, and whether it is a definition.
    pub fn mentions(&self, symbol: usize) -> impl Iterator<Item = (Place, bool)> {
        self.pages.iter().enumerate().flat_map(move |(page, marks)| {
            let its = marks.marks().filter(move |mark| mark.meaning.symbol() == Some(symbol));
            its.map(move |it| (Place { page, span: it.span }, it.meaning != Meaning::Use(symbol)))
        })
    }

    /// What a word is, if it is known.
    pub fn kind_of(&self, meaning: Meaning) -> Option<Kind> {
        match meaning {
            Meaning::Word(entry) => Some(self.vocabulary[entry].kind),
            _ => meaning.symbol().map(|symbol| self.symbols[symbol].kind),
        }
    }
}
