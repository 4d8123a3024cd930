//! The assembler.
//!
//! It has four stages, each over the whole text: the `lexer` makes tokens, `definitions` lifts out
//! defines and macros, `expand` replaces their uses, and `code` turns each line into bytes of the
//! `program`. A stage with errors is the last to run. All of them report a `Problem` as plain
//! data; `explain` and `habits` hold the words.

mod code;
mod definitions;
mod expand;
mod explain;
mod habits;
mod lexer;
mod program;
mod report;
mod resemblance;
mod survey;
mod syntax;
mod token;

use std::sync::Arc;

use smalliron_assembler::{Assembly, DebugInfo, Snippet};
use smalliron_source::{Diagnostics, SourceFile, Span};

use self::code::Coder;
use self::definitions::Definitions;
use self::expand::expand;
pub(crate) use self::lexer::is_plain_name;
use self::report::Report;
pub(crate) use self::resemblance::resemblance;
use self::survey::Survey;
pub(crate) use self::syntax::syntax;

/// What the command line can say about a build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AssembleOptions {
    /// Whether labels after `_START` leave their names in the ROM.
    pub debug_info: bool,
}

/// Turns a source into a ROM, or reports its mistakes.
///
/// ```
/// use std::sync::Arc;
/// use smalliron_source::SourceFile;
/// use smalliron_toy::asm::{AssembleOptions, assemble};
///
/// let source = Arc::new(SourceFile::new("two.toy", "_START:\n.repeat 0d2\nINC A\n.endrepeat\nBRK"));
/// let assembly = assemble(&source, AssembleOptions::default())?;
/// assert_eq!(assembly.bytes[16..], [0x3A, 0x3A, 0x03]);
/// # Ok::<(), smalliron_source::Diagnostics>(())
/// ```
pub fn assemble(
    source: &Arc<SourceFile>,
    options: AssembleOptions,
) -> Result<Assembly, Diagnostics> {
    translate(source, options, &DebugInfo::default(), |coder| coder.finish())
}

/// Assembles a line to lie at `address`, beside a program whose labels are `known`.
pub(crate) fn assemble_snippet(
    source: &Arc<SourceFile>,
    address: u16,
    known: &DebugInfo,
) -> Result<Snippet, Diagnostics> {
    translate(source, AssembleOptions::default(), known, |it| it.finish_snippet(address, known))
}

/// Runs the four stages. The `known` labels are numbered after the source's own, which hide them.
fn translate<T>(
    source: &Arc<SourceFile>,
    options: AssembleOptions,
    known: &DebugInfo,
    finish: impl FnOnce(Coder) -> Result<T, Diagnostics>,
) -> Result<T, Diagnostics> {
    let mut report = Report::new(source);
    let (tokens, mut names) = lexer::tokens(source.text(), &mut report);
    report.check()?;
    let definitions = Definitions::lift(&tokens, &mut report);
    report.check()?;

    // The expansion is made twice and never stored. The first time shows that it ends, and which
    // labels there are.
    let mut survey = Survey::default();
    expand(&definitions, &mut report, |token| survey.see(&token));
    report.check()?;
    for (number, (name, _)) in (survey.label_count..).zip(known.labels()) {
        survey.labels.entry(names.intern(name)).or_insert((number, Span::default()));
    }
    let mut coder = Coder::new(&names, &definitions, &survey, options, report);
    expand(&definitions, &mut Report::new(source), |token| coder.take(token));
    finish(coder)
}
