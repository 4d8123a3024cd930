//! Programs with macros and included files.

use std::fs;

use ratatui::crossterm::event::MouseButton::Left;

use super::{LARGE, User, example};

fn fizzbuzz() -> User {
    let folder = tempfile::tempdir().unwrap();
    for name in ["fizzbuzz.iasm", "console.iasm"] {
        fs::copy(example("macros").join(name), folder.path().join(name)).unwrap();
    }
    let path = folder.path().join("fizzbuzz.iasm");
    User::with_folder(folder, &[path], LARGE)
}

#[test]
fn a_breakpoint_on_a_use_stays_on_its_line_and_the_calls_show_the_chain() {
    let mut user = fizzbuzz();
    user.press("/:17\nb").sees("●›17").press("c").sees("▶ 5     push text");
    assert_eq!(user.register("ecx"), 3);
    user.sees("print at fizzbuzz.iasm:17").click(Left, "say_if_multiple at fizzbuzz.iasm:26");
    user.sees("›26     say_if_multiple FIZZ").sees("● 17");
}

#[test]
fn a_change_to_an_included_file_is_noticed_and_reloaded() {
    let mut user = fizzbuzz();
    let path = user.folder.path().join("console.iasm");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("{0}", "<{0}>")).unwrap();
    assert!(user.bench.look_at_files());
    user.press("Lc").sees("<14>");
}
