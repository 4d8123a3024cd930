//! Processes under `iron run`, and the shell's commands for them.

use crate::sandbox::Sandbox;

const PAIR: &str = "import process

def double():
    while True:
        sender, value = process.receive()
        print('doubling', value)
        process.send(sender, 60 // value * 2)

def main():
    other = process.spawn(double)
    process.monitor(other)
    for value in (1, 2, 0):
        print('asking')
        process.send(other, value)
        print(process.receive()[1])
";
const PAIR_PRINTS: &str = "asking\ndoubling 1\n120\nasking\ndoubling 2\n60\nasking\ndoubling 0\nDown('ZeroDivisionError')\n";

#[test]
fn a_run_shows_every_process_in_order_and_replays_its_own() {
    let sandbox = Sandbox::with("pair.pd", PAIR);
    let outcome = sandbox.iron("pair.pd --record run");
    assert_eq!((outcome.exit, outcome.text()), (Some(0), PAIR_PRINTS));
    assert!(outcome.stderr.starts_with("process 2 has failed:\nTraceback"), "{}", outcome.stderr);
    let replay = sandbox.feed(["shell", "run"], b"!continue\n!ps");
    assert!(replay.text().contains("asking\n120\nasking\n60\nasking\nDown("), "{}", replay.text());
    assert!(replay.text().contains("no process is alive"));
}

#[test]
fn a_run_in_which_all_wait_ends() {
    let source = "import process\nprocess.spawn(process.receive)\nprint(1)\nprocess.receive()";
    let outcome = Sandbox::with("a.pd", source).iron("a.pd");
    assert_eq!((outcome.exit, outcome.text()), (Some(1), "1\n"));
    assert!(
        outcome.stderr.contains("Deadlock") && outcome.stderr.contains("a.pd:4"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn going_back_in_the_shell_sends_nothing_twice() {
    let outcome = Sandbox::with("pair.pd", PAIR).feed(["shell", "pair.pd"], b"!c\n!goto 0\n!c");
    assert!(outcome.text().contains(PAIR_PRINTS), "{}", outcome.text());
    assert_eq!(
        [" 120\n", "doubling 1"].map(|it| outcome.text().replace('\n', "\n ").matches(it).count()),
        [2, 1]
    );
}

#[test]
fn an_attached_process_is_debugged_and_goes_on() {
    let source = "total = 0\nwhile True:\n    n = int(input())\n    total += n\n    print('\\x1b[2J', total)";
    let script = "!spawn sum.pd\n!attach 1\n!send 1 5\n!c\n!print total\n!reverse-continue\n!goto end
!set total 100\n!reset\n!detach\n!attach 1\n!send 1 1\n!c\n!detach\n!logs 1\n!kill 1\n!send 1 2\n!ps --all";
    let outcome = Sandbox::with("sum.pd", source).feed(["shell"], script.as_bytes());
    let text = outcome.text();
    assert!(text.contains("\n\u{241B}[2J 5\n\u{241B}[2J 101\nkilled process 1\n"), "{text}");
    assert!(!text.contains('\x1b'), "{text}");
    assert!(text.lines().last().unwrap().starts_with("1   killed"), "{text}");
    let complaints: Vec<_> = outcome.stderr.lines().collect();
    assert!(
        matches!(complaints[..], [a, b] if a.contains("!detach") && b.contains("no process 1")),
        "{complaints:?}"
    );
}

#[test]
fn a_bad_deployment_leaves_the_old_one() {
    let sandbox = Sandbox::with("echo.pd", "input()");
    let script = "!deploy a echo.pd --replicas 2\n!deploy a echo.pd --restart often\n!deploy a echo.pd --frob
!deploy 9 echo.pd\n!deploy a echo.pd --replicas 0\n!deploy a echo.pd --language cix\n!apps --json";
    let outcome = sandbox.feed(["shell"], script.as_bytes());
    let replica = r#"{"name":"a","status":"running","node":"local","restarts":0}"#;
    assert_eq!(outcome.text(), format!("deployed a\n[{replica},{replica}]\n"));
    insta::assert_snapshot!(outcome.stderr);
}

#[test]
fn the_process_device_comes_by_its_name_in_any_letter_case() {
    let sandbox = Sandbox::with("a.iasm", "hwcall \"process::getid\"\nend");
    assert_eq!(sandbox.iron("a.iasm").exit, Some(0));
}
