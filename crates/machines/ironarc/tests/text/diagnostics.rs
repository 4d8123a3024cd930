//! The wording of refusals. In these sources most lines hold one mistake.

use insta::assert_snapshot;

use crate::build;

fn report(lines: &[&str]) -> String {
    build(&lines.join("\n")).expect_err("the source has mistakes").to_string()
}

#[test]
fn habits_from_other_assemblers() {
    assert_snapshot!(report(&[
        ".text",
        "mov eax, 5 ; five",
        "mov [eax] ebx",
        "mov DWORD [ebp + 8] ebx",
        "push -8(%ebp)",
        "mul DWORD",
        "jz done",
        "push rax",
        "add eax ebx",
        "push BYTE 'A'",
        "push 1.5",
        "push 0FFh",
        "push #5",
        "hwcall Terminal::Write",
        "done",
        "again push 1",
        "jmp again",
        "jmp done",
    ]));
}

#[test]
fn misspellings() {
    assert_snapshot!(report(&[
        ".format iexe4",
        "start: psuh 1",
        "push DWROD 1",
        "push *epb+8",
        "jmp strat",
        "jmp Start",
        ".byte 00",
        "next:nop",
    ]));
}

#[test]
fn operands_that_do_not_suit() {
    assert_snapshot!(report(&[
        "globals: 300",
        "main: mov DWORD eax",
        "jmp QWORD main",
        "fadd WORD",
        "push eax BYTE",
        "mov BYTE 256 eax+4",
        "ctxswitch eax",
        "push QWORD single(1)",
        "push double(1.)",
        "push *eax+2147483648",
        "push mem:16",
        "push BYTE main",
        "push str:0",
    ]));
}

#[test]
fn strings_and_pasted_characters() {
    assert_snapshot!(report(&[
        "a: push \"open",
        "push \"C:\\dir\"",
        "push \"\\uD800\"",
        "push \"say \"hi\"\"",
        "push “hello there”",
        "push \"hello”",
        "push –1",
        "push 1\u{200B}2",
        "nop # hidden\u{2028}end",
        "jmp a",
    ]));
}

#[test]
fn parts_and_labels() {
    assert_snapshot!(report(&[
        ".format raw",
        "globals: 4",
        "globals: 0",
        "a: push \"text\"",
        "IronArc Assembly",
        "a:",
        "eax:",
        "b: c:",
        ".bytes 0x0E",
        "strings:",
        "0: \"zero\"",
        "2: \"two\"",
        "3: three",
        "end",
        "end",
    ]));
}

#[test]
fn a_source_without_instructions_is_blamed_on_line_one() {
    for text in ["", "\n# nothing\nlabel:"] {
        let report = report(&[text]);
        assert!(report.contains("no instructions") && report.contains("test.iasm:1:1"), "{report}");
    }
}
