//! Whole debugging jobs, with all that the shell says.

use insta::assert_snapshot;

use super::{COUNT, ECHO, transcript};
use crate::sandbox::Sandbox;

fn debug(file: &str, source: &str, script: &str) -> String {
    transcript(&Sandbox::with(file, source), file, "", script)
}

#[test]
fn ironarc() {
    let source = "main: mov 2 ecx\nagain: call store\ndecl ecx ecx\ncmpl ecx 0\njgt again\n\
                  divl 1 ecx eax\nend\nstore: incl DWORD mem:0x8000 mem:0x8000\nret";
    let script = r#"
        !break again if ecx == 1
        !watch 0x8001 if byte[0x8000] > 1
        !breakpoints
        !continue
        !continue
        !backtrace
        !finish
        !reverse-continue
        !delete 1
        !delete
        !continue
        !resume
        !continue
        !goto 1
        !next
        !until a.iasm:5
        !who ecx
        !list
        !set eax 5
        !set word[0x8000 + 2] = eax * 2
        !write 0x8004 "hi"
        !write memory:0x8006 21 0a
        !memory 0x8000 8
        !set pc = store
        !disasm store 2
        push DWORD 7
        !stack
        !plug monitor
        !areas
        !screen
        !unplug monitor
        !state 0x8000:4 store:2
    "#;
    assert_snapshot!(debug("a.iasm", source, script));
}

#[test]
fn iridium() {
    let source = ".data\nword: .asciiz 'twice'\n.code\nload $0 #3\ncall @double\nprts @word\nhlt\n\
                  double: add $0 $0 $0\nret";
    let script = "
        !step 2
        !backtrace
        !stack
        !watch r0
        !continue
        !continue
        !output
        call @double
        !delete
        !reset
        !patch double mul $0 $0 $0
        !set f1 = 1.5
        !until :6
        !print r0 * f1
        call @double
        !print r0
        !where
        !areas
        !program
    ";
    assert_snapshot!(debug("a.iasm", source, script));
}

#[test]
fn b32() {
    let source = "Start:\n LDX #$A000\n LDA #72\nPut:\n STA ,X\n END Start";
    let script = "
        !break Put
        !continue
        !continue
        !screen
        !who 0xa000
        !screen
        LDA #33
        !patch :6 03
        !step
        !screen
        !registers
        !symbols
    ";
    assert_snapshot!(debug("a.asm", source, script));
}

#[test]
fn toy() {
    let source = "_START:\n LDA 0d5\n JSR keep\n BRK\nkeep:\n STA $0x10\n RET";
    let script = "
        !watch 0x10:4
        !continue
        !backtrace
        !stack
        !back 2
        !delete
        !next
        !memory 0x10:4
        !areas
        LDX 0d9
        !continue
        !registers
        !disasm keep 2
    ";
    assert_snapshot!(debug("a.toy", source, script));
}

#[test]
fn input() {
    let script = r#"
        !continue
        !input "half "
        !continue
        !input a line
        !continue
        !goto 0
        !continue
        !reset
        !eof
        !continue
        !machine ironarc
        push 0x8000
        hwcall "Terminal::ReadLine"
        !input typed
        !memory 0x8004 5
    "#;
    assert_snapshot!(debug("a.iasm", ECHO, script));
}

#[test]
fn mistakes() {
    let script = "
        !stpe
        !rev
        step 2
        mvo 1 eax
        !break
        !break agian
        !break b.iasm:1
        !continue 3
        !delete 7
        !finish
        !resume
        !set eax
        !set again 1
        !set byte[0] 256
        !memory 0 0
        !memory 0xffffffffffffffff 2
        !patch again nop
        !list 99
        !state 5
        !machine vax
        !screenshot a.png
        !help watch
        !where
    ";
    assert_snapshot!(debug("a.iasm", COUNT, script));
}
