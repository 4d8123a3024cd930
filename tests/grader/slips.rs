//! The slips of teachers and students decide no grade unnoticed.

use crate::{failures, folder};

const DOUBLE: &str = "def double(n):\n    return 2 * n\nprint(double(1))\n";

#[test]
fn a_program_gets_one_grade_however_it_is_handed_in() {
    let suite = "[defaults]\nlanguage = 'palladium'
        [[case]]\nname = 'whole'\nstdout = \"2\\n\"
        [[case]]\nname = 'part'\nmain = 'work.pd'\nsource = 'import work; 0'\nstdout = \"2\\n\"";
    let names = ["a.pd", "b.py", "c.txt", "d", "e/main.pd", "f/inner/mine.pd"];
    let sandbox = folder(&[&[("suite.toml", suite)], &names.map(|it| (it, DOUBLE))[..]].concat());
    assert_eq!(failures(&sandbox, "--program a.pd b.py c.txt d e f"), [""; 12]);
}

#[test]
fn only_a_line_that_is_to_blame_counts() {
    let suite = "[[case]]\nname = 'a'\nmachine = 'iridium'\nline = 1";
    let is_blamed = |source: &str| {
        let sandbox = folder(&[("suite.toml", suite), ("a.iasm", source)]);
        failures(&sandbox, "--program a.iasm") == [""]
    };
    let sources = ["bogus", "hlt\nbogus ; at 12:1:00", "a: hlt\na: hlt"];
    assert_eq!(sources.map(is_blamed), [true, false, false]);
}

#[test]
fn a_case_that_would_pass_everybody_is_pointed_out() {
    let suite = "[[case]]\nname = 'free'\nlanguage = 'palladium'\nsource = '1'";
    let sandbox = folder(&[("suite.toml", suite), ("a.pd", DOUBLE)]);
    assert!(sandbox.iron("test suite.toml --program a.pd").stderr.contains("needs `main`"));
    assert_eq!(sandbox.iron("test suite.toml").stderr, "");
}

#[test]
fn a_class_that_is_given_as_one_folder_is_pointed_out() {
    let sandbox =
        folder(&[("suite.toml", "[[case]]\nname = 'a'"), ("all/a.pd", "1"), ("all/b.pd", "1")]);
    assert!(sandbox.iron("test suite.toml --program all").text().contains("write `/*`"));
}

#[test]
fn a_value_of_the_wrong_kind_is_told_in_plain_words() {
    for (text, advice) in [
        ("[case]\nname = 'a'", "begin each case with `[[case]]`"),
        ("[[case]]\nname = 'a'\ncall = 'f'", "expected a table in `{ }`, found string"),
        ("[[case]]\nname = 'a'\npoints = '2'", "expected a number, found"),
        ("[[case]]\nname = 'a'\nlimits.steps = '1M'", "expected a whole number"),
        ("[[case]]\nname = 'a'\nstdout_contains = '5'", "expected a list in `[ ]`"),
        ("[[case]]\nname = 'a'\nrun_args = ['--memory 1K']", "must be two words"),
    ] {
        let outcome = folder(&[("suite.toml", text)]).iron("test suite.toml");
        assert!(outcome.exit == Some(2) && outcome.stderr.contains(advice), "{}", outcome.stderr);
    }
}
