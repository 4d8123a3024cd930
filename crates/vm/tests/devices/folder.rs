use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use crate::{check_refused, outcome};

/// Prints the kind, size and name of each entry that `List` has found.
const PRINT_ENTRIES: &str = r#"pop DWORD ebx; mov 0 eax
    again: push DWORD eax; push 0x8000; hwcall "Folder::GetEntry"
    mov DWORD mem:0x8008 ecx; push ecx; push mem:0x8000; push 0x800C
    push "{0} {1} {2:S}"; push DWORD 3; hwcall "Terminal::WriteLineFormatted"
    incl eax eax; cmpl eax ebx; jlt again; end"#;
/// Prints up to 100 bytes of stream 0.
const PRINT_STREAM: &str = r#"push DWORD 0; push 0x8004; push 100; hwcall "Folder::Read"
    pop eax; mov DWORD eax mem:0x8000; push 0x8000; hwcall "Terminal::Write"; end"#;

/// A folder `disk` to mount, beside a file `secret` that must stay out of reach.
struct Place(TempDir);

impl Place {
    fn new() -> Place {
        let place = Place(tempfile::tempdir().unwrap());
        fs::create_dir_all(place.path("disk/sub")).unwrap();
        for (name, text) in [("secret", "secret"), ("disk/b", "bee"), ("disk/sub/é", "accent")] {
            fs::write(place.path(name), text).unwrap();
        }
        place
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn option(&self, device: &str) -> String {
        format!("device {device}={}", self.path("disk").display())
    }

    #[track_caller]
    fn check_all_refused(&self, path: &str, why: &str) {
        for name in ["Open", "Create", "List", "MakeFolder"] {
            let why = if name == "MakeFolder" { "" } else { why };
            check_refused(&[&self.option("writable-folder")], &call(name, path), why);
        }
        assert_eq!(fs::read(self.path("secret")).unwrap(), b"secret");
        assert_eq!(fs::read_dir(self.path("")).unwrap().count(), 2);
    }
}

fn call(name: &str, path: &str) -> String {
    format!("push {path:?}; hwcall \"Folder::{name}\";")
}

#[test]
fn listings_are_sorted_and_files_can_be_read() {
    let place = Place::new();
    fs::write(place.path("disk/Z"), "").unwrap();
    let run = |source: String| outcome(&[&place.option("folder")], &source);
    assert_eq!(run(call("List", "") + PRINT_ENTRIES), "0 0 Z\n0 3 b\n1 0 sub\n");
    assert_eq!(run(call("List", "sub") + PRINT_ENTRIES), "0 6 é\n");
    assert_eq!(run(call("Open", "sub/../b") + PRINT_STREAM), "bee");
    for (position, rest) in [(2, "cent"), (6, "")] {
        let seek = format!(r#"push DWORD 0; push {position}; hwcall "Folder::Seek";"#);
        assert_eq!(run(call("Open", "sub/é") + &seek + PRINT_STREAM), rest);
    }
}

#[test]
fn only_a_writable_folder_changes() {
    let place = Place::new();
    let write = r#"push DWORD 0; addl "ok" 4 eax; push eax; push 2; hwcall "Folder::Write"; end"#;
    for (source, file, content) in [
        (call("Open", "b") + write, "disk/b", "oke"),
        (call("Create", "sub/é") + write, "disk/sub/é", "ok"),
        (call("MakeFolder", "new") + &call("Create", "new/a") + write, "disk/new/a", "ok"),
    ] {
        let before = fs::read(place.path(file)).ok();
        check_refused(&[&place.option("folder")], &source, "read-only");
        assert_eq!(fs::read(place.path(file)).ok(), before);
        assert_eq!(outcome(&[&place.option("writable-folder")], &source), "");
        assert_eq!(fs::read_to_string(place.path(file)).unwrap(), content);
    }
}

#[test]
fn no_path_leads_out() {
    let place = Place::new();
    let absolute = place.path("secret");
    for path in ["..", "../secret", "../new", "sub/../../secret", absolute.to_str().unwrap()] {
        place.check_all_refused(path, "leads out");
    }
    place.check_all_refused("b\0", "");
}

#[cfg(target_os = "linux")]
#[test]
fn links_pipes_and_strange_names_do_no_harm() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    let place = Place::new();
    let links = [("in", "sub/é"), ("out", "../secret"), ("up", ".."), ("void", "../new")];
    for (name, target) in links.into_iter().chain([("loop", "loop")]) {
        symlink(target, place.path("disk").join(name)).unwrap();
    }
    symlink(place.path("secret"), place.path("disk/far")).unwrap();
    fs::write(place.path("disk").join(OsStr::from_bytes(b"\xFF")), "").unwrap();
    let made = std::process::Command::new("mkfifo").arg(place.path("disk/pipe")).status();
    assert!(made.unwrap().success());

    for path in ["out", "far", "void", "up", "up/secret", "up/new"] {
        place.check_all_refused(path, "leads out");
    }
    place.check_all_refused("pipe", "it is not a");
    place.check_all_refused("loop", "");
    let run = |source: String| outcome(&[&place.option("folder")], &source);
    assert_eq!(run(call("Open", "in") + PRINT_STREAM), "accent");
    assert_eq!(
        run(call("List", ".") + PRINT_ENTRIES),
        "0 3 b\n2 0 far\n0 6 in\n2 0 loop\n2 0 out\n2 0 pipe\n1 0 sub\n2 0 up\n2 0 void\n"
    );
}

#[test]
fn each_limit_can_be_reached_but_not_passed() {
    let place = Place::new();
    let options = [&*place.option("writable-folder")];
    let repeat = |count, body| format!("again: {body} incl ebx ebx; cmpl ebx {count}; jlt again;");
    let seek =
        |to| format!(r#"{} push DWORD 0; push {to}; hwcall "Folder::Seek";"#, call("Open", "b"));
    let write = |count| {
        let spend = repeat(4095, call("MakeFolder", "sub")) + &call("Open", "b");
        format!(r#"{spend} push DWORD 0; push 0; push {count}; hwcall "Folder::Write";"#)
    };
    let long = |slashes| call("Open", &format!(".{}b", "/".repeat(slashes)));
    for (most, more, why) in [
        (repeat(256, call("Open", "b")), repeat(257, call("Open", "b")), "256 streams"),
        (long(1022), long(1023), "more than 1024 bytes"),
        (seek(3), seek(4), "cannot seek"),
        (write(65536), write(65537), "256 MiB"),
    ] {
        assert_eq!(outcome(&options, &(most + "end")), "");
        check_refused(&options, &more, why);
    }
}

#[test]
fn a_listing_has_a_limit() {
    let place = Place::new();
    let add = |number: u32| fs::write(place.path(&format!("disk/sub/{number}")), "").unwrap();
    (1..65536).for_each(add);
    assert_eq!(outcome(&[&place.option("folder")], &(call("List", "sub") + "end")), "");
    add(0);
    check_refused(&[&place.option("folder")], &call("List", "sub"), "more than 65536 entries");
}
