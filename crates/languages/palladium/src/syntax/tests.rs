mod limits;
mod refusals;
mod trees;

use std::sync::Arc;

use smalliron_source::{Diagnostic, Diagnostics, SourceFile};

use super::{Block, Dialect, is_unfinished, parse};

fn parse_as(text: &str, dialect: Dialect) -> Result<Block, Box<Diagnostic>> {
    parse(&Arc::new(SourceFile::new("test.pd", text)), dialect)
}

/// The line and the message of a program's fault.
fn fault(text: &str) -> Option<(usize, String)> {
    let fault = parse_as(text, Dialect::Program).err()?;
    let at = &fault.primary.location;
    Some((at.file.line_and_column(at.span).0, fault.message))
}

#[test]
fn faults_are_shown_with_advice() {
    let sources = [
        "if x:\n  y\n",
        "if x:\n\u{A0}\u{A0}\u{A0}\u{A0}y\n",
        "print(\u{201C}hi\u{201D})\n",
        "print \"hi\"\n",
        "if x = 1:\n    pass\n",
        "xs = [(1,\n      2]\n",
        "seen = {1, 2}\n",
        "print(f\"{a + }\")\n",
        "print(f\"{d[\"k\"]}\")\n",
        "n = 4_000_000_000\n",
        "class A:\n    def __iter__(self): pass\n",
    ];
    let show = |text| Diagnostics::from(*parse_as(text, Dialect::Program).unwrap_err()).to_string();
    insta::assert_snapshot!(sources.map(show).join("\n\n"));
}

#[test]
fn a_shell_waits_only_for_what_is_open() {
    let open = [
        "f(1,\n",
        "'''a\n\n",
        "x = \\",
        "x = \\\n",
        "'a\\\n",
        "if x:",
        "if x: y\n",
        "def f():\r\n    y\r\n",
        "if x:\n    f(\n\n",
        "for x in y:\n    z\n# more\n",
    ];
    for text in open {
        assert!(is_unfinished(text), "{text:?}");
    }
    for text in ["", "\n", "x = 1\n", "a if b else c", "'a\n", "f(]", "x # (", "if x:\n    y\n\n"] {
        assert!(!is_unfinished(text), "{text:?}");
    }
}
