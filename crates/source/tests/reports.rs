//! Reports stay ordered, short and safe to print, whatever the source.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use smalliron_source::characters::is_unprintable;
use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span};

fn file(name: &str, text: &str) -> Arc<SourceFile> {
    Arc::new(SourceFile::new(name, text))
}

fn at(file: &Arc<SourceFile>, start: usize, end: usize) -> Location {
    Location::new(file, Span::new(start, end))
}

#[test]
fn a_diagnostic_can_mark_several_files() {
    let (main, included) = (file("main.s", "nop\ninclude lib\n"), file("lib.s", "\tbad \x1B[2J\n"));
    let diagnostic = Diagnostic::warning(at(&included, 1, 4), "this is odd")
        .with_code("Odd")
        .with_label("here")
        .with_secondary(at(&main, 4, 15), "included from here")
        .with_note("a fact")
        .with_help("some advice");
    insta::assert_snapshot!(Diagnostics::from(diagnostic));
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let long = file("long.s", &"é".repeat(1_000_000));
    let report =
        Diagnostics::from(Diagnostic::error(at(&long, 1_000_000, 1_900_000), "long")).to_string();
    assert!(report.contains("long.s:1:500001") && report.len() < 1000, "{report}");
}

#[test]
fn the_first_errors_are_kept_and_the_rest_counted() {
    let source = file("a", &"x\n".repeat(1000));
    let mut diagnostics = Diagnostics::default();
    for line in (0..1000).rev() {
        diagnostics.push(Diagnostic::error(at(&source, line * 2, line * 2 + 1), "x"));
    }
    diagnostics.push_error_with(at(&source, 1998, 1999), |_| panic!("it would not be shown"));
    let starts = diagnostics.iter().map(|diagnostic| diagnostic.primary.location.span.start);
    assert!(starts.eq((0..200).step_by(2)));
    assert!(diagnostics.to_string().ends_with("... and 901 more, not shown"));
}

#[test]
fn warnings_never_crowd_out_an_error() {
    let source = file("a", "xy");
    let mut diagnostics = Diagnostics::default();
    for _ in 0..Diagnostics::LIMIT {
        diagnostics.push(Diagnostic::warning(at(&source, 0, 1), "x"));
    }
    diagnostics.push_error_with(at(&source, 1, 2), |at| Diagnostic::error(at, "y"));
    assert!(diagnostics.has_errors());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_span_of_any_text_renders_safely(
        text in "[a \t\x00\x1B\u{9B}\u{202E}\u{301}é漢😀]{0,150}\n?.{0,9}",
        start in 0..400_usize,
        length in 0..200_usize,
    ) {
        let source = file("a", &text);
        let location = at(&source, start, start + length);
        let (line, column) = source.line_and_column(location.span);
        let report = Diagnostics::from(Diagnostic::error(location, &text).with_help(&text)).to_string();
        prop_assert!(report.contains(&format!("a:{line}:{column}\n")), "{report}");
        prop_assert!(!report.contains(|c| c != '\n' && is_unprintable(c)), "{report:?}");
    }
}
