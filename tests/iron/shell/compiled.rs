//! Debugging Cix by its statements and variables.

use insta::assert_snapshot;

use super::{cix_program, transcript};
use crate::sandbox::Sandbox;

#[test]
fn statements_variables_and_files() {
    let script = "
        !list
        !next 6
        !variables
        !print title + 4
        !set last.at.x = 3
        !print last.at
        !who last.weight
        !break nodes.cix:6 if n->next == 0
        !continue
        !backtrace
        !list
        !break :5
        !print *n
        !print first
        !delete
        !finish
        !back-line 2
        !break other.cix:1
        !continue
        !backtrace
        !variables
        !previous 2
    ";
    assert_snapshot!(transcript(&cix_program(), "list.cix", "", script));
}

#[test]
fn a_local_is_watched_only_while_it_lives() {
    let script = "
        !until average
        !watch count
        !until :9
        !watch total
        !continue
        !continue
        !who total
        !who total
        !who total
        !delete 2
        !until :10
        !watch total
        !continue
        !continue
        !who total
        !delete
        !watch scores[1]
        !watch values
        !reload
        !continue
    ";
    assert_snapshot!(transcript(&cix_program(), "list.cix", "", script));
}

#[test]
fn leaving_a_recursive_call_leads_to_its_caller() {
    let source = "int fib(int n) {\n if (n < 2) return n;\n return fib(n - 1) + fib(n - 2);\n}\n\
                  void main() {\n int f = fib(2);\n}";
    let script = "!until :3\n!line\n!print n\n!next 3\n!print n\n!line\n!print n\n!previous\n\
                  !print n\n!next\n!next 9";
    assert_snapshot!(transcript(&Sandbox::with("a.cix", source), "a.cix", "", script));
}

#[test]
fn bytes_are_shown_as_text_if_they_look_like_it() {
    let source = r#"void main() {
        byte* string = "é\n"; byte* text = string + 4;
        byte* none = 0; byte* wild = (byte*)0x7fffffffffff;
        byte word[4] = { 'h', 'i' }; byte numbers[2] = { 1, 200 };
        return;
    }"#;
    let shown = transcript(&Sandbox::with("a.cix", source), "a.cix", "", "!until :5\n!variables");
    assert_eq!(shown.matches(r#" "é\n""#).count(), 2, "{shown}");
    for row in ["none = 0x0\n", "= 0x7fffffffffff\n", "= \"hi\" {104, 105, 0, 0}", "= {1, 200}"] {
        assert!(shown.contains(row), "{shown}");
    }
}
