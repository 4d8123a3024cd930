//! Follows includes, and notes macros.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_assembler::reference::{self, Index, Meaning, Place};
use smalliron_assembler::{Includes, Language};
use smalliron_source::SourceFile;

use super::Word;
use crate::Cix;
use crate::limits::MOST_INCLUDE_DEPTH;
use crate::syntax::is_type_keyword;
use crate::tokens::{HARDWARE, Kind, RUNTIME, STD, Token, lex};

#[derive(Default)]
pub struct Text {
    /// The program's words, and then the built-in ones.
    pub code: Vec<Word>,
    /// What follows each directive that has names in it.
    pub operands: Vec<Vec<Word>>,
    /// One symbol for each name, however often it is defined.
    pub macros: FxHashMap<Arc<str>, usize>,
}

pub fn read(main: &Arc<SourceFile>, includes: &mut dyn Includes, index: &mut Index) -> Text {
    let (text, built_in, defined, types) = Default::default();
    let mut reader = Reader { includes, index, text, built_in, defined, types, std: None };
    reader.file(main, false, 0);
    reader.built_in("<hardware.cix>", HARDWARE);
    reader.built_in("<runtime.cix>", RUNTIME);
    reader.text.code.append(&mut reader.built_in);
    reader.text
}

struct Reader<'a> {
    includes: &'a mut dyn Includes,
    index: &'a mut Index,
    text: Text,
    built_in: Vec<Word>,
    /// The macros that are defined at present, and those that stand for types.
    defined: FxHashSet<usize>,
    types: FxHashSet<usize>,
    std: Option<usize>,
}

impl Reader<'_> {
    /// Gives the file's symbol.
    fn file(&mut self, file: &Arc<SourceFile>, is_built_in: bool, depth: usize) -> usize {
        if let Some(page) = self.index.page_of(file) {
            return self.index.pages[page].symbol;
        }
        let page = self.index.add_page(file, is_built_in);
        self.index.mark_pieces(page, Cix.lexicon());
        for line in lex(file.text(), 0).chunk_by(|_, next| !next.starts_line) {
            let words: Vec<Word> = line.iter().map(|token| self.word(page, token)).collect();
            for number in words.iter().filter(|it| matches!(it.kind, Kind::Number(..))) {
                // A character is a number too, but looks better as a string.
                if !self.index.text(number.at).starts_with('\'') {
                    self.index.mark(number.at, Meaning::Number);
                }
            }
            match words[0].sign() {
                "#" => self.directive(words, file, depth),
                _ if is_built_in => self.built_in.extend(words),
                _ => self.text.code.extend(words),
            }
        }
        self.index.pages[page].symbol
    }

    fn built_in(&mut self, name: &str, text: &str) -> usize {
        self.file(&Arc::new(SourceFile::new(name, text)), true, 0)
    }

    fn word(&self, page: usize, token: &Token) -> Word {
        let known =
            if let Kind::Name(name) = &token.kind { self.text.macros.get(name) } else { None };
        let as_macro = known.copied().filter(|it| self.defined.contains(it));
        Word {
            kind: token.kind.clone(),
            at: Place { page, span: token.span() },
            starts_line: token.starts_line,
            as_macro,
            is_type_macro: as_macro.is_some_and(|it| self.types.contains(&it)),
        }
    }

    fn directive(&mut self, mut words: Vec<Word>, file: &SourceFile, depth: usize) {
        let mut operands = words.split_off(words.len().min(2));
        let (hash, word) = (&words[0], &words[words.len() - 1]);
        let name = self.index.text(word.at).to_ascii_lowercase();
        let entry =
            self.index.vocabulary.iter().position(|it| it.name.strip_prefix('#') == Some(&name));
        let whole = Place { span: hash.at.span.to(word.at.span), ..hash.at };
        self.index.mark(whole, entry.map_or(Meaning::Unknown, Meaning::Word));
        match (&*name, &operands[..]) {
            ("include", [Word { kind: Kind::Path(path), at, .. }, ..]) => {
                let included = self.include(path, file, depth);
                return self.index.mark(*at, included.map_or(Meaning::Text, Meaning::Use));
            }
            ("define", [Word { kind: Kind::Name(name), at, .. }, body @ ..]) => {
                let symbol = *self.text.macros.entry(Arc::clone(name)).or_insert_with(|| {
                    let symbol = self.index.define(*at, reference::Kind::Constant, None);
                    self.index.visible.push((symbol, None));
                    symbol
                });
                self.index.mark(*at, Meaning::Definition(symbol));
                self.defined.insert(symbol);
                if body.first().is_some_and(|it| is_type_keyword(it.sign()) || it.is_type_macro) {
                    self.types.insert(symbol);
                }
                operands.remove(0);
            }
            ("undef" | "undefine", [Word { as_macro: Some(symbol), .. }, ..]) => {
                _ = self.defined.remove(symbol)
            }
            _ => {}
        }
        self.text.operands.push(operands);
    }

    fn include(&mut self, path: &str, from: &SourceFile, depth: usize) -> Option<usize> {
        if path == "std.cix" {
            self.std = self.std.or_else(|| Some(self.built_in("<std.cix>", STD)));
            return self.std;
        } else if path.ends_with(".json") || depth == MOST_INCLUDE_DEPTH {
            return None;
        }
        let file = self.includes.read(from, path).ok()?;
        Some(self.file(&file, false, depth + 1))
    }
}
