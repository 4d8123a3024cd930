//! The files and folders that flags lend to a program.

use std::io::Read;

use crate::sandbox::Sandbox;

#[test]
fn what_cannot_be_used_is_refused_before_the_first_step() {
    let sandbox = Sandbox::with("a.iasm", "push \"ran\"\nhwcall \"Terminal::Write\"\nend");
    std::fs::create_dir(sandbox.path("sub")).unwrap();
    for device in
        ["storage=gone", "storage=sub", "folder=gone", "folder=a.iasm", "writable-folder=gone"]
    {
        for flag in ["--device ", "--attach-at 1000:"] {
            let ran = sandbox.iron(&format!("a.iasm {flag}{device}"));
            assert_eq!((ran.exit, ran.text()), (Some(2), ""), "{flag}{device}");
            assert!(ran.stderr.contains(device.split_once('=').unwrap().1), "{}", ran.stderr);
        }
    }
    assert!(!sandbox.path("gone").exists());
}

#[test]
fn a_storage_write_outlives_a_killed_process() {
    let source = r#"
        push 1
        push 6
        hwcall "Storage::OpenStream"
        push "ok"
        push 6
        hwcall "Storage::Write"
        push "!"
        hwcall "Terminal::Write"
        spin: jmp spin"#;
    let sandbox = Sandbox::with("a.iasm", source);
    sandbox.write("disk", "........");
    let mut child = sandbox.command(["a.iasm", "--device", "storage=disk"]).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(sandbox.read("disk"), b".\x02\0\0\0ok.");
}

#[test]
fn format_raw_runs_any_file_as_code() {
    for (content, exit) in [(&b"\x01\0\xFF"[..], 0), (b"IEXE", 1), (b"end\n", 1)] {
        let ran = Sandbox::with("a.dat", content).iron("run --format raw a.dat");
        assert_eq!(ran.exit, Some(exit), "{content:?}: {}", ran.stderr);
    }
}
