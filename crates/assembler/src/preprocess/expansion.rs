//! The finished text, and the way back from it to the source.

use std::collections::{HashMap, HashSet};
use std::mem::take;
use std::sync::Arc;

use smalliron_source::{Diagnostics, Location, SourceFile, Span};

use super::constants::Constants;
use super::expander::Expander;
use super::mistake::Mistake;
use super::scan::{Line, Lines};
use super::syntax::Syntax;
use super::traced::Traced;
use crate::{Assembly, DebugInfo, Image, Options, Refusal, Snippet, Statement, Toolchain, Use};

/// A source as plain assembly.
pub struct Expansion {
    file: Arc<SourceFile>,
    pub(super) origins: Traced,
    /// By their addresses.
    included: HashMap<usize, Arc<SourceFile>>,
    pub(super) constants: Arc<Constants>,
    /// Where each value was written in, in order, and the index of its constant.
    pub(super) values: Vec<(Span, usize)>,
    local_names: HashSet<String>,
    pub(super) macro_names: Vec<Location>,
    pub(super) syntax: Syntax,
}

impl Expander<'_> {
    /// The second pass, which checks the names against all that is defined and writes the
    /// constants in.
    pub(super) fn finish(mut self, source: &SourceFile) -> Result<Option<Expansion>, Diagnostics> {
        if !self.has_met_directive {
            return Ok(None);
        }
        let (input, syntax) = (take(&mut self.output), self.syntax);
        let end = self.end.unwrap_or(input.text().len());
        if !self.report.diagnostics.has_errors() {
            Lines::new(&input.text()[..end], &syntax).for_each(|line| self.check(&input, &line));
        }
        if self.report.diagnostics.has_errors() {
            return Err(self.report.diagnostics);
        }
        let (mut origins, values) = self.constants.write_in(&input, end, &syntax);
        let name = format!("{} (expanded)", source.name());
        Ok(Some(Expansion {
            file: Arc::new(SourceFile::new(name, &origins.take_text())),
            origins,
            included: self.read_files,
            constants: Arc::new(self.constants),
            values,
            local_names: self.local_names,
            macro_names: self.outline.macros.into_iter().map(|it| it.name).collect(),
            syntax,
        }))
    }

    fn check(&mut self, text: &Traced, line: &Line) {
        for label in line.labels() {
            if let Some(constant) = self.constants.get(label.text, &self.syntax) {
                let mistake = Mistake::LabelIsConstant(constant.place.clone());
                self.report.add(text, (mistake, label.span));
            }
        }
        if let Some(head) = line.head()
            && let Some(late) = self.macro_named(head.text)
        {
            self.report.add(text, (Mistake::UsedTooEarly(late.name.clone()), head.span));
        }
    }
}

impl Expansion {
    /// The text, which the machine's assembler takes as it is.
    pub fn file(&self) -> &Arc<SourceFile> {
        &self.file
    }

    /// Whether a file has been included.
    pub fn includes(&self, file: &Arc<SourceFile>) -> bool {
        self.included.contains_key(&Arc::as_ptr(file).addr())
    }

    /// The value of a constant.
    pub fn constant(&self, name: &str) -> Option<i128> {
        self.constants.get(name, &self.syntax)?.value
    }

    /// As [`Image::assemble_snippet`], for a line that may use the program's constants.
    pub fn assemble_snippet(
        &self,
        image: &dyn Image,
        source: &Arc<SourceFile>,
        address: u64,
        known: &DebugInfo,
    ) -> Result<Snippet, Diagnostics> {
        let input = Traced::of_file(source, None);
        let (mut origins, values) =
            self.constants.write_in(&input, input.text().len(), &self.syntax);
        let typed = Expansion {
            file: Arc::new(SourceFile::new(source.name(), &origins.take_text())),
            origins,
            included: HashMap::new(),
            constants: Arc::clone(&self.constants),
            values,
            local_names: HashSet::new(),
            macro_names: Vec::new(),
            syntax: self.syntax,
        };
        image.assemble_snippet(&typed.file, address, known).map_err(|why| typed.trace_all(why))
    }

    /// As [`Toolchain::build`], with every place in the result where its author wrote it.
    pub fn build(
        &self,
        machine: &dyn Toolchain,
        options: &Options,
    ) -> Result<(Assembly, Box<dyn Image>), Refusal> {
        match machine.build(&self.file, options) {
            Ok((assembly, image)) => Ok((self.trace_assembly(assembly), image)),
            Err(Refusal::Source(diagnostics)) => Err(self.trace_all(diagnostics).into()),
            Err(other) => Err(other),
        }
    }

    fn trace_assembly(&self, Assembly { bytes, debug, warnings }: Assembly) -> Assembly {
        let mut traced = HashMap::new();
        let trace = |statement: Statement, own_use: Option<&Arc<Use>>| {
            let within = self.trace_use(statement.span, own_use, &mut traced);
            let Location { file, span } = self.origins.place(statement.span);
            (Statement { bytes: statement.bytes, file, span }, within)
        };
        // The code after a macro belongs to the routine that uses it, not to its last label.
        let debug = debug.with_statements_moved(trace).with_labels_kept(|it| !self.is_local(it));
        Assembly { bytes, debug, warnings: self.trace_all(warnings) }
    }

    /// The innermost use of the text at `span`, which may come from a macro of the machine's own.
    fn trace_use(
        &self,
        span: Span,
        own_use: Option<&Arc<Use>>,
        traced: &mut HashMap<*const Use, Arc<Use>>,
    ) -> Option<Arc<Use>> {
        let Some(own) = own_use else { return self.origins.within(span).cloned() };
        if !traced.contains_key(&Arc::as_ptr(own)) {
            let it = Use {
                place: self.origins.place(own.place.span),
                definition: own.definition.as_ref().map(|name| self.origins.place(name.span)),
                within: self.trace_use(own.place.span, own.within.as_ref(), traced),
            };
            traced.insert(Arc::as_ptr(own), Arc::new(it));
        }
        traced.get(&Arc::as_ptr(own)).cloned()
    }

    pub(super) fn is_local(&self, name: &str) -> bool {
        self.local_names.contains(&*self.syntax.name_key(name))
    }
}
