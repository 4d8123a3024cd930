//! Commands, scripts and terminals, and connections that end badly.

use std::io::{Read, Write};
use std::path::Path;

use crate::pty::Pty;
use crate::site::{Running, SPINNER, Site, eventually};

#[test]
fn a_command_has_its_own_streams_and_status() {
    let Some(site) = Site::serving("") else { return };
    assert!(site.ask("!print 6 * 7", "").contains("42"));
    let refused = site.ssh("!kill nobody", "");
    assert_eq!((refused.exit, refused.text()), (Some(2), ""));
    assert!(refused.stderr.contains("nobody"), "{}", refused.stderr);
    assert_eq!(site.ssh("!spawn - --language palladium", "def (").exit, Some(2));
}

#[test]
fn a_script_goes_on_after_a_mistake_and_a_command_does_not() {
    let Some(site) = Site::serving("") else { return };
    let lines = "!nonsense\n!print 6 * 7\n";
    let local = site.files.feed(["shell"], lines.as_bytes());
    for script in [site.ssh("", lines), local] {
        assert_eq!(script.exit, Some(0));
        assert!(script.stderr.contains("nonsense") && script.text().contains("42"));
    }
    let command = site.ssh(lines, "");
    assert_eq!((command.exit, command.text()), (Some(2), ""));

    let fault = "div $0 $0 $0";
    assert_eq!([site.ssh("", fault).exit, site.ssh(fault, "").exit], [Some(0), Some(1)]);
}

#[test]
fn each_connection_has_its_own_machine() {
    let Some(site) = Site::serving("") else { return };
    assert!(site.ask("", "load $1 #77\n!print r1\n!quit\n!nonsense\n").contains("77"));
    assert!(!site.ask("", "!print r1").contains("77"));
}

#[test]
fn neither_a_guest_nor_a_client_can_steer_the_reader_of_a_log() {
    let Some(site) = Site::serving("") else { return };
    site.ask("!deploy loud - --language palladium --restart never", r#"print("a\x1b[2Jb")"#);
    let printed =
        eventually("output", || Some(site.ask("!logs loud", "")).filter(|it| it.contains("2Jb")));
    assert!(!printed.contains('\x1B'));
    site.ssh("!print \x1B[2J\nforged", "");
    assert!(site.log().contains(r#"line="!print \u{1b}[2J\nforged""#));
    assert!(!site.log().contains('\x1B'));
}

#[test]
fn a_terminal_has_editing_history_and_ctrl_c() {
    let Some(mut site) = Site::new() else { return };
    site.files.write("shared/ask.pd", format!("print('hi', input('name? '))\n{SPINNER}"));
    site.start("--folder shared");
    let arguments = site.client_arguments("-i ada");
    let mut terminal = Pty::spawn(Path::new("ssh"), &arguments, &site.files.path(""), (80, 50));
    terminal.wait_for("iridium> ").send("!pri\t 11*3\x1B[D\x1B[D1\r").wait_for("333");
    terminal.send("\x1B[A\x7F7\r").wait_for("777");
    terminal.send("!load ask.pd\r!continue\r").wait_for("name? ").send("Adx\x7Fa\r");
    terminal.wait_for("name? Ada\nhi Ada").send("\x03").wait_for("^C\npaused");
    terminal.send("!spawn - --language palladium\r").wait_for("Ctrl-D");
    terminal.send("print(1)\r\x04").wait_for("process 1").send("!quit\r");
    assert_eq!(terminal.finish(), 0);
    site.ask("!ps", "");
}

#[test]
fn a_dropped_connection_ends_its_shell_whatever_that_was_doing() {
    let Some(mut site) = Site::new() else { return };
    site.files.write("shared/spin.pd", SPINNER);
    site.files.write("shared/talk.pd", "while True:\n    print('x' * 1000)\n");
    site.start("--folder shared");
    let scripts = [
        "!ps\n!deploy half spin.pd",
        "!ps\n!deploy half - --language palladium\nprint(1)\n",
        "!load spin.pd\n!continue\n!deploy late spin.pd\n",
        "!load talk.pd\n!continue\n",
    ];
    for (script, count) in scripts.into_iter().zip(1..) {
        let mut client = Running(site.client("-i ada -T").spawn().unwrap());
        client.0.stdin.as_mut().unwrap().write_all(script.as_bytes()).unwrap();
        client.0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        drop(client);
        site.wait_for_log("finished status=", count);
    }
    assert!(site.apps().is_empty());
}

#[test]
fn a_client_that_does_not_read_holds_up_nobody_else_and_loses_nothing() {
    let Some(mut site) = Site::new() else { return };
    site.files.write("shared/talk.pd", "for i in range(8000):\n    print('~' * 1000)\n");
    site.start("--folder shared");
    let mut slow = Running(site.client("-i ada -T").spawn().unwrap());
    slow.0.stdin.take().unwrap().write_all(b"!load talk.pd\n!continue\n").unwrap();
    site.wait_for_log("!continue", 1);
    site.ask("!ps", "");
    let mut output = String::new();
    slow.0.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    assert_eq!(output.lines().filter(|line| *line == "~".repeat(1000)).count(), 8000);
    assert_eq!(slow.wait(), Some(0));
}

#[test]
fn a_command_may_hold_a_statement_of_several_lines() {
    let Some(site) = Site::serving("") else { return };
    let command = "!language palladium\ndef f():\n    return 7\n\nprint(f())\n!quit\nprint(8)";
    assert_eq!(site.ask(command, ""), "7\n");
}
