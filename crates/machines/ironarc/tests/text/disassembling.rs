//! How disassembly reads.

use insta::assert_snapshot;
use smalliron_ironarc::format::Executable;

use crate::{bytes_of, checked_disassembly};

const PROGRAM: &str = r#"
    push oops
    push DWORD 17
    hwcall "System::RegisterErrorHandler"
again:
    call greet
    jne again
    .bytes 02 01 21 07
    end
greet:
    push "hi\n\u001B"
oops:
    ret
"#;

fn disassembly(file: &[u8]) -> String {
    checked_disassembly(file, &Executable::parse(file, None).unwrap())
}

#[test]
fn labels_and_strings_are_shown() {
    assert_snapshot!(disassembly(&bytes_of(&format!("globals: 8{PROGRAM}"))));
}

#[test]
fn an_old_format_reads_the_same() {
    assert_snapshot!(disassembly(&bytes_of(&format!(".format ifb{PROGRAM}"))));
}

#[test]
fn data_among_the_globals_still_leaves_the_code_readable() {
    let mut file = bytes_of(&format!("globals: 8{PROGRAM}"));
    file[20] = 1;
    assert_snapshot!(disassembly(&file));
}
