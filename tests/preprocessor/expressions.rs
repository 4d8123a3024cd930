//! The values of constants.

use smalliron_vm::Console;

use crate::{build, errors};

fn program(expression: &str) -> String {
    format!(".const N = {expression}\n.const TEN = 10\nmov N eax\nend")
}

#[test]
fn operators_bind_and_round_as_in_c() {
    for (expression, expected) in [
        ("1 + 2 * 3", 7),
        ("(1 + 2) * 3", 9),
        ("TEN - 3 - 2", 5),
        ("100 / TEN / 5", 2),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("1 << 2 + 1", 8),
        ("-16 >> 2", -4),
        ("1 | 6 ^ 7 & 12", 3),
        ("~0 & 0xFF", 255),
        ("- -0b101", 5),
        ("010", 10),
        ("'a' - 'A' + '\\n' + '#' # a comment", 77),
        ("'é'", 0xE9),
        ("0xFFFFFFFFFFFFFFFF", -1),
        ("-(1 << 63)", i64::MIN),
    ] {
        let built = build("ironarc", &[("a", &program(expression))]).unwrap();
        let mut vm = built.start().unwrap();
        vm.run(&mut Console::new());
        assert_eq!(vm.register("eax"), Some(expected as u64), "{expression}");
    }
}

#[test]
fn a_mistake_is_marked_where_it_is() {
    for (expression, expected) in [
        ("", "BadExpression a:1"),
        ("1 +", "BadExpression a:1"),
        ("(1", "BadExpression a:1"),
        ("1 2", "BadExpression a:1 2"),
        ("1 < < 2", "BadExpression a:1 <"),
        ("1.5", "BadExpression a:1 ."),
        ("12ab", "BadExpression a:1 12ab"),
        ("\"text\"", "BadExpression a:1 \"text\""),
        ("1 / (TEN - 10)", "BadExpression a:1 /"),
        ("1 % 0", "BadExpression a:1 %"),
        ("1 << 64", "BadExpression a:1 <<"),
        ("1 >> -1", "BadExpression a:1 >>"),
        ("0xFFFFFFFFFFFFFFFF + 1", "BadExpression a:1 +"),
        ("0xFFFFFFFFFFFFFFFF * 0xFFFFFFFFFFFFFFFF", "BadExpression a:1 *"),
        ("-(1 << 63) - 1", "BadExpression a:1 -"),
        ("18446744073709551616", "BadExpression a:1 18446744073709551616"),
        ("3 – 1", "UnexpectedCharacter a:1 –"),
        ("ten", "UndefinedConstant a:1 ten"),
        ("N + 1", "CircularConstant a:1 N"),
    ] {
        assert_eq!(errors("ironarc", &[("a", &program(expression))]), [expected], "{expression}");
    }
}
