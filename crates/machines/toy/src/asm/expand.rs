//! The third stage: defines, macros and repeats are replaced by what they stand for.

use std::sync::Arc;

use smalliron_assembler::Use;
use smalliron_source::{Location, Span};

use super::definitions::{Body, Definition, Definitions, Item, Meaning};
use super::report::{Problem, Report};
use super::token::{Kind, Token};

/// How many defines, macros and repeats may be open inside one another.
pub(super) const MOST_DEPTH: usize = 64;
/// How many tokens may be taken from bodies and defines, together with rounds of repeats.
pub(super) const MOST_WORK: usize = 1_000_000;

/// Hands each token of the expanded text to `sink`, unless a limit is reached first.
pub(super) fn expand(definitions: &Definitions, report: &mut Report, sink: impl FnMut(Token)) {
    let mut expander = Expander { definitions, report, sink, work: 0 };
    for &item in definitions.items(Definitions::TEXT) {
        if let Err(problem) = expander.item(item, &None, 0) {
            let (Item::Token(&Token { span, .. }) | Item::Repeat { keyword: span, .. }) = item;
            return report.add(problem, span);
        }
    }
}

/// In its methods, `depth` is how many expansions are open already, which bounds the recursion.
struct Expander<'a, Sink> {
    definitions: &'a Definitions<'a>,
    report: &'a mut Report,
    sink: Sink,
    work: usize,
}

impl<Sink: FnMut(Token)> Expander<'_, Sink> {
    fn item(&mut self, item: Item, within: &Option<Arc<Use>>, depth: usize) -> Result<(), Problem> {
        match item {
            Item::Token(&Token { kind, span, .. }) => {
                let (kind, depth) = self.through_defines(kind, span, depth)?;
                let within = within.clone();
                if let Some(Definition { meaning: Meaning::Macro(body), span: name }) =
                    self.definition(kind)
                {
                    let [place, name] =
                        [span, name].map(|it| Location::new(&self.report.source, it));
                    let it = Arc::new(Use { place, definition: Some(name), within });
                    return self.body(body, &Some(it), deeper(depth, span)?);
                }
                (self.sink)(Token { kind, span, within });
            }
            Item::Repeat { keyword, count, body } => {
                let (Kind::Literal(rounds), _) =
                    self.through_defines(count.kind, count.span, depth)?
                else {
                    let count = Token { within: within.clone(), ..*count };
                    self.report.add_at(Problem::BadCount, &count);
                    return Ok(());
                };
                let depth = deeper(depth, keyword)?;
                for _ in 0..rounds {
                    self.spend()?;
                    self.body(body, within, depth)?;
                }
            }
        }
        Ok(())
    }

    fn body(&mut self, body: Body, within: &Option<Arc<Use>>, depth: usize) -> Result<(), Problem> {
        self.definitions.items(body).iter().try_for_each(|&item| {
            self.spend()?;
            self.item(item, within, depth)
        })
    }

    /// Where a chain of defines leads, and the depth there.
    fn through_defines(
        &mut self,
        mut kind: Kind,
        span: Span,
        mut depth: usize,
    ) -> Result<(Kind, usize), Problem> {
        while let Some(Meaning::Define(value)) = self.definition(kind).map(|it| it.meaning) {
            (kind, depth) = (value, deeper(depth, span)?);
            self.spend()?;
        }
        Ok((kind, depth))
    }

    fn definition(&self, kind: Kind) -> Option<Definition> {
        let Kind::Name(name) = kind else { return None };
        self.definitions.get(name)
    }

    fn spend(&mut self) -> Result<(), Problem> {
        self.work += 1;
        if self.work > MOST_WORK { Err(Problem::TooLarge) } else { Ok(()) }
    }
}

fn deeper(depth: usize, innermost: Span) -> Result<usize, Problem> {
    if depth < MOST_DEPTH { Ok(depth + 1) } else { Err(Problem::TooDeep { innermost }) }
}
