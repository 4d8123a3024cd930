//! The first pass: files are taken in, definitions lifted out, and uses of macros replaced.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use smalliron_source::{Location, SourceFile, Span};

use super::budget::{MOST_DEPTH, Size};
use super::constants::Constants;
use super::directive::{self, Directive};
use super::macros::{self, Definition};
use super::mistake::{Mistake, Report};
use super::outline::{IncludeLine, Macro, Outline};
use super::scan::{Kind, Line, Lines, Token, span_of};
use super::syntax::Syntax;
use super::traced::Traced;
use crate::{Includes, Toolchain, Use};

/// Nothing more is to be expanded: a limit has been reached, and reported.
struct GivenUp;

pub(super) struct Expander<'a> {
    pub syntax: Syntax,
    pub output: Traced,
    pub report: Report,
    pub constants: Constants,
    pub macros: HashMap<String, Rc<Definition>>,
    /// The macros and includes that have been met.
    pub outline: Outline,
    /// The keys of the names that uses of macros have made.
    pub local_names: HashSet<String>,
    /// Where in the output the machine's assembler stops reading.
    pub end: Option<usize>,
    pub has_met_directive: bool,
    includes: &'a mut dyn Includes,
    mnemonics: HashSet<String>,
    /// The files that are being read, outermost first.
    open_files: Vec<Arc<SourceFile>>,
    pub read_files: HashMap<*const SourceFile, Arc<SourceFile>>,
    include_lines: HashSet<Location>,
    depth: usize,
    spent: Size,
    use_count: usize,
    /// Whether a `.macro` was met in a body. The `.endmacro` of that body may still come.
    has_cut_a_macro_short: bool,
}

impl<'a> Expander<'a> {
    /// Reads as much as can be read, whatever is wrong with it.
    pub fn run(
        source: &Arc<SourceFile>,
        machine: &dyn Toolchain,
        includes: &'a mut dyn Includes,
    ) -> Self {
        let syntax = machine.syntax();
        let mnemonics = machine.mnemonics().into_iter().map(|it| syntax.keyword_key(it).into());
        let mut expander = Expander {
            syntax,
            output: Traced::default(),
            report: Report::default(),
            constants: Constants::default(),
            macros: HashMap::new(),
            outline: Outline::default(),
            local_names: HashSet::new(),
            end: None,
            has_met_directive: false,
            includes,
            mnemonics: mnemonics.collect(),
            open_files: vec![Arc::clone(source)],
            read_files: HashMap::new(),
            include_lines: HashSet::new(),
            depth: 0,
            spent: Size::default(),
            use_count: 0,
            has_cut_a_macro_short: false,
        };
        // What is said of the first or the last line of a program is said of its main file's.
        let main = Traced::of_file(source, None);
        expander.output.add("\n", &main, Span::default());
        if expander.text(&main).is_ok() {
            let end = main.text().len() - 1;
            expander.output.add("\n", &main, Span::new(end, end));
            expander.constants.evaluate(&syntax, &mut expander.report);
        }
        expander
    }

    fn text(&mut self, text: &Traced) -> Result<(), GivenUp> {
        let (mut lines, mut copied) = (Lines::new(text.text(), &self.syntax), 0);
        while let (None, Some(line)) = (self.end, lines.next()) {
            let directive = Directive::of(&line, &self.syntax);
            let used = line.head().and_then(|head| self.macro_named(head.text));
            if directive.is_none() && used.is_none() {
                if (self.syntax.ends_source)(&text.text()[line.span.range()]) {
                    self.end = Some(self.output.text().len() + line.span.end - copied);
                }
                continue;
            }
            self.has_met_directive = true;
            self.output.copy(text, Span::new(copied, line.span.start));
            if let Some(labels) = span_of(&line.tokens[..line.label_tokens]) {
                self.output.copy(text, Span::new(line.span.start, labels.end));
                self.output.add("\n", text, labels.after());
            }
            copied = line.span.end;
            match (directive, used) {
                (Some((Directive::Include, keyword, operands)), _) => {
                    self.include(text, &line, keyword, operands)?;
                }
                (Some((Directive::Const, ..)), _) => self.constant(&text.part(line.span)),
                (Some((Directive::Macro, ..)), _) => copied = self.define(text, &line, &mut lines),
                (Some((Directive::EndMacro, ..)), _) if self.has_cut_a_macro_short => {}
                (Some((Directive::EndMacro, keyword, _)), _) => {
                    self.report.add(text, (Mistake::NothingToClose, keyword.span));
                }
                (None, used) => {
                    self.use_macro(text, &line, &used.expect("it is one of the two"))?
                }
            }
            if self.report.is_full() {
                return Err(GivenUp);
            }
        }
        self.output.copy(text, Span::new(copied, text.text().len()));
        Ok(())
    }

    pub fn macro_named(&self, name: &str) -> Option<Rc<Definition>> {
        self.macros.get(&*self.syntax.keyword_key(name)).cloned()
    }

    fn is_mnemonic(&self, word: &str) -> bool {
        self.mnemonics.contains(&*self.syntax.keyword_key(word))
    }

    /// Checks the limits for a use, whose name is at `span` and which yields so much.
    fn enter(&mut self, text: &Traced, span: Span, it: &Use, size: Size) -> Result<(), GivenUp> {
        let chain = || Use::chain(Some(it));
        self.spent = self.spent.plus(size);
        if self.depth == MOST_DEPTH {
            let is_same = |other: &Use| other.definition == it.definition;
            let is_recursive = it.definition.is_some() && chain().skip(1).any(is_same);
            self.report.add(text, (Mistake::TooDeep { is_recursive }, span));
        } else if let Some((limit, unit)) = self.spent.excess() {
            let outermost = chain().last().unwrap_or(it).place.clone();
            self.report.add_at(outermost, Mistake::TooLarge(limit, unit));
        } else {
            return Ok(());
        }
        Err(GivenUp)
    }

    fn nested(&mut self, text: &Traced) -> Result<(), GivenUp> {
        self.depth += 1;
        self.text(text)?;
        self.depth -= 1;
        Ok(())
    }

    fn use_macro(&mut self, text: &Traced, line: &Line, used: &Definition) -> Result<(), GivenUp> {
        let (head, arguments) =
            (line.statement()[0].span, macros::arguments(&line.statement()[1..]));
        if arguments.len() != used.parameters.len() {
            let (name, parameters) = (used.name.clone(), used.parameters.clone());
            let mistake = Mistake::ArgumentCount { given: arguments.len(), name, parameters };
            self.report.add(text, (mistake, head));
            return Ok(());
        }
        let (definition, within) = (Some(used.name.clone()), text.within(head).cloned());
        let it = Arc::new(Use { place: text.place(head), definition, within });
        self.enter(text, head, &it, used.size(&arguments))?;
        self.use_count += 1;
        let names = used.local_names(self.use_count);
        self.local_names.extend(names.map(|name| self.syntax.name_key(&name).into_owned()));
        let mut instance = used.instance(text, &arguments, self.use_count);
        instance.set_use(&it);
        self.nested(&instance)
    }

    fn include(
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
        if self.read_files.insert(Arc::as_ptr(&file), Arc::clone(&file)).is_some() {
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

    /// Takes a text of one `.const` line.
    fn constant(&mut self, text: &Traced) {
        let line = Lines::new(text.text(), &self.syntax).next().expect("it was read as a line");
        match line.statement() {
            [_, name, rest @ ..] if name.kind == Kind::Name => {
                if (self.syntax.is_reserved)(name.text) {
                    self.report.add(text, (Mistake::Reserved, name.span));
                }
                self.constants.define(text, (name, rest), &self.syntax, &mut self.report);
            }
            tokens => {
                let span = tokens.get(1).unwrap_or(&tokens[0]).span;
                self.report.add(text, (Mistake::Malformed(Directive::Const), span));
            }
        }
    }

    /// Takes a `.macro` line and the body that follows. Returns where they end.
    fn define(&mut self, text: &Traced, opening: &Line, lines: &mut Lines) -> usize {
        let keyword = opening.statement()[0].span;
        let heading = self.heading(text, opening);
        let (body, end) = self.body(text, keyword, lines);
        let Some((name, parameters)) = heading.split_first() else { return end };
        let is_mnemonic = |word: &str| self.is_mnemonic(word);
        let new = Definition::new(text, (name, parameters), &body, &self.syntax, is_mnemonic);
        match self.macro_named(name.text) {
            // A file of definitions may be included any number of times.
            Some(first) if first.name == new.name => {}
            Some(first) => {
                self.report.add(text, (Mistake::Duplicate(first.name.clone()), name.span))
            }
            None if self.is_mnemonic(name.text) => {}
            None => {
                let whole = text.place(Span::new(keyword.start, end - 1));
                let (key, parameters) =
                    (self.syntax.keyword_key(name.text), new.parameters.clone());
                self.outline.macros.push(Macro { name: new.name.clone(), parameters, whole });
                self.macros.insert(key.into(), Rc::new(new));
            }
        }
        end
    }

    /// The name and then the parameters of a `.macro` line, as far as they can be read.
    fn heading<'l, 't>(&mut self, text: &Traced, line: &'l Line<'t>) -> Vec<&'l Token<'t>> {
        let (keyword, operands) = (line.statement()[0], &line.statement()[1..]);
        let malformed = |span| (Mistake::Malformed(Directive::Macro), span);
        let (mut names, mut parameters) = (Vec::new(), HashMap::new());
        if operands.iter().all(|token| token.text == ",") {
            self.report.add(text, malformed(keyword.span));
        }
        for token in operands.iter().filter(|token| token.text != ",") {
            if token.kind != Kind::Name {
                self.report.add(text, malformed(token.span));
                break;
            }
            if self.is_mnemonic(token.text) || (self.syntax.is_reserved)(token.text) {
                self.report.add(text, (Mistake::Reserved, token.span));
            } else if !names.is_empty()
                && let Some(first) = parameters.insert(self.syntax.name_key(token.text), token.span)
            {
                self.report.add(text, (Mistake::Duplicate(text.place(first)), token.span));
            }
            names.push(token);
        }
        names
    }

    /// The lines up to `.endmacro`, and where that line ends.
    fn body<'t>(
        &mut self,
        text: &Traced,
        keyword: Span,
        lines: &mut Lines<'t>,
    ) -> (Vec<Line<'t>>, usize) {
        let mut body = Vec::new();
        while let Some(mut line) = lines.next() {
            match Directive::of(&line, &self.syntax) {
                Some((Directive::EndMacro, closer, operands)) => {
                    if let Some(surplus) = span_of(operands) {
                        self.report.add(text, (Mistake::Malformed(Directive::EndMacro), surplus));
                    }
                    let end = line.span.end;
                    if line.label_tokens > 0 {
                        line.span.end = closer.span.start;
                        line.tokens.truncate(line.label_tokens);
                        body.push(line);
                    }
                    return (body, end);
                }
                Some((Directive::Macro, inner, _)) => {
                    self.report.add(text, (Mistake::MacroInMacro, inner.span));
                    self.has_cut_a_macro_short = true;
                    lines.return_to(&line);
                    return (Vec::new(), line.span.start);
                }
                _ => body.push(line),
            }
        }
        self.report.add(text, (Mistake::NeverClosed, keyword));
        (Vec::new(), text.text().len())
    }
}
