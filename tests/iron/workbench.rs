//! The real command in a pseudo-terminal. What the workbench draws is tested beside its code.

use std::path::Path;
use std::process::Command;

use crate::manual;
use crate::pty::Pty;
use crate::sandbox::{Sandbox, in_repository};

const CTRL_C: &str = "\x03";
const FLOOD: &str = "again: push \"flood\"\n hwcall \"Terminal::WriteLine\"\n jmp again\n";
/// Yellow on blue.
const LETTER: &str = "Start:\n LDX #$A000\n LDA #81\n STA ,X\n INCX\n LDA #$1E\n STA ,X\n";

fn iron(folder: &Path, arguments: &str) -> Pty {
    Pty::spawn(Path::new(env!("CARGO_BIN_EXE_iron")), arguments, folder, (100, 30))
}

#[test]
fn a_program_is_played_with_keys_and_mouse_and_the_terminal_is_restored() {
    let mut pty = iron(&in_repository("examples/ironarc"), "debug guess.iasm");
    pty.wait_for("PAUSED");
    assert!(pty.screen().alternate_screen());
    pty.send("ssu").wait_for("step 1 ");
    pty.send("c").wait_for("wants input").send("Ada\r").wait_for("Hello, Ada.");
    pty.send(CTRL_C).wait_for("PAUSED");
    // A click on the left end of the timeline.
    pty.send("\x1B[<0;13;28M\x1B[<0;13;28m").wait_for("step 0 ");
    assert_eq!(pty.send("q").finish(), 0);
}

#[test]
fn a_flood_of_output_can_be_paused_and_a_change_on_disk_is_noticed() {
    let sandbox = Sandbox::with("a.iasm", FLOOD);
    let mut pty = iron(&sandbox.path(""), "debug a.iasm");
    pty.wait_for("PAUSED").send("c").wait_for("RUNNING").wait_for("↑");
    pty.send(CTRL_C).wait_for("PAUSED");
    sandbox.write("a.iasm", format!("# longer\n{FLOOD}"));
    pty.wait_for("has changed on disk").send("L").wait_for("# longer");
    assert_eq!(pty.send("q").finish(), 0);
}

#[test]
fn a_signal_restores_the_terminal() {
    let sandbox = Sandbox::with("a.iasm", FLOOD);
    for (signal, keys, state) in [("TERM", "", "PAUSED"), ("HUP", "c", "RUNNING")] {
        let mut pty = iron(&sandbox.path(""), "debug a.iasm");
        let id = pty.wait_for("PAUSED").send(keys).wait_for(state).child.process_id().unwrap();
        let kill = Command::new("sh").args(["-c", &format!("kill -s {signal} {id}")]).status();
        assert!(kill.unwrap().success());
        assert_eq!(pty.finish(), 130);
    }
}

#[test]
fn what_cannot_be_opened_is_refused_on_the_ordinary_screen() {
    let sandbox = Sandbox::with("a.ironrec", b"IRONREC\0\x01\0\0\0 and no more");
    for (file, cause) in [("a.ironrec", "damaged"), ("gone.iasm", "cannot read gone.iasm")] {
        assert_eq!(iron(&sandbox.path(""), &format!("debug {file}")).wait_for(cause).finish(), 2);
    }
}

#[test]
fn without_a_terminal_it_points_to_the_shell() {
    let outcome = Sandbox::with("a.iasm", FLOOD).iron("debug a.iasm");
    assert_eq!((outcome.exit, outcome.text()), (Some(2), ""));
    assert!(outcome.stderr.contains("`iron shell`"), "{}", outcome.stderr);
}

#[test]
fn run_draws_a_screen_live_in_colour_and_restores_the_terminal() {
    let assert_yellow_on_blue = |pty: &Pty| {
        let cell = pty.screen().cell(0, 0).unwrap();
        let (vt100::Color::Rgb(red, green, blue), vt100::Color::Rgb(0, 0, 1..)) =
            (cell.fgcolor(), cell.bgcolor())
        else {
            panic!("the colours are {:?} on {:?}", cell.fgcolor(), cell.bgcolor());
        };
        assert!(cell.contents() == "Q" && red == green && green > blue);
    };
    let sandbox = Sandbox::with("halts.asm", format!("{LETTER} END Start\n"));
    let mut pty = iron(&sandbox.path(""), "run halts.asm");
    assert_eq!(pty.finish(), 0);
    assert_yellow_on_blue(&pty);

    sandbox.write("spins.asm", format!("{LETTER}Spin:\n JMP #Spin\n END Start\n"));
    let mut pty = iron(&sandbox.path(""), "run spins.asm");
    pty.wait_for("Q");
    assert!(pty.screen().alternate_screen());
    assert_yellow_on_blue(&pty);
    assert_eq!(pty.send(CTRL_C).finish(), 130);
}

#[test]
fn the_manual_has_every_key() {
    let (list, mut previous) = (Sandbox::new().iron("debug --keys"), "");
    let rows = list.text().lines().map(|line| {
        let [group, keys, help] = line.split('\t').collect::<Vec<_>>().try_into().unwrap();
        let group = if std::mem::replace(&mut previous, group) == group { "" } else { group };
        [group.into(), format!("`{}`", keys.replace(' ', "` `")), help.into()]
    });
    manual::check("workbench.md", "keys", ["Group", "Keys", "Effect"], rows);
}
