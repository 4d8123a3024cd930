//! What the keys do.

use std::fs;

use ratatui::crossterm::event::Event;
use ratatui::crossterm::event::MouseButton::{Left, Right};

use super::{EXAMPLES, SMALL, User, example};
use crate::workbench::state::Activity;

const COUNT: &str = "\
again:
    incl ecx ecx
    mov BYTE ecx *ecx+0x8000
    cmpl ecx 9
    jlt again
    end
";
const SPIN: &str = "again: incl ecx ecx\n jmp again\n";

#[test]
fn breakpoints_stop_a_run_in_both_directions() {
    let mut user = User::with_source(COUNT);
    user.press("↓↓Becx == 4\nc").sees("stopped by breakpoint 1");
    assert_eq!(user.register("ecx"), 4);
    user.press("c").sees("HALTED").press("U").sees("◆▶ 4");
    assert_eq!(user.register("ecx"), 4);
    user.press("8d").sees("None yet").press("U").sees("start of the run");
}

#[test]
fn calls_are_stepped_over_and_out_of() {
    let mut user = User::opening(&[example(EXAMPLES[0])], SMALL);
    user.press("↓↓↓↓h").sees("▶17").press("n").sees("▶18").sees("Move disc");
    user.press("r").sees("step 0 ").press("g7\n5").sees("main line 17").press("o").sees("▶18");
}

#[test]
fn the_last_writer_of_a_byte_is_found_and_watched() {
    let mut user = User::with_source(COUNT);
    user.press("c7/0x8005\nl").sees("▶ 3");
    assert_eq!(user.register("ecx"), 5);
    user.press("w\n{c").sees("stopped by watchpoint 1 on 0x8005:1");
}

#[test]
fn registers_memory_code_and_the_program_counter_are_edited() {
    let mut user = User::with_source(COUNT);
    user.press("3→→e6\n").sees("ecx   *0x6");
    user.press("7/0x9000\ne\"Hi\"\n").sees("48 69");
    user.press("1↓↓eend\n").sees("the new one has 2").press("\x15cmpl ecx 7\nc");
    assert_eq!(user.register("ecx"), 7);
    user.press("1/again\njs").sees("ecx 0x7 → 0x8");
}

#[test]
fn a_mistyped_answer_can_be_mended() {
    let mut user = User::with_source(COUNT);
    user.press("g3 +\n").sees("expected a number").press(" 4\n").sees("step 7 ");
}

#[test]
fn an_error_can_be_skipped() {
    let mut user = User::with_source("divl 1 edx ebx\n mov 5 ecx\n end");
    user.press("c").sees("DivideByZero").sees("x skip error").press("xc").sees("HALTED");
    assert_eq!(user.register("ecx"), 5);
}

#[test]
fn devices_are_attached_and_detached() {
    let mut user = User::with_source(COUNT);
    user.press("amonitor\n").sees("3 Monitor").sees("0 Screen");
    user.press("↓↓↓d");
    assert!(!user.screen().contains("Monitor") && !user.screen().contains("Screen"));
}

#[test]
fn input_is_awaited_echoed_and_undone() {
    let mut user = User::opening(&[example("ironarc/guess.iasm")], SMALL);
    user.press("c").sees("INPUT").press("q\n").sees("name? q").sees("Hello, q.");
    user.send(Event::Paste("1\r\n2\r\n".into()));
    user.press("\x04").sees("HALTED").press("{");
    assert!(!user.screen().contains("name? q") && !user.bench.is_done);
    user.press("}").sees("Your guess? 1");
}

#[test]
fn keys_are_sent_as_they_are_pressed() {
    let mut user = User::with_source("hwcall \"Terminal::Read\"\n pop WORD ecx\n end");
    user.press("kq").sees("HALTED");
    assert_eq!((user.register("ecx"), user.bench.is_done), ('q'.into(), false));
}

#[test]
fn a_slow_run_heeds_breakpoints_and_changes_of_speed() {
    let mut user = User::with_source(COUNT);
    user.press("↓↓bv↑\n500\nc").sees("stopped by breakpoint 1").sees("step 2 ");
    user.hurry("b-------c").sees("5000 ms a step").sees("RUNNING");
    user.hurry("v↓↓\n").rest();
    user.sees("full speed").sees("HALTED");
}

#[test]
fn a_tab_runs_in_the_background_and_an_idle_one_has_no_work() {
    let mut user = User::with_source(SPIN);
    assert!(!user.bench.work());
    user.hurry(&format!("cN{}\n", example(EXAMPLES[1]).display())).sees("Iridium").sees("▶ a.iasm");
    let steps = |user: &User| user.bench.tabs[0].machine.as_ref().unwrap().vm().steps();
    let before = steps(&user);
    assert!(user.bench.work() && steps(&user) > before);
    // A breakpoint that is set in mid-run stops that run.
    user.hurry("t").press("b").sees("stopped by breakpoint 1");
}

#[test]
fn the_form_sets_a_machine_up() {
    let mut user = User::opening(&[], SMALL);
    user.press("\n")
        .sees("name a file first")
        .press("examples/ironarc/han\t↓→↓lots\n")
        .sees("--memory lots");
    user.press("\x1564K↓↓↓timer, monitor\n9").sees("Timer").sees("Monitor");
    assert_eq!(user.machine().vm().memory().size(), 64 << 10);
}

#[test]
fn a_reload_keeps_breakpoints_through_a_failed_build() {
    let mut user = User::with_source(COUNT);
    let path = user.press("↓↓b").folder.path().join("a.iasm");
    fs::write(&path, format!("nop\npusj ecx\n{COUNT}")).unwrap();
    assert!(user.bench.look_at_files() && !user.bench.look_at_files());
    user.press(".").sees("changed on disk").press("L").sees("^^^^").sees("has an error");
    user.press("\x1B").sees("●");
    fs::write(&path, format!("nop\nnop\n{COUNT}")).unwrap();
    user.press("Lc").sees("●▶ 6     cmpl ecx 9");
}

#[test]
fn a_file_that_starts_with_errors_can_be_mended() {
    let mut user = User::with_source("mov 1 ecx\npusj ecx\n");
    fs::write(user.sees("ERRORS").folder.path().join("a.iasm"), COUNT).unwrap();
    assert_eq!(user.press("Lc").machine().activity(), Activity::Halted);
}

#[test]
fn a_recording_is_saved_but_never_over_another_file() {
    let mut user = User::with_source(COUNT);
    let [source, recording] = ["a.iasm", "run"].map(|name| user.folder.path().join(name));
    user.press(&format!("3→→e100\ncS{}\n", source.display())).sees("recording;");
    assert_eq!(fs::read_to_string(source).unwrap(), COUNT);
    user.press(&format!("\x15{}\n", recording.display())).sees("saved 5 steps");
    assert_eq!(User::opening(&[recording], SMALL).press("}").register("ecx"), 101);
}

#[test]
fn the_mouse_sets_breakpoints_presses_keys_and_opens_menus() {
    let mut user = User::with_source(COUNT);
    user.click(Left, "4     cmpl").click(Left, "c run").sees("●▶ 4");
    user.click(Left, "Disassembly").click(Right, "jlt").click(Left, "Move the program counter");
    user.click(Left, "Source").sees("▶ 5");
}

#[test]
fn a_program_cannot_send_escapes() {
    let source = "push 0x8000 # \x1B[2J\n mov DWORD 2 mem:0x8000\n mov WORD 0x631B mem:0x8004\n \
                  hwcall \"Terminal::Write\"\n end";
    User::with_source(source).press("c").sees("# ␛[2J").sees("␛c");
}
