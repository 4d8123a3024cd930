//! Runs that are saved, and opened again elsewhere.

use super::{COUNT, ECHO, cix_program, fixture, shell, states};
use crate::sandbox::Sandbox;

/// Reads four bytes of storage, writes them back one greater, and then echoes a line.
const BUMP: &str = r#"
    push 0
    push 8
    hwcall "Storage::OpenStream"
    push 0x9000
    push 4
    hwcall "Storage::Read"
    incl DWORD mem:0x9000 mem:0x9000
    push DWORD 0
    push 0x9000
    push 4
    hwcall "Storage::Write"
"#;

#[test]
fn input_and_storage_replay_without_the_file() {
    let home = Sandbox::with("a.iasm", [BUMP, ECHO].concat());
    home.write("disk", "abcd....");
    let flags = "a.iasm --device storage=disk --record bug --state s --dump 0x9000:4";
    assert_eq!(home.feed(flags.split(' '), b"typed\n").text(), "typed");
    assert_eq!(home.read("disk"), b"abcdbbcd");

    let away = Sandbox::with("bug", home.read("bug"));
    let script = "!continue\n!goto 2\n!goto end\n!state 0x9000:4";
    let outcome = shell(&away, "bug", script);
    assert_eq!(states(&outcome), [home.json("s")]);
    assert_eq!(outcome.text().matches("typed\n").count(), 1);
    assert!(!away.path("disk").exists());

    home.write("disk", "untouched");
    assert_eq!(states(&shell(&home, "", format!("!load bug\n{script}"))), [home.json("s")]);
    assert_eq!(home.read("disk"), b"untouched");
}

#[test]
fn included_files_travel_with_a_recording() {
    let home = cix_program();
    home.iron("list.cix --record bug --state s");
    let away = Sandbox::with("bug", home.read("bug"));
    away.write("nodes.cix", "not this one");
    let outcome = shell(&away, "bug", "!until nodes.cix:6\n!list\n!print n->weight\n!c\n!state");
    assert!(outcome.text().contains("=>    6      return 1 + length(n->next);"));
    assert!(outcome.text().contains("0.0 (double)"), "{}", outcome.text());
    assert_eq!(states(&outcome), [home.json("s")]);
}

/// The file is never to be made again: it stands for those that people have kept.
#[test]
fn a_recording_of_version_1_still_replays() {
    let file = fixture("version-1.ironrec");
    assert!(file.starts_with(b"IRONREC\0\x01\0\0\0"));
    let outcome = shell(&Sandbox::with("old", file), "old", "!goto end\n!output\n!state 0x9000:4");
    let state = &states(&outcome)[0];
    assert_eq!([&state["status"], &state["registers"]["ebx"]], ["halted", "0x7"]);
    assert_eq!(state["memory"]["0x9000"], "62 62 63 64");
    assert!(outcome.text().contains("typed\n") && outcome.text().contains("at old.iasm:"));
}

#[test]
fn a_recording_of_version_2_still_replays() {
    let file = fixture("version-2.ironrec");
    assert!(file.starts_with(b"IRONREC\0\x02\0\0\0"));
    let outcome = shell(&Sandbox::with("old", file), "old", "!goto end\n!output\n!ps");
    assert!(outcome.text().contains("(1, ['kept', 2])\nno process is alive"), "{}", outcome.text());
}

#[test]
fn a_saved_session_has_its_edits() {
    let sandbox = Sandbox::with("a.iasm", COUNT);
    let script = "!step 4\n!set eax 100\nmov 9 ebx\n!step 4\n!save a.iasm\n!save run\n!state";
    let first = shell(&sandbox, "a.iasm", script);
    assert!(first.stderr.contains("overwrite") && sandbox.read("a.iasm") == COUNT.as_bytes());
    assert_eq!(states(&first)[0]["registers"]["eax"], "0x66");
    let second = shell(&sandbox, "run", "!continue\n!state");
    assert!(second.text().contains("the recording ends here"));
    assert_eq!(states(&second), states(&first));
}

#[test]
fn a_bad_recording_is_refused_with_its_cause() {
    let sandbox = Sandbox::with("a.iasm", COUNT);
    sandbox.iron("a.iasm --max-steps 9 --record good");
    let good = sandbox.read("good");
    let changed = |at: usize| [&good[..at], &[good[at] ^ 0x40], &good[at + 1..]].concat();
    for (bytes, cause) in [
        (changed(20), "damaged"),
        (good[..good.len() / 2].to_vec(), "cut short"),
        (good[..9].to_vec(), "cut short"),
        (changed(8), "use a newer one"),
    ] {
        sandbox.write("bad", bytes);
        let (at_start, later) =
            (shell(&sandbox, "bad", ""), shell(&sandbox, "a.iasm", "!step\n!load bad\n!state"));
        assert_eq!((at_start.exit, later.exit), (Some(2), Some(0)));
        assert!(at_start.stderr.contains(cause) && later.stderr == at_start.stderr, "{cause}");
        assert_eq!(states(&later)[0]["steps"], 1);
    }
}
