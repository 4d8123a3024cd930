//! Advice for slips of the finger, and for habits brought from other assemblers.

use smalliron_assembler::preprocess::directive_advice;
use smalliron_core::Width;
use smalliron_source::{closest, quoted};

use super::operand::{is_float, split_offset, strip_keyword};
use super::string::ESCAPES;
use crate::format::Format;
use crate::isa::{Action, FORMS, Form, Register, size_name};

/// What other machines call an instruction, and IronArc's name for it.
#[rustfmt::skip]
const FOREIGN_MNEMONICS: &[(&[&str], &str)] = &[
    (&["mul", "imul"], "mult"), (&["mull"], "multl"), (&["fmul"], "fmult"), (&["idiv"], "div"),
    (&["rem"], "mod"), (&["and"], "bwand"), (&["or"], "bwor"), (&["xor", "eor"], "bwxor"),
    (&["not"], "bwnot"), (&["shl", "sal", "lsl", "sll"], "lshift"), (&["shr", "lsr", "srl"], "rshift"),
    (&["jz", "jeq", "beq"], "je"), (&["jnz", "jneq", "bne"], "jne"),
    (&["jl", "jb", "blt"], "jlt"), (&["jg", "ja", "bgt"], "jgt"),
    (&["jle", "jbe", "ble"], "jlte"), (&["jge", "jae", "bge"], "jgte"),
    (&["jump", "goto", "bra"], "jmp"), (&["jsr", "jal", "bl"], "call"), (&["return", "rts", "iret"], "ret"),
    (&["hlt", "halt", "exit", "stop"], "end"), (&["int", "syscall", "svc", "ecall"], "hwcall"),
    (&["move", "movl", "movq", "load", "store", "ld", "ldr", "str", "li"], "mov"),
    (&["movsb", "memcpy"], "movln"), (&["sqrt"], "fsqrt"),
];

const DATA_ADVICE: &str =
    "`globals: N` reserves memory, `.bytes 0E FF` emits bytes, and a \"string\" can be an operand";

fn did_you_mean<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(word, names).map(|name| format!("did you mean `{name}`?"))
}

pub(super) fn for_mnemonic(word: &str) -> Option<String> {
    let lower = word.to_ascii_lowercase();
    if let Some((_, ours)) = FOREIGN_MNEMONICS.iter().find(|(theirs, _)| theirs.contains(&&*lower))
    {
        return Some(format!("IronArc calls it `{ours}`"));
    }
    if let Some((label, _)) = word.split_once(':') {
        return Some(format!("put a space after {}", quoted(&format!("{label}:"))));
    }
    match &*lower {
        "globals" | "strings" => Some(format!("write `{lower}:`, with a colon")),
        "format" => Some("write `.format`, with a dot".into()),
        "db" | "dw" | "dd" | "dq" | "resb" => Some(DATA_ADVICE.into()),
        "section" | "segment" | "global" => for_directive(".text"),
        "print" | "puts" => Some("push a string, then `hwcall \"Terminal::WriteLine\"`".into()),
        _ if word.starts_with("/*") => Some("a comment starts with `#` or `//`".into()),
        _ => did_you_mean(word, FORMS.iter().map(|form| form.mnemonic)),
    }
}

pub(super) fn for_directive(word: &str) -> Option<String> {
    match &*word.to_ascii_lowercase() {
        ".text" | ".code" | ".section" | ".global" | ".globl" => {
            Some("leave the line out: a program starts at its first instruction".into())
        }
        ".data" | ".bss" | ".word" | ".space" | ".ascii" | ".asciz" | ".asciiz" | ".string" => {
            Some(DATA_ADVICE.into())
        }
        ".format" => Some("`.format` needs a line of its own, before the code".into()),
        _ => did_you_mean(word, [".bytes", ".format", "globals:", "strings:"])
            .or_else(|| directive_advice(word, &super::syntax())),
    }
}

pub(super) fn for_format(word: &str) -> Option<String> {
    did_you_mean(word, Format::ALL.map(Format::name))
}

/// For a word that was taken as a label, but may have been meant as a register, size or number.
pub(super) fn for_name(name: &str) -> Option<String> {
    for_register(name).or_else(|| for_size(name)).or_else(|| for_number(name))
}

pub(super) fn for_size(word: &str) -> Option<String> {
    did_you_mean(word, Width::ALL.map(size_name))
}

pub(super) fn for_register(name: &str) -> Option<String> {
    let lower = name.to_ascii_lowercase();
    match Register::named(&format!("e{}", lower.strip_prefix('r').unwrap_or(&lower))) {
        Some(ours) => Some(format!("IronArc calls it `{}`, at every size", ours.name())),
        None if matches!(&*lower, "esi" | "edi" | "rsi" | "rdi" | "r0" | "r1" | "r8" | "al") => {
            let general = Register::ALL[..8].iter().map(|register| register.name());
            Some(format!("the general registers are {}", general.collect::<Vec<_>>().join(", ")))
        }
        None => did_you_mean(name, Register::ALL.map(Register::name)),
    }
}

/// For an operand of no known form.
pub(super) fn for_operand(text: &str) -> Option<String> {
    let instead = |spelling: &str| Some(format!("write {}", quoted(spelling)));
    if let Some(inside) = text.strip_prefix('[') {
        return match inside.strip_suffix(']') {
            Some(inside) if Register::named(split_offset(inside).0).is_some() => {
                instead(&format!("*{inside}"))
            }
            Some(inside) if inside.starts_with("0x") => instead(&format!("mem:{inside}")),
            _ => Some("memory is written without brackets or spaces: `*ebp+8`, `mem:0x10`".into()),
        };
    }
    if let Some((offset, register)) = text.strip_suffix(')').and_then(|text| text.split_once('('))
        && let Some(register) = Register::named(register.trim_start_matches('%'))
    {
        let plus = if offset.is_empty() || offset.starts_with('-') { "" } else { "+" };
        return instead(&format!("*{}{plus}{offset}", register.name()));
    }
    match text.as_bytes() {
        [b'+' | b'-' | b'*'] => Some("an operand has no spaces inside it: `*ebp+8`".into()),
        [b'%' | b'$' | b'@' | b'&' | b'+', _, ..] => instead(&text[1..]),
        [.., b':'] => Some("a label has its colon only where it is defined".into()),
        _ if text.contains("::") => instead(&format!("\"{text}\"")),
        _ if is_float(text) => Some(format!(
            "write {} for a QWORD float, or {} for a DWORD one",
            quoted(&format!("double({text})")),
            quoted(&format!("single({text})"))
        )),
        _ => for_number(text),
    }
}

fn for_number(text: &str) -> Option<String> {
    let hex = text.strip_suffix(['h', 'H']).map(|digits| u64::from_str_radix(digits, 16));
    let binary = strip_keyword(text, "0b").map(|digits| u64::from_str_radix(digits, 2));
    let value = hex.or(binary)?.ok()?;
    Some(format!("numbers are decimal or `0x` hex: write `{value:#X}`"))
}

/// For `'c'` or `'text'`.
pub(super) fn for_single_quotes(text: &str) -> String {
    let inside: Vec<char> = text.trim_matches('\'').chars().take(3).collect();
    let character = match inside[..] {
        [character] => Some(character),
        ['\\', letter] => ESCAPES.iter().find(|escape| escape.0 == letter).map(|escape| escape.1),
        _ => None,
    };
    match character {
        Some(character) => format!("write the character's code, `{}`", character as u32),
        None => "a string stands in double quotes".into(),
    }
}

/// For an instruction with the wrong number of operands, the first of which is `first`.
pub(super) fn for_operand_count(form: &Form, found: usize, first: &str) -> Option<String> {
    if first.eq_ignore_ascii_case("ptr") {
        return Some("leave out `ptr`".into());
    }
    let long_action = match form.action {
        Action::Stack(arithmetic) => Action::Long(arithmetic),
        Action::Compare => Action::CompareLong,
        Action::Float(_) | Action::FloatCompare => return Some("push the operands first".into()),
        Action::Pop if found == 0 => {
            return Some("to drop the value, pop it into a spare register".into());
        }
        _ => return None,
    };
    let long = FORMS.iter().find(|long| long.action == long_action)?;
    Some(format!(
        "`{}` works on the stack; the form with operands is `{}`",
        form.mnemonic,
        long.usage()
    ))
}
