//! All that can be wrong with a directive, and the words for it.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use smalliron_source::characters::{is_unprintable, plain_spelling, unexpected};
use smalliron_source::{Diagnostic, Diagnostics, Location, Span, quoted};

use super::budget::MOST_DEPTH;
use super::directive::Directive;
use super::macros::Definition;
use super::traced::Traced;

pub(super) enum Mistake {
    // Directives.
    Malformed(Directive),
    NeverClosed,
    NothingToClose,
    MacroInMacro,
    Unreadable(crate::IncludeError),
    Cycle,
    HiddenLineBreak,

    // Names.
    Reserved,
    Duplicate(Location),
    LabelIsConstant(Location),

    // Uses.
    ArgumentCount { given: usize, of: Rc<Definition> },
    UsedTooEarly(Location),
    TooDeep { is_recursive: bool },
    TooLarge(usize, &'static str),

    // Expressions.
    Expected(&'static str),
    BadNumber,
    BadCharacter,
    ExpressionTooDeep,
    Undefined { near: Option<String> },
    Circular,
    DivisionByZero,
    BadShift(i128),
    Overflow,
}

/// A mistake, and where it lies in some traced text.
pub(super) type Flaw = (Mistake, Span);

#[derive(Default)]
pub(super) struct Report {
    pub diagnostics: Diagnostics,
    /// A mistake in a body is reported once, however often that is used.
    reported: HashSet<(Discriminant<Mistake>, Location)>,
}

impl Report {
    pub fn add(&mut self, text: &Traced, (mistake, span): Flaw) {
        let blame = text.blame(span);
        if self.reported.insert((discriminant(&mistake), blame.at.clone())) {
            self.diagnostics.push_error_with(blame.at.clone(), |at| {
                let mut diagnostic = mistake.explain(at);
                let others = std::mem::take(&mut diagnostic.secondary);
                let mut diagnostic = blame.explain(diagnostic, &mut Vec::new());
                diagnostic.secondary.extend(others);
                diagnostic
            });
        }
    }

    /// Reports a mistake that has no chain of use.
    pub fn add_at(&mut self, at: Location, mistake: Mistake) {
        self.diagnostics.push(mistake.explain(at));
    }

    /// Whether there are more mistakes already than can be shown.
    pub fn is_full(&self) -> bool {
        self.diagnostics.omitted() > 0
    }
}

fn counted(count: usize) -> String {
    match count {
        0 => "no arguments".into(),
        1 => "1 argument".into(),
        _ => format!("{count} arguments"),
    }
}

impl Mistake {
    fn explain(self, at: Location) -> Diagnostic {
        use Mistake::*;
        let it = quoted(at.text());
        let is_pasted =
            at.text().starts_with(|it| is_unprintable(it) || plain_spelling(it).is_some());
        let error = |code, message: &str| Diagnostic::error(at.clone(), message).with_code(code);
        let usage = |directive: Directive| format!("write `{}`", directive.help().usage);
        match self {
            Malformed(_) | Expected(_) if is_pasted => unexpected(at),
            HiddenLineBreak => unexpected(at),
            Malformed(directive) => {
                error("BadDirective", &format!("this `{}` is malformed", directive.help().name))
                    .with_help(usage(directive))
            }
            NeverClosed => error("BadDirective", "this macro is never closed")
                .with_help("end it with `.endmacro`, in the same file"),
            NothingToClose => error("BadDirective", &format!("{it} has no `.macro` before it")),
            MacroInMacro => error("BadDirective", "a macro cannot be defined in a macro")
                .with_help("move it out, or end the first with `.endmacro`"),
            Unreadable(why) => error(crate::MISSING_FILE, &format!("cannot include {it}: {why}")),
            Cycle => error("IncludeCycle", &format!("{it} would be included in itself"))
                .with_help("move what both files need into a third"),

            Reserved => {
                error("ReservedName", &format!("{it} is a word of this machine's assembly"))
                    .with_help("choose another name")
            }
            Duplicate(first) => error("DuplicateName", &format!("{it} is defined twice"))
                .with_label("defined again here")
                .with_secondary(first, "first defined here"),
            LabelIsConstant(constant) => {
                error("DuplicateName", &format!("{it} is both a label and a constant"))
                    .with_secondary(constant, "the constant is defined here")
                    .with_help("give one of them another name")
            }

            ArgumentCount { given, of } => {
                let Definition { name, parameters, .. } = &*of;
                let words: Vec<_> =
                    [name].into_iter().chain(parameters).map(|it| it.text()).collect();
                let (wanted, usage) = (counted(parameters.len()), quoted(&words.join(" ")));
                let message = format!("{} takes {wanted}, but has {given}", quoted(name.text()));
                error("BadArguments", &message)
                    .with_secondary(name.clone(), "defined here")
                    .with_help(format!(
                        "write {usage}, with blanks or commas only between arguments"
                    ))
            }
            UsedTooEarly(name) => {
                error("UndefinedMacro", &format!("the macro {it} is used before its definition"))
                    .with_secondary(name, "defined here")
                    .with_help("move the definition, or the `.include` that has it, further up")
            }
            TooDeep { is_recursive: true } => {
                error("ExpansionTooDeep", &format!("the macro {it} uses itself"))
                    .with_note(format!("includes and macros may nest {MOST_DEPTH} deep"))
            }
            TooDeep { .. } => error(
                "ExpansionTooDeep",
                &format!("includes and macros nest more than {MOST_DEPTH} deep"),
            ),
            TooLarge(limit, unit) => error(
                "ExpansionTooLarge",
                &format!("macros and repeated includes yield more than {limit} {unit}"),
            )
            .with_label("the limit is reached within this")
            .with_help("make code that is used very often a routine or a loop"),

            Expected(what) => error("BadExpression", &format!("expected {what}"))
                .with_help(usage(Directive::Const) + ", with whole numbers and other constants"),
            BadNumber => error("BadExpression", &format!("{it} is not a number"))
                .with_help("write decimal digits, or `0x` and hex digits"),
            BadCharacter => {
                error("BadExpression", "a constant is a number, and cannot be a string").with_note(
                    "one character between single quotes, as in `'A'`, stands for its code",
                )
            }
            ExpressionTooDeep => error(
                "BadExpression",
                &format!("this expression nests more than {MOST_DEPTH} deep"),
            ),
            Undefined { near } => error("UndefinedConstant", &format!("there is no constant {it}"))
                .with_help(match near {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "an expression can name only constants, not labels or registers".into(),
                }),
            Circular => error("CircularConstant", &format!("{it} is defined in terms of itself")),
            DivisionByZero => error("BadExpression", "this divides by zero"),
            BadShift(count) => error("BadExpression", &format!("cannot shift by {count} places"))
                .with_note("a shift is by 0 to 63"),
            Overflow => error("BadExpression", "this value does not fit in 64 bits"),
        }
    }
}
