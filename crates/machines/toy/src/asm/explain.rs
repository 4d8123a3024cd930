//! The words for each problem.

use smalliron_source::characters::{is_unprintable, plain_spelling, unexpected};
use smalliron_source::{Diagnostic, Location, Severity, Span, quoted};

use super::expand::{MOST_DEPTH, MOST_WORK};
use super::report::Problem::{self, *};
use super::token::Directive;
use crate::isa::Form;

/// `advice` is what could be guessed from the rest of the program.
pub(super) fn explain(problem: Problem, at: Location, advice: Option<String>) -> Diagnostic {
    let word = quoted(at.text());
    let place = |span| Location::new(&at.file, span);
    let error = |code, message: &str| Diagnostic::error(at.clone(), message).with_code(code);
    let warning = |code, message: &str| Diagnostic::warning(at.clone(), message).with_code(code);
    let diagnostic = match problem {
        Backslash => error("BadToken", "a backslash can only stand in a string")
            .with_note("a statement cannot be continued on the next line"),
        LoneColon => error("BadToken", "this colon has no name before it")
            .with_help("write a label with no space before its colon, as in `loop:`"),
        MixedSigns => error("BadToken", &format!("{word} counts both ahead and back"))
            .with_help("`@+` is the next label, `@++` the one after, and `@-` the last one"),
        LiteralTooLarge => error("NumberTooLarge", &format!("{word} does not fit in 32 bits"))
            .with_note("the largest literal is `0xFFFFFFFF`, or `0d4294967295`"),
        AddressTooLarge => error("NumberTooLarge", &format!("{word} does not fit in 16 bits"))
            .with_note("the last address is `$0xFFFF`, or `$0d65535`"),
        UnclosedString => error("UnclosedString", "this string is never closed")
            .with_help(format!("end it with another {word}"))
            .with_note(
                "a string may span lines, so the quote that is missing may be an earlier one",
            ),

        Malformed(directive) => {
            error("BadDirective", &format!("{word} is not followed by what it needs"))
                .with_help(usage(directive))
        }
        NotAName(name) => error("BadDirective", &format!("{word} needs a name"))
            .with_secondary(place(name), "this is not a name")
            .with_note("numbers, mnemonics and the words `A`, `X`, `Y`, `PC` and `SC` are taken"),
        DirectiveInMidLine => error("BadDirective", &format!("only labels may come before {word}"))
            .with_help("start a new line here"),
        DefinitionInMacro => error("BadDirective", &format!("{word} cannot stand in a macro"))
            .with_help("move it out, or end the macro first with `.endmacro`"),
        NeverClosed(wanted) => error("BadDirective", &format!("this {word} is never closed"))
            .with_help(format!("end its body with {}", closer(wanted))),
        NothingToClose => error("BadDirective", &format!("{word} has nothing to close")),
        WrongCloser { opened, wanted } => {
            error("BadDirective", &format!("{word} cannot close this block"))
                .with_secondary(place(opened), format!("this needs {} first", closer(wanted)))
        }
        NameTaken { by } => {
            let name = quoted(at.text().strip_suffix(':').unwrap_or(at.text()));
            error("DuplicateName", &format!("the name {name} is taken"))
                .with_secondary(place(by), "also defined here")
                .with_help("give one of them another name")
        }

        BadCount => error("BadDirective", &format!("{word} is not a number of rounds"))
            .with_help(usage(Directive::Repeat)),
        TooDeep { innermost } => {
            let message = format!("expanding {word} goes more than {MOST_DEPTH} levels deep");
            let error = error("ExpansionTooDeep", &message)
                .with_note("a define or a macro cannot use itself, even through others");
            if innermost == at.span {
                error
            } else {
                error.with_secondary(place(innermost), "it got this far")
            }
        }
        TooLarge => error("ExpansionTooLarge", &format!("expanding {word} makes too much text"))
            .with_note(format!("a file may expand to {MOST_WORK} tokens and rounds in all"))
            .with_help("use a loop or a subroutine instead"),

        UnknownName { is_first: true } => {
            error("UnknownName", &format!("{word} is not an instruction, a directive or a macro"))
        }
        UnknownName { is_first: false } => {
            error("UnknownName", &format!("there is no label or define {word}"))
        }
        NotAStatement => error("BadInstruction", &format!("a statement cannot start with {word}"))
            .with_note("it starts with an instruction, or for data with `.db`, `.dw` or `.dd`"),
        BadOperands { mnemonic, too_few } => {
            let flaw = if too_few {
                "lacks an operand".into()
            } else {
                format!("cannot take {word} here")
            };
            error("BadInstruction", &format!("`{mnemonic}` {flaw}")).with_note(forms_of(mnemonic))
        }
        BadData => error("BadData", &format!("{word} cannot be data"))
            .with_note("data is numbers, such as `0d12`, `0xC` and `$0xC`, and strings"),
        BadHeader => {
            error("BadDirective", "`.romheader` takes exactly 16 literals, each up to `0xFF`")
        }
        SecondHeader { first } => error("BadDirective", "a ROM has only one header")
            .with_secondary(place(first), "the first is here"),
        NoSuchLabel { is_ahead, available } => {
            let (end, side) = if is_ahead { ("last", "ahead") } else { ("first", "behind") };
            error("NoSuchLabel", &format!("{word} counts past the {end} label")).with_note(format!(
                "each sign counts one label, named or not; labels {side}: {available}"
            ))
        }
        LabelExpandedTwice => {
            error("DuplicateName", &format!("the label {word} is expanded twice"))
                .with_help("in a macro or a repeat, write `@:` and refer to it as `@-` or `@+`")
        }
        RomTooLarge => {
            error("RomTooLarge", "the ROM is full").with_label("this would lie above `$0xFFFF`")
        }
        MissingEntryPoint { near } => {
            let error = error("MissingEntryPoint", "the program has no label `_START`");
            match near {
                Some(near) => error.with_secondary(place(near), "did you mean `_START:` here?"),
                None => error.with_help("write `_START:` before the first instruction to run"),
            }
        }
        LabelAtEnd => error("LabelAtEnd", &format!("nothing comes after the label {word}"))
            .with_help("if the program should end here, add `BRK`"),
        TrailingCall => error("TrailingCall", "this call has nowhere to return to")
            .with_help("if the program should end after it, add `BRK`"),

        HiddenLineBreak => Diagnostic { severity: Severity::Warning, ..unexpected(at.clone()) }
            .with_note("the comment goes on after it"),
        UnknownEscape => {
            warning("UnknownEscape", &format!("{word} is not an escape, and is left out"))
                .with_note(r#"the escapes are `\0`, `\n`, `\t`, `\\`, `\"` and `\'`"#)
        }
        Redefined { first } => warning("Redefined", &format!("{word} is defined again"))
            .with_secondary(place(first), "this one is never used")
            .with_note("the last definition holds for the whole file, even above it"),
        Truncated { value, kept, width } => {
            warning("Truncated", &format!("{value:#X} does not fit in {} bits", 8 * width))
                .with_label(format!("this becomes {kept:#X}"))
        }
        NoStride => warning("NoStride", "this load is indexed, but no `STRIDE` is ever set")
            .with_note("the stride starts at 0, so the index has no effect")
            .with_help("for an array of words, put `STRIDE 0d4` before it"),
        NoHalt => warning("NoHalt", "the program has no `BRK`, so it cannot halt"),
    };
    match pasted_character(&at).filter(|_| matches!(problem, UnknownName { .. } | BadData)) {
        Some(pasted) => Diagnostic { help: pasted.help, ..diagnostic.with_label(pasted.message) },
        None => diagnostic.with_any_help(advice),
    }
}

/// Names the first character of a word that is not what it looks like.
fn pasted_character(at: &Location) -> Option<Diagnostic> {
    let is_pasted = |it: char| is_unprintable(it) || plain_spelling(it).is_some();
    let start = at.span.start + at.text().find(is_pasted)?;
    Some(unexpected(Location::new(&at.file, Span::new(start, at.span.end))))
}

fn forms_of(mnemonic: &str) -> String {
    let forms: Vec<_> = Form::named(mnemonic).map(|form| format!("`{}`", form.usage())).collect();
    match &forms[..] {
        [only] => format!("its only form is {only}"),
        _ => format!("its forms are {}", forms.join(", ")),
    }
}

fn usage(directive: Directive) -> &'static str {
    match directive {
        Directive::Define => {
            "write a name and one token, as in `.define SIZE 0d10`; for more, use a macro"
        }
        Directive::Macro => {
            "write a name and end the line, as in `.macro NEWLINE`; there are no parameters"
        }
        Directive::Repeat => {
            "write a literal, or a define of one, and end the line, as in `.repeat 0d10`"
        }
        Directive::EndMacro | Directive::EndRepeat => "end the line after it",
    }
}

fn closer(directive: Directive) -> &'static str {
    if directive == Directive::EndMacro { "`.endmacro`" } else { "`.endrepeat`" }
}
