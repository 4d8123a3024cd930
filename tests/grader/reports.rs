//! The reports, and what strangers' text becomes in them.

use crate::folder;
use crate::sandbox::Sandbox;

const SUITE: &str =
    "[[case]]\nname = 'first'\nabout = 'It prints 1.'\npoints = 0.1\nstdout = \"1\\n\"
    [[case]]\nname = 'second'\npoints = 0.2\nvisibility = 'hidden'";
const ALL: &str = "--json json --csv csv --junit xml --gradescope scope/";
const SHOUT: &str = "print(chr(27) + '[2J]]></failure>&' + chr(0) + chr(0x202e) + chr(0xffff))";

fn class(within: &str) -> Sandbox {
    let sandbox = folder(&[("suite.toml", SUITE)]);
    sandbox.write(&format!("{within}/good.pd"), "print(1)");
    sandbox.write(&format!("{within}/=1+1.pd"), SHOUT);
    sandbox.write(&format!("{within}/raises.pd"), "raise ValueError('\";@SUM(A1)' + chr(27))");
    sandbox
}

fn text(sandbox: &Sandbox, name: &str) -> String {
    String::from_utf8(sandbox.read(name)).unwrap()
}

#[test]
fn each_format_keeps_text_as_text() {
    let sandbox = class("in");
    let ran = sandbox
        .iron(&format!("test suite.toml {ALL} --program in/good.pd in/=1+1.pd in/raises.pd"));
    let names = ["json", "csv", "xml", "scope/raises.pd/results.json"];
    let reports = names.map(|name| text(&sandbox, name));
    let all = format!("{}\n{}", ran.text(), reports.join("\n"));
    assert!(
        !all.contains(|it: char| it.is_control() && it != '\n' || "\u{202e}\u{ffff}".contains(it))
    );
    insta::assert_snapshot!(all);
}

#[test]
fn neither_place_nor_order_nor_threads_show() {
    let (here, there) = (class("a"), class("b/c"));
    here.iron(&format!("test suite.toml {ALL} -j 1 --program a/good.pd a/=1+1.pd a/raises.pd"));
    there.iron(&format!(
        "test ./suite.toml {ALL} -j 7 --program b/c/raises.pd b/c/good.pd b/c/=1+1.pd"
    ));
    for name in ["json", "csv", "xml", "scope/raises.pd/results.json"] {
        assert_eq!(text(&here, name), text(&there, name));
    }
}

#[test]
fn a_report_that_cannot_be_written_is_refused_first() {
    let sandbox = class(".");
    for (flags, words) in [
        ("--gradescope results.json", "needs a folder"),
        ("--csv suite.toml", "would overwrite"),
        ("--json good.pd", "would overwrite"),
        ("--junit absent/a.xml", "cannot write"),
    ] {
        let ran = sandbox.iron(&format!("test suite.toml {flags} --program good.pd raises.pd"));
        assert!(ran.exit == Some(2) && ran.stderr.contains(words), "{}", ran.stderr);
    }
    assert_eq!(text(&sandbox, "suite.toml"), SUITE);
}
