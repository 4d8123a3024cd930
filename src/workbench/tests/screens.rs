//! Whole screens. `cargo insta review` shows what has changed.

use insta::assert_snapshot;

use super::{EXAMPLES, LARGE, SMALL, User, example};

#[test]
fn every_machine_at_both_sizes() {
    for name in EXAMPLES {
        for size in [SMALL, LARGE] {
            let mut user = User::opening(&[example(name)], size);
            user.press("g150\n↓↓bs");
            let machine = user.machine().session.program().machine().about().name;
            assert_snapshot!(format!("{machine}_{}x{}", size.0, size.1), user.screen());
        }
    }
}

#[test]
fn the_panes_that_a_small_window_hides() {
    let mut user = User::opening(&[example(EXAMPLES[0])], SMALL);
    let screens = ["g150\nbwebx\n247", "58", "9\n"].map(|keys| user.press(keys).screen());
    assert_snapshot!(screens.join("\n"));
}

#[test]
fn help() {
    assert_snapshot!(User::opening(&[example(EXAMPLES[0])], LARGE).press("?").screen());
}

#[test]
fn the_form() {
    assert_snapshot!(User::opening(&[], SMALL).press("a.iasm↓→↓64K").screen());
}

#[test]
fn build_errors() {
    let source = "main:\n\tmov 1 eax\n\tpusj eax\n\tjmp mian\n\tend\n";
    assert_snapshot!(User::with_source(source).screen());
}
