//! The wording of every diagnostic.

use std::ops::RangeInclusive;

use smalliron_assembler::preprocess::directive_advice;
use smalliron_source::{Diagnostic, Location, characters, closest, quoted};

use super::directive::{DIRECTIVES, Directive};
use super::instruction::forms_of;
use super::program::Hole;
use super::token::{Flaw, Statement, Value};
use crate::isa::Form;

/// Words from other assemblers, and what to write here.
const HABITS: &[(&[&str], &str)] = &[
    (&["mov", "move"], "to copy $a to $b, write `or $a $a $b`; for a number, `load $b #n`"),
    (&["li", "ld", "ldi"], "`load $a #n` loads a number, and `loadm $a $b` a word of the heap"),
    (&["st", "store", "sw"], "`setm $a $b` stores $b at the heap address in $a"),
    (&["halt", "end", "exit", "stop"], "`hlt` ends the program"),
    (&["cmp"], "compare with `eq`, `neq`, `lt`, `lte`, `gt` or `gte`, and then jump with `jmpe`"),
    (
        &["je", "jeq", "jne", "jneq", "jmpne", "jz", "jnz", "beq", "bne"],
        "the one conditional jump is `jmpe`, which is taken if the last comparison was true",
    ),
    (&["print", "puts", "out"], "`prts @label` writes the string of an `.asciiz`"),
    (&["mod", "rem"], "the remainder of a / b is a - a / b × b: use `div`, `mul` and `sub`"),
    (&[".word", ".int", ".long", ".dd"], "`.integer #n` stores a 32-bit number"),
    (&[".string", ".str"], "`.asciiz 'text'` stores a string"),
    (&[".text"], "instructions follow `.code`"),
];

/// How a statement's operands fail to suit it.
#[derive(Clone, Copy)]
pub enum Misfit {
    Missing,
    /// The operand with this index is one too many.
    Extra(usize),
    /// The operand with this index should be of that kind.
    Kind(usize, &'static str),
}

impl Misfit {
    /// Of the misfits of two forms, that of the form more likely meant: the one that got further.
    pub fn or_nearer(self, other: Misfit) -> Misfit {
        let reach = |misfit| match misfit {
            Misfit::Missing => None,
            Misfit::Extra(index) | Misfit::Kind(index, _) => Some(index),
        };
        if reach(other) > reach(self) { other } else { self }
    }
}

pub fn flaw(at: Location, flaw: Flaw) -> Diagnostic {
    let text = quoted(at.text().trim_end());
    let (message, help) = match flaw {
        Flaw::Character if at.text() == "-" => (
            "unexpected `-`".into(),
            "a negative number is written as in `#-5`; labels join their words with `_`",
        ),
        Flaw::Character => return characters::unexpected(at).with_code("BadSyntax"),
        Flaw::Comma => (
            "operands are not separated by commas".into(),
            "write spaces alone, as in `add $1 $2 $3`",
        ),
        Flaw::ForeignComment => {
            ("this looks like a comment".into(), "in Iridium a comment starts with `;`")
        }
        Flaw::Colon => (
            "this colon follows no label".into(),
            "a label is defined as `name:` and used as `@name`",
        ),
        Flaw::Register => (format!("{text} is not a register"), "the registers are `$0` to `$31`"),
        Flaw::Reference => ("a label's name must follow `@`".into(), "write it as in `@again`"),
        Flaw::Number if at.text()[1..].starts_with(char::is_alphabetic) => {
            (format!("{text} is not a number"), "the value of a label is written `@name`")
        }
        Flaw::Number => (
            format!("{text} is not a number"),
            "numbers are written as in `#12`, `#-12`, `#0x1f`, `#1.5` and `#1.0e-3`",
        ),
        Flaw::Escape => (
            format!("{text} is not an escape"),
            r#"the escapes are \n, \t, \r, \0, \\, \" and \x with two hex digits"#,
        ),
        Flaw::UnclosedString if at.text() == "'" => {
            ("this string is never closed".into(), "end it with `'`")
        }
        Flaw::UnclosedString => (
            "this string is not closed on its line".into(),
            r#"end it with `"`; a line break inside it is written \n"#,
        ),
    };
    Diagnostic::error(at, message).with_code("BadSyntax").with_help(help)
}

pub fn stray_operand(at: Location) -> Diagnostic {
    Diagnostic::error(at, "this operand belongs to no statement")
        .with_code("BadSyntax")
        .with_help("put a mnemonic or a directive before it")
}

fn habit(word: &str) -> Option<String> {
    let row = HABITS.iter().find(|row| row.0.iter().any(|it| it.eq_ignore_ascii_case(word)));
    row.map(|row| row.1.into())
}

/// A word that follows a mnemonic on its line is more likely an operand that lacks its mark.
pub fn unknown_mnemonic(at: Location, follows_a_mnemonic: bool) -> Diagnostic {
    let word = at.text();
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let marked = |mark: &str, text: &str| quoted(&format!("{mark}{text}"));
    let register = word.strip_prefix(['r', 'R', 'f', 'F']).filter(|rest| is_digits(rest));
    let help = match register {
        Some(number) => format!("a register is written {}", marked("$", number)),
        None if word.starts_with(|it: char| it.is_ascii_digit()) => {
            format!("a number is written {}, and a register starts with `$`", marked("#", word))
        }
        None if follows_a_mnemonic => {
            format!("the value of a label is written {}", marked("@", word))
        }
        None if Directive::named(word).is_some() => format!("did you mean `.{word}`?"),
        None => habit(word).unwrap_or_else(|| {
            // `start` is far more likely a label than `vstart` with a letter missing.
            let is_likely = |form: &&Form| !form.is_extension() || form.mnemonic[1..] != *word;
            match closest(word, Form::all().filter(is_likely).map(|form| form.mnemonic)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("if it is a label, write {}", marked(word, ":")),
            }
        }),
    };
    let what = if follows_a_mnemonic { "neither an operand nor" } else { "not" };
    let message = format!("{} is {what} an instruction", quoted(word));
    Diagnostic::error(at, message).with_code("UnknownMnemonic").with_help(help)
}

pub fn unknown_directive(at: Location) -> Diagnostic {
    let names = DIRECTIVES.map(|row| row.0);
    let near = || closest(&at.text()[1..], names).map(|near| format!("did you mean `.{near}`?"));
    let help =
        directive_advice(at.text(), &super::syntax()).or_else(|| habit(at.text())).or_else(near);
    let all = || format!("the directives are .{}, .include, .const, .macro", names.join(", ."));
    let help = help.unwrap_or_else(all);
    let message = format!("there is no directive {}", quoted(at.text()));
    Diagnostic::error(at, message).with_code("UnknownDirective").with_help(help)
}

pub fn bad_operands(at: Location, statement: &Statement, misfit: Misfit) -> Diagnostic {
    let name = statement.name.to_ascii_lowercase();
    // The error's line is the mnemonic's, so an operand gets the main mark only if it is there too.
    let blame = |index: usize, message: String, label: String| {
        let operand = Location::new(&at.file, statement.operands[index].span);
        if at.file.slice(at.span.to(operand.span)).contains('\n') {
            Diagnostic::error(at.clone(), message).with_secondary(operand, label)
        } else {
            Diagnostic::error(operand, message).with_label(label)
        }
    };
    let error = match misfit {
        Misfit::Missing => Diagnostic::error(at.clone(), format!("`{name}` lacks an operand")),
        Misfit::Extra(index) => {
            blame(index, format!("`{name}` has too many operands"), "one too many".into())
        }
        Misfit::Kind(index, wanted) => {
            let value = &statement.operands[index].value;
            let advice = match (value, wanted) {
                (Value::Integer(_) | Value::Reference(_), "a register") => {
                    Some("put the value in a register first, with `load`")
                }
                (Value::Float(_), _) => Some("only `loadf64` takes a float"),
                (Value::Text(_), _) => {
                    Some("a string goes in the data, as in `name: .asciiz 'text'`")
                }
                _ => None,
            };
            let message = format!("`{name}` cannot take {} there", kind_of(value));
            blame(index, message, format!("expected {wanted}"))
                .with_any_help(advice.map(String::from))
        }
    };
    let directives = DIRECTIVES.iter().filter(|row| name.strip_prefix('.') == Some(row.0));
    let usages = forms_of(&name).map(|form| form.usage_as(&name));
    let usages: Vec<String> = usages.chain(directives.map(|row| name.clone() + row.2)).collect();
    error.with_code("BadOperands").with_note(format!("it is written `{}`", usages.join("` or `")))
}

fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Register(_) => "a register",
        Value::Reference(_) => "a label",
        Value::Integer(_) => "a number",
        Value::Float(_) => "a float",
        Value::Text(_) => "a string",
    }
}

pub fn bad_register(at: Location) -> Diagnostic {
    let message = format!("there is no register {}", quoted(at.text()));
    Diagnostic::error(at, message)
        .with_code("BadRegister")
        .with_label("the registers are $0 to $31")
}

pub fn out_of_range(at: Location, range: &RangeInclusive<i64>) -> Diagnostic {
    let message = format!("{} does not fit here", quoted(at.text()));
    Diagnostic::error(at, message).with_code("OutOfRange").with_label(format!(
        "expected {} to {}",
        range.start(),
        range.end()
    ))
}

pub fn infinite_float(at: Location) -> Diagnostic {
    let message = format!("{} is too large for a float", quoted(at.text()));
    Diagnostic::error(at, message)
        .with_code("OutOfRange")
        .with_label("the largest is about 1.8e308")
}

pub fn out_of_reach(at: Location, hole: Hole, offset: usize) -> Diagnostic {
    let (what, note) = match hole {
        Hole::Label(name) | Hole::FarLabel(name) => (
            format!("label {}", quoted(name)),
            "the code comes after all the data; `ljmp`, `ljmpe` and `lcall` reach further",
        ),
        Hole::Float(_) => ("this constant".into(), "floats are kept after all the other data"),
    };
    Diagnostic::error(at, format!("{what} lies at offset {offset}, which is out of reach"))
        .with_code("OutOfRange")
        .with_label("an instruction has room for offsets up to 65535")
        .with_note(note)
}

pub fn typed_data(at: Location) -> Diagnostic {
    Diagnostic::error(at, "only instructions can be added to a program that is loaded")
        .with_help("put this in a source file, and load that; its labels can then be used here")
}

pub fn patched_constant(at: Location) -> Diagnostic {
    Diagnostic::error(at, "the program's data does not hold this constant")
        .with_help("a patch can load a whole number up to 65535, or a float that the program has")
}

/// Advice for an undefined label that is like no other.
pub fn no_label(name: &str) -> Option<String> {
    let is_number = name.bytes().all(|it| it.is_ascii_digit());
    is_number.then(|| format!("a number is written {}", quoted(&format!("#{name}"))))
}

pub fn unlabelled(at: Location) -> Diagnostic {
    let message = format!("this {} has no label, so it is left out", quoted(at.text()));
    Diagnostic::warning(at, message).with_code("UnlabelledData").with_help("put `name:` before it")
}
