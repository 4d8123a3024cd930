//! The words for each mistake.

use smalliron_core::Width;
use smalliron_source::{Diagnostic, Location, Span, characters, quoted};

use super::habits;
use super::mistake::{Part, Problem};
use super::operand::{is_name, split_offset};
use super::string::ESCAPES;
use crate::format::{Format, MAX_GLOBALS};
use crate::isa::{Form, Register, Role, size_name};

const OPERAND_FORMS: &str = "an operand is a register (`eax`), memory (`*eax`, `*ebp-8`, \
    `mem:0x10`), a number (`42`, `0x2A`, `double(1.5)`), a label or a \"string\"";
const SIXTEEN_DIGITS_ADVICE: &str =
    "beside a `strings:` table, 16 hex digits mean memory; for a number, add a leading 0";
const HASH_ADVICE: &str = "`#` starts a comment; write a number without it";

pub(super) fn explain(problem: Problem, at: Location) -> Diagnostic {
    let text = at.text();
    let it = quoted(text);
    let error = |message: &str| Diagnostic::error(at.clone(), message);
    match problem {
        Problem::StrayCharacter => characters::unexpected(at),
        Problem::Comma => error("operands are separated by spaces, not commas")
            .with_help("put a space in place of each comma"),
        Problem::Semicolon => error("`;` neither starts a comment nor ends a line")
            .with_help("a comment starts with `#` or `//`"),
        Problem::SingleQuotes => error("single quotes mean nothing in IronArc assembly")
            .with_help(habits::for_single_quotes(text)),
        Problem::MissingSpace => error(&format!("there must be a space before {it}"))
            .with_note("a quote inside a string is written `\\\"`"),
        Problem::UnclosedString => error("this string has no closing quote")
            .with_note("a string ends on the line where it starts; `\\n` stands for a line break"),
        Problem::UnknownEscape => {
            let escapes = ESCAPES.map(|(letter, _)| format!("\\{letter}")).join(" ");
            error(&format!("there is no escape {it}"))
                .with_note(format!("the escapes are {escapes} \\uXXXX \\UXXXXXXXX"))
                .with_help("for a backslash, write `\\\\`")
        }
        Problem::BadUnicodeEscape => error(&format!("{it} names no character")).with_note(
            "`\\u` takes 4 hex digits and `\\U` 8: at most 10FFFF, and not D800 to DFFF",
        ),

        Problem::NoInstructions => {
            error("the source has no instructions").with_help("the shortest program is `end`")
        }
        Problem::OutOfOrder { part, after, began } => out_of_order(at, part, after, began),
        Problem::Incomplete { example } => error(&format!("something must follow {it}"))
            .with_help(format!("for example, `{example}`")),
        Problem::Excess => {
            error(&format!("unexpected {it}")).with_label("the line should end before this")
        }
        Problem::UnknownDirective => error(&format!("there is no directive {it} here"))
            .with_note("the directives are `.format`, `.bytes`, `.include`, `.const` and `.macro`")
            .with_any_help(habits::for_directive(text)),
        Problem::UnknownFormat => error(&format!("there is no format {it}"))
            .with_note(format!("the formats are {}", Format::ALL.map(Format::name).join(", ")))
            .with_any_help(habits::for_format(text)),
        Problem::BadGlobals => error(&format!("{it} is not a size for the globals"))
            .with_label(format!("expected a number of bytes from 0 to {MAX_GLOBALS}")),
        Problem::GlobalsIn(format) => {
            error(&format!("the format `{format}` has no room for globals"))
                .with_help("use the format `iexe3`, or keep the data on the stack")
        }
        Problem::BadByte => error(&format!("{it} is not a pair of hex digits"))
            .with_help("write each byte as two digits without `0x`: `.bytes 0E 00 FF`"),
        Problem::BadTableEntry => error(&format!("unexpected {it} in the string table"))
            .with_note("every line after `strings:` is an index and a string: `0: \"text\"`"),
        Problem::TableGap { expected } => error(&format!("string {it} is out of sequence"))
            .with_label(format!("expected {expected}"))
            .with_note("the indices count up from 0 without gaps"),
        Problem::BadLabelName if text.starts_with(|c: char| c.is_ascii_digit()) => {
            error("a label cannot start with a digit")
                .with_help("if this is an entry of the string table, put `strings:` above it")
        }
        Problem::BadLabelName => error(&format!("{it} cannot be a label"))
            .with_note("a label is a letter or `_`, then letters, digits and `_`"),
        Problem::ReservedLabel => error(&format!("{it} cannot be a label"))
            .with_note("the registers, the sizes, `globals` and `strings` are reserved"),
        Problem::SecondLabel => error("a line can have only one label")
            .with_help("give each label a line of its own; they will name the same place"),

        Problem::UnknownMnemonic { is_alone } => {
            let as_label = (is_alone && is_name(text)).then(|| colon_advice(text));
            error(&format!("there is no instruction {it}"))
                .with_any_help(habits::for_mnemonic(text))
                .with_any_help(as_label)
        }
        Problem::MissingColon => {
            error(&format!("there is no instruction {it}")).with_help(colon_advice(text))
        }
        Problem::UnknownSize(form) => error(&format!("there is no size {it}"))
            .with_note(usage(form))
            .with_any_help(habits::for_size(text)),
        Problem::UnwantedSize(form) => error(&format!("`{}` takes no size", form.mnemonic))
            .with_label("leave this out")
            .with_note(usage(form)),
        Problem::FloatSize(form) => error(&format!("a float cannot have the size {it}"))
            .with_label("expected DWORD or QWORD")
            .with_note(usage(form)),
        Problem::MisplacedSize(form) => {
            error("the size stands once, straight after the mnemonic").with_note(usage(form))
        }
        Problem::OperandCount { form, found, first } => operand_count(at, form, found, first),
        Problem::WrongOperand { form, role } => wrong_operand(at, form, role),

        Problem::BadOperand => error(&format!("{it} is not an operand"))
            .with_note(OPERAND_FORMS)
            .with_any_help(habits::for_operand(text)),
        Problem::UnknownRegister => {
            let (name, _) = split_offset(text.trim_start_matches('*'));
            let as_label = "if it is a label, move it into a register first".to_owned();
            error(&format!("there is no register {}", quoted(name)))
                .with_note("`*` and offsets go with registers; there are no expressions")
                .with_help(habits::for_register(name).unwrap_or(as_label))
        }
        Problem::BadOffset => error(&format!("{it} has no valid offset")).with_note(format!(
            "an offset is one number from {} to {}, with no spaces",
            i32::MIN,
            i32::MAX
        )),
        Problem::BadAddress => error(&format!("{it} is not a memory address"))
            .with_note("an address is `0x` and 1 to 16 hex digits, at most 0x7FFFFFFFFFFFFFFF")
            .with_any_help(text.starts_with('0').then(|| SIXTEEN_DIGITS_ADVICE.into())),
        Problem::BadFloat => error(&format!("{it} is not a float"))
            .with_note("floats look like `single(1.5)`, `double(-2.5e-3)` and `double(inf)`"),
        Problem::FloatWidth { literal, wanted } => error(&format!(
            "{it} is a {}, but a {} is needed",
            size_name(literal),
            size_name(wanted)
        ))
        .with_note("`single(...)` goes with DWORD, and `double(...)` with QWORD"),
        Problem::IntegerRange(width) => {
            let lowest = -(1_i128 << (width.bits() - 1));
            error(&format!("{it} does not fit in a {}", size_name(width)))
                .with_label(format!("expected {lowest} to {}", width.mask()))
        }
        Problem::AddressRange { address, width } => {
            let advice =
                if width == Width::W64 { "use a lower origin" } else { "use a larger size" };
            error(&format!("the address of {it} does not fit in a {}", size_name(width)))
                .with_label(format!("this is {address}, and the most is {}", width.mask()))
                .with_help(advice)
        }
        Problem::StringInRaw => error("the format `raw` cannot hold strings")
            .with_help("use another format, such as `iexe3`"),
        Problem::NoSuchString { count } => {
            let label = match count {
                0 => "there are no entries under `strings:`".to_owned(),
                _ => format!("the last entry is `str:{}`", count - 1),
            };
            error(&format!("the string table has no entry {it}")).with_label(label)
        }
    }
}

fn usage(form: &Form) -> String {
    format!("usage: `{}`", form.usage())
}

fn colon_advice(name: &str) -> String {
    format!("if it is a label, a colon must follow at once: {}", quoted(&format!("{name}:")))
}

fn out_of_order(at: Location, part: Part, after: Part, began: Span) -> Diagnostic {
    let name = |part| match part {
        Part::Header => "the `IronArc Assembly` line",
        Part::Format => "the `.format` line",
        Part::Globals => "the `globals:` line",
        Part::Code => "the code",
        Part::Strings => "the string table",
    };
    let earlier = Location::new(&at.file, began);
    if part == after {
        Diagnostic::error(at, format!("{} is given twice", name(part)))
            .with_secondary(earlier, "first given here")
    } else {
        Diagnostic::error(at, format!("{} must come before {}", name(part), name(after)))
            .with_secondary(earlier, format!("{} starts here", name(after)))
    }
}

fn operand_count(at: Location, form: &Form, found: usize, first: Span) -> Diagnostic {
    let most = form.roles.len();
    let wanted = match form.roles {
        [] => "no operands".to_owned(),
        [_] => "1 operand".to_owned(),
        [.., Role::OptionalDestination] => format!("{} or {most} operands", most - 1),
        _ => format!("{most} operands"),
    };
    let label = match form.roles.get(found) {
        Some(role) => format!("the {} is missing", role.name()),
        None => format!("{} too many", found - most),
    };
    let rest_of_line = at.file.text()[at.span.end..].trim_start_matches(' ').as_bytes();
    let advice = match rest_of_line {
        [b'#', b'0'..=b'9' | b'-' | b'$', ..] if found < most => Some(HASH_ADVICE.into()),
        _ => habits::for_operand_count(form, found, at.file.slice(first)),
    };
    Diagnostic::error(at, format!("`{}` takes {wanted}, but has {found}", form.mnemonic))
        .with_label(label)
        .with_note(usage(form))
        .with_any_help(advice)
}

fn wrong_operand(at: Location, form: &Form, role: Role) -> Diagnostic {
    let text = at.text();
    let it = quoted(text);
    let (base, offset) = split_offset(text);
    let error = |message: String| Diagnostic::error(at.clone(), message).with_note(usage(form));
    if role.is_bare() {
        error(format!("`{}` takes only constants", form.mnemonic))
            .with_label("expected a number or a label")
    } else if Register::named(base).is_some() && !offset.is_empty() {
        error(format!("{it} can only stand where an address is expected")).with_help(format!(
            "for the memory there, write {}; for the sum, use `addl`",
            quoted(&format!("*{text}"))
        ))
    } else {
        let order = (form.roles.len() > 1).then(|| "the destination comes last".to_owned());
        let advice = if is_name(text) { habits::for_register(text) } else { None };
        error(format!("{it} cannot be written to"))
            .with_label("expected a register or memory: `eax`, `*eax`, `*ebp-8`, `mem:0x10`")
            .with_any_help(advice.or(order))
    }
}
