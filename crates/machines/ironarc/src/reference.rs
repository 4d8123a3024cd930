//! The assembly, as an editor explains it.

use smalliron_assembler::parse_digits;
use smalliron_assembler::reference::{Entry, Kind, Reference, Role, Word};
use smalliron_core::Width;

use crate::devices::{
    Debugger, Device, Folder, Keyboard, Monitor, Process, Storage, System, Terminal, Timer,
};
use crate::isa::{FORMS, Register, size_name, size_named};

const KEYWORDS: [(Kind, &str, &str); 8] = [
    (
        Kind::Directive,
        ".format NAME",
        "Chooses the binary's format: `iexe3`, `iexe2`, `iexe1`, `ifb` or `raw`",
    ),
    (Kind::Directive, ".bytes 0E 00 FF", "Emits those bytes, and counts as one instruction"),
    (Kind::Directive, "globals: N", "Reserves N zero bytes before the code"),
    (Kind::Directive, "strings:", "Starts the string table, which runs to the end of the file"),
    (Kind::Keyword, "mem:0x7FE", "The memory at that address"),
    (Kind::Keyword, "str:N", "The address of that entry of the string table"),
    (Kind::Keyword, "single(1.5)", "The 4 bytes of that float"),
    (Kind::Keyword, "double(1.5)", "The 8 bytes of that float"),
];

pub fn reference() -> Reference {
    let instructions = (FORMS.iter())
        .map(|it| Entry::instruction(it.usage(), it.summary, &format!("{:04X}", it.opcode)));
    let registers = Register::ALL.map(|it| Entry::new(Kind::Register, it.name(), purpose(it)));
    let sizes = Width::ALL.map(|it| {
        Entry::new(Kind::Keyword, size_name(it), format!("Operands of {} bits", it.bits()))
    });
    let keywords = KEYWORDS.map(|(kind, usage, summary)| Entry::new(kind, usage, summary));
    let words = instructions.chain(registers).chain(sizes).chain(keywords).collect();
    Reference { words, role, texts: calls(), ..Reference::default() }
}

fn purpose(register: Register) -> &'static str {
    match register {
        Register::Ebp => "The bottom of the stack frame",
        Register::Esp => "The first free byte of the stack, which grows upward",
        Register::Eip => "The instruction pointer",
        Register::Eflags => "The flags, which comparisons set",
        Register::Erp => "Where the program is loaded; jumps and calls add it",
        Register::Ecc => "The number of the current context",
        _ => "A 64-bit register for any use",
    }
}

fn calls() -> Vec<(&'static str, String)> {
    let devices = [
        Terminal::default().info(),
        System.info(),
        Debugger.info(),
        Timer::default().info(),
        Keyboard::default().info(),
        Monitor.info(),
        Storage::in_memory(0).info(),
        Folder::read_only("").info(),
        Process.info(),
    ];
    devices
        .into_iter()
        .flat_map(|it| it.calls.iter().map(move |call| ("hwcall", format!("{}::{call}", it.name))))
        .collect()
}

fn role(word: Word) -> Role {
    let is = |text: &str, all: &[&str]| all.iter().any(|it| text.eq_ignore_ascii_case(it));
    let head = word.statement().first().map_or("", |it| it.text);
    let is_fixed = Register::named(word.text).is_some() || size_named(word.text).is_some();
    let is_byte = word.text.len() == 2 && parse_digits(word.text, 16).is_ok();
    match word.usual_role() {
        Role::Defines(_) if is(word.text, &["globals", "strings"]) => Role::Head,
        Role::Defines(_)
            if is_fixed || !word.text.is_ascii() || word.text.starts_with(['.', '$']) =>
        {
            Role::Nothing
        }
        Role::Operand if is(head, &[".format", "IronArc"]) => Role::Nothing,
        Role::Operand if is(head, &[".bytes"]) && is_byte => Role::Number,
        Role::Operand if !is_fixed && !matches!(word.following(), ":" | "(") => Role::Name,
        usual => usual,
    }
}
