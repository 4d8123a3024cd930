//! The words for all that can be wrong with a source.

use smalliron_assembler::preprocess::directive_advice;
use smalliron_assembler::{parse_digits, strip_hex_prefix};
use smalliron_core::Width;
use smalliron_source::characters::{self, is_unprintable, plain_spelling};
use smalliron_source::{Diagnostic, Location, Span, closest, quoted};

use super::lines::Directive;
use super::operand::Flaw;
use crate::isa::{FORMS, Form, Operand};

/// How an instruction is written, to finish "write it as".
pub fn usage(form: &Form) -> String {
    let legend = match form.operand {
        Operand::Nothing => ", with no operand",
        Operand::Byte => ", where n is a number up to 255 ($FF)",
        Operand::Word => ", where w is a label or a number up to 65535 ($FFFF)",
        Operand::ThroughX => "",
        Operand::Entry => ", where the label marks the first instruction to run",
    };
    format!("`{}`{legend}", form.usage())
}

pub fn nearest_mnemonic(word: &str) -> Option<&'static str> {
    closest(word, FORMS.iter().map(|form| form.mnemonic))
}

/// `word` is the letters and digits that `at` starts with.
pub fn unknown_mnemonic(at: Location, word: &str, is_first_on_line: bool) -> Diagnostic {
    let text = at.text();
    let help = if text.ends_with(':') && is_first_on_line {
        "a label starts with a letter or `_`, and goes on with letters, digits and `_`".into()
    } else if text.ends_with(':') {
        "a label must come first on its line".into()
    } else if let Some(advice) = habit(word) {
        advice.into()
    } else if let Some(near) = nearest_mnemonic(word) {
        format!("did you mean `{near}`?")
    } else if is_first_on_line {
        "a label needs a `:` after it, and a comment a `;` before it".into()
    } else {
        "a line that is not indented holds only instructions; start a comment with `;`".into()
    };
    let error = pasted(&at).unwrap_or_else(|| {
        Diagnostic::error(at.clone(), format!("there is no instruction {}", quoted(text)))
            .with_help(help)
    });
    error.with_code("UnknownMnemonic")
}

/// Advice on instructions that other processors have.
fn habit(word: &str) -> Option<&'static str> {
    Some(match &*word.to_ascii_uppercase() {
        "LDD" => {
            "`d` is `a` and `b` together: load its high byte with `LDA` and its low with `LDB`"
        }
        "STB" | "STD" | "STX" | "STY" => "only `a` can be stored, with `STA ,X`",
        "SUB" | "SUBA" | "SUBB" => "to subtract n, add 256 - n with `ADDA` or `ADDB`",
        "INC" | "DEC" | "CMP" | "ADD" | "ADC" | "ROL" | "ROR" | "LD" => {
            "the register is part of the mnemonic, as in `INCA` or `CMPX`"
        }
        "JSR" | "RTS" | "CALL" | "RET" | "PUSH" | "POP" => {
            "B32 has no stack; a routine returns by a `JMP` whose operand its caller has stored"
        }
        "HALT" | "HLT" | "STOP" => "`END` halts; to halt elsewhere, jump to it",
        "ORG" => "did you mean `.org`?",
        _ => return None,
    })
}

pub fn unknown_directive(at: Location, name: &str) -> Diagnostic {
    let help = match closest(name, Directive::ALL.map(|it| it.0)) {
        Some(near) => format!("did you mean `.{near}`?"),
        None => directive_advice(&format!(".{name}"), &super::syntax()).unwrap_or_else(|| {
            "the directives are `.org`, `.byte`, `.end`, `.include`, `.const` and `.macro`".into()
        }),
    };
    let message = format!("there is no directive {}", quoted(at.text()));
    let error = pasted(&at).unwrap_or_else(|| Diagnostic::error(at, message).with_help(help));
    error.with_code("UnknownMnemonic")
}

pub fn bad_operand(at: Location, flaw: Flaw, usage: String) -> Diagnostic {
    if let Some(error) = pasted(&at) {
        return error.with_code("BadOperand");
    }
    let (text, shown) = (at.text(), quoted(at.text()));
    let (message, help) = match flaw {
        Flaw::Missing => ("an operand is missing".into(), None),
        Flaw::NoHash => (
            format!("expected `#` before {shown}"),
            Some("B32 cannot read memory, so every operand is a value, marked with `#`".into()),
        ),
        Flaw::BlankAfterHash => ("no blank may stand between `#` and its value".into(), None),
        Flaw::NotThroughX => (
            "`STA` can only store at the address in `x`".into(),
            Some("put the address there first, with `LDX`".into()),
        ),
        Flaw::NotALabel => (format!("expected a label, found {shown}"), None),
        Flaw::Malformed => (format!("{shown} is not a number"), Some(number_advice(text))),
        Flaw::LabelForNumber => {
            (format!("expected a number, found the name {shown}"), as_hex(text))
        }
        Flaw::TooLarge(width) => {
            let unit = if width == Width::W8 { "byte" } else { "word" };
            (format!("{shown} does not fit in a {unit}"), None)
        }
        Flaw::Glued if text.starts_with(['+', '-', '*']) => (
            format!("unexpected {shown}"),
            Some("there are no expressions; use `INCX` to reach the byte after a label".into()),
        ),
        Flaw::Glued => (format!("expected a blank before {shown}"), None),
        Flaw::Surplus => (format!("unexpected {shown} after the directive"), None),
    };
    let code = if matches!(flaw, Flaw::TooLarge(_)) { "ValueOutOfRange" } else { "BadOperand" };
    let error = Diagnostic::error(at, message).with_code(code);
    error.with_note(format!("it is written {usage}")).with_any_help(help)
}

fn number_advice(text: &str) -> String {
    let hex_digits = strip_hex_prefix(text).or(text.strip_suffix(['h', 'H'])).unwrap_or(text);
    match *text.as_bytes() {
        [b'\'' | b'"', character, b'\'' | b'"'] => {
            format!("there are no character constants; write its code, {character}")
        }
        [b'-', ..] => "numbers have no sign; adding 256 - n to a byte subtracts n".into(),
        [b'#', ..] => "leave out this `#`".into(),
        _ => {
            as_hex(hex_digits).unwrap_or("a number is decimal digits, or `$` and hex digits".into())
        }
    }
}

fn as_hex(digits: &str) -> Option<String> {
    let number = parse_digits(digits, 16).ok()?;
    Some(format!("a hex number starts with `$`: write `${number:X}`"))
}

/// The error for the first character in `at` that came by copy and paste.
fn pasted(at: &Location) -> Option<Diagnostic> {
    let is_pasted = |it: char| it != '\t' && (is_unprintable(it) || plain_spelling(it).is_some());
    let (offset, found) = at.text().match_indices(is_pasted).next()?;
    let start = at.span.start + offset;
    Some(characters::unexpected(Location::new(&at.file, Span::new(start, start + found.len()))))
}

pub fn undefined_advice(name: &str, is_after_end: bool) -> Option<String> {
    if is_after_end {
        return Some("it stands after the end of the source; move `END` to the last line".into());
    }
    as_hex(name).filter(|_| name.len() <= 4)
}

pub fn misplaced_origin(at: Location, earlier: Location) -> Diagnostic {
    Diagnostic::error(at, "`.org` comes too late")
        .with_code("MisplacedOrigin")
        .with_secondary(earlier, "the origin was settled here")
        .with_help("a source has at most one `.org`, before any label or instruction")
}

pub fn too_large(at: Location, origin: u16, room: usize) -> Diagnostic {
    Diagnostic::error(at, "the program runs past the end of memory")
        .with_code("ProgramTooLarge")
        .with_label("this would lie beyond $FFFF")
        .with_note(format!("from the origin ${origin:04X} there is room for {room} bytes"))
}

pub fn missing_end(at: Location) -> Diagnostic {
    Diagnostic::error(at, "the source has no `END` with a label")
        .with_code("MissingEnd")
        .with_help("put `Start:` before the first instruction to run, and `END Start` last")
}

pub fn remark(at: Location) -> Diagnostic {
    let word = at.text().split(|it: char| !it.is_alphanumeric()).next().unwrap_or_default();
    let help = match nearest_mnemonic(word) {
        Some(_) if Form::named(word).is_some() => "to run it, give it a line of its own".into(),
        Some(near) => format!("did you mean `{near}`? If it is a comment, put `;` before it"),
        None => "if it is a comment, put `;` before it".into(),
    };
    Diagnostic::warning(at, "this text is skipped").with_help(help)
}

pub fn unused_lone_name(at: Location) -> Diagnostic {
    let help = match (Form::named(at.text()), nearest_mnemonic(at.text())) {
        (Some(form), _) => format!("the instruction is written {}", usage(form)),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => "if it is a label, put `:` after it".into(),
    };
    let message = format!("{} is taken as a label, but nothing refers to it", quoted(at.text()));
    Diagnostic::warning(at, message).with_help(help)
}

pub fn after_end(at: Location, end: Location) -> Diagnostic {
    Diagnostic::warning(at, "everything from here on is ignored")
        .with_secondary(end, "the source ends here")
        .with_help("to halt in the middle of a program, jump to its `END`")
}
