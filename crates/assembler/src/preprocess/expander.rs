//! The first pass: files are taken in, definitions lifted out, and uses of macros replaced.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use smalliron_source::characters::is_foreign_line_break;
use smalliron_source::{Location, SourceFile, Span};

use super::budget::{MOST_DEPTH, Size};
use super::constants::Constants;
use super::directive::Directive;
use super::macros::{self, Definition};
use super::mistake::{Mistake, Report};
use super::outline::Outline;
use super::scan::{Line, Lines, span_of};
use super::syntax::Syntax;
use super::traced::Traced;
use crate::{Includes, Toolchain, Use};

/// Nothing more is to be expanded: a limit has been reached, and reported.
pub(super) struct GivenUp;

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
    pub includes: &'a mut dyn Includes,
    mnemonics: HashSet<String>,
    /// The files that are being read, outermost first.
    pub open_files: Vec<Arc<SourceFile>>,
    pub read_files: HashMap<usize, Arc<SourceFile>>,
    pub include_lines: HashSet<Location>,
    depth: usize,
    spent: Size,
    use_count: usize,
    /// Whether a `.macro` was met in a body. The `.endmacro` of that body may still come.
    pub has_cut_a_macro_short: bool,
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
            self.check_line_breaks(text, &line);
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
                (Some((Directive::Const, ..)), _) => self.define_constant(&text.part(line.span)),
                (Some((Directive::Macro, ..)), _) => {
                    copied = self.define_macro(text, &line, &mut lines)
                }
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

    /// The assembler will not see this line, so it cannot refuse what looks like a second one.
    pub fn check_line_breaks(&mut self, text: &Traced, line: &Line) {
        let start = line.tokens.last().map_or(line.span.start, |last| last.span.end);
        let comment = &text.text()[start..line.span.end];
        if let Some((at, found)) = comment.match_indices(is_foreign_line_break).next() {
            let span = Span::new(start + at, start + at + found.len());
            self.report.add(text, (Mistake::HiddenLineBreak, span));
        }
    }

    pub fn macro_named(&self, name: &str) -> Option<Rc<Definition>> {
        // Most lines are asked about, and folding a name's case takes an allocation.
        let macros = Some(&self.macros).filter(|macros| !macros.is_empty())?;
        macros.get(&*self.syntax.keyword_key(name)).cloned()
    }

    pub fn is_mnemonic(&self, word: &str) -> bool {
        self.mnemonics.contains(&*self.syntax.keyword_key(word))
    }

    /// Checks the limits for a use, whose name is at `span` and which yields so much.
    pub fn enter(
        &mut self,
        text: &Traced,
        span: Span,
        it: &Use,
        size: Size,
    ) -> Result<(), GivenUp> {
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

    pub fn nested(&mut self, text: &Traced) -> Result<(), GivenUp> {
        self.depth += 1;
        self.text(text)?;
        self.depth -= 1;
        Ok(())
    }

    fn use_macro(
        &mut self,
        text: &Traced,
        line: &Line,
        used: &Rc<Definition>,
    ) -> Result<(), GivenUp> {
        let (head, arguments) =
            (line.statement()[0].span, macros::arguments(&line.statement()[1..]));
        if arguments.len() != used.parameters.len() {
            let mistake = Mistake::ArgumentCount { given: arguments.len(), of: Rc::clone(used) };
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
}
