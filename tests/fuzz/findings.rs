//! Inputs that once showed a bug.

use crate::targets::{Progress, Target};

fn check(target: &str, input: impl AsRef<[u8]>) -> Progress {
    Target::named(target).check(input.as_ref())
}

#[test]
fn a_faulty_line_may_have_wide_characters_anywhere() {
    for line in ["def main(a, b):) x", "class Point(a:", "if a b:", "a b"] {
        for (at, body) in (0..line.len()).flat_map(|at| [(at, ""), (at, "        pass\n")]) {
            let (before, after) = (&line[..at], &line[at + 1..]);
            let source = format!("def outer():\n    {before}🦀{after}\n{body}");
            assert_eq!(check("compiler_palladium", source), Progress::Refused);
        }
    }
}

#[test]
fn a_text_that_is_being_completed_may_begin_with_a_wide_character() {
    for machine in smalliron_vm::MACHINES {
        for source in [".include \"óther.iasm\"", "hwcall “Terminal::Write”"] {
            let target = format!("assembler_{}", machine.about().name);
            assert_eq!(check(&target, source), Progress::Refused);
        }
    }
}
