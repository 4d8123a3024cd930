use std::fs;
use std::ops::ControlFlow;

use smalliron_vm::core::{FileAction, FileError, FileReply, FileRequest};
use smalliron_vm::{Console, Files, Host, Stop};
use tempfile::NamedTempFile;

use crate::{build, check_refused, outcome};

const OPEN: &str = r#"push 0; push 6; hwcall "Storage::OpenStream""#;
const PRINT: &str = r#"push DWORD 0; push 0x8000; push 6; hwcall "Storage::Read"
    push 0x8000; hwcall "Terminal::Write""#;
const WRITE: &str = r#"push DWORD 0; push "ho"; push 6; hwcall "Storage::Write""#;

fn disk(content: &[u8]) -> (NamedTempFile, String) {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, content).unwrap();
    let option = format!("device storage={}", file.path().display());
    (file, option)
}

#[test]
fn a_read_only_file_can_be_read_but_not_written() {
    let (file, option) = disk(b"\x02\0\0\0hi");
    let mut permissions = file.as_file().metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&file, permissions).unwrap();
    assert_eq!(outcome(&[&option], &format!("{OPEN}; {PRINT}; end")), "hi");
    check_refused(&[&option], &format!("{OPEN}; {WRITE}; end"), "read-only");
    assert_eq!(fs::read(&file).unwrap(), b"\x02\0\0\0hi");
}

#[test]
fn two_devices_on_one_file_see_each_others_writes() {
    let (_file, option) = disk(&[0; 6]);
    let second = format!("{OPEN}; {PRINT}").replace("Storage", "Storage@4");
    assert_eq!(outcome(&[&option, &option], &format!("{OPEN}; {WRITE}; {second}; end")), "ho");
}

#[test]
fn a_host_gives_no_files_unless_it_chooses_to() {
    let (_file, option) = disk(&[0; 6]);
    let program = build(&[&option], OPEN);
    let hosts: [&mut dyn Host; 2] =
        [&mut Console::new(), &mut Files::default().beside(Console::new())];
    for host in hosts {
        let stop = program.start().unwrap().run(host);
        assert!(format!("{stop:?}").contains("does not give access"), "{stop:?}");
    }
}

#[test]
fn a_file_that_shrinks_is_a_hardware_error() {
    let (file, option) = disk(&[0; 6]);
    let program = build(&[&option], &format!("{OPEN}; {PRINT}; end"));
    let mut host = Files::for_program(&program).unwrap().beside(Console::new());
    let mut vm = program.start().unwrap();
    assert_eq!(vm.run_for(&mut host, 3), Stop::OutOfFuel);
    file.as_file().set_len(5).unwrap();
    assert!(matches!(vm.run(&mut host), Stop::Faulted(fault) if fault.name == "HardwareError"));
}

#[test]
fn the_most_streams_can_be_open_and_no_more() {
    let open = |count| format!("again: {OPEN}; incl ebx ebx; cmpl ebx {count}; jlt again; end");
    assert_eq!(outcome(&["device storage=mem:6"], &open(65536)), "");
    check_refused(&["device storage=mem:6"], &open(65537), "65536 streams");
}

/// Answers from real files and logs it, or with none answers from the log.
struct Recorder {
    files: Option<Files>,
    log: Vec<(FileRequest, Result<FileReply, FileError>)>,
}

impl Host for Recorder {
    fn write(&mut self, _: &[u8]) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn file(&mut self, request: &FileRequest) -> Result<FileReply, FileError> {
        let Some(files) = &mut self.files else {
            let (logged, reply) = self.log.remove(0);
            assert!(logged == *request);
            return reply;
        };
        let reply = files.answer(request);
        self.log.push((request.clone(), reply.clone()));
        reply
    }
}

#[test]
fn a_long_transfer_goes_in_pieces_that_can_be_replayed_without_the_file() {
    let size = 2 * FileAction::LARGEST_PIECE + 5;
    let content: Vec<u8> = (0..size).map(|at| (at % 251) as u8).collect();
    let (file, option) = disk(&content);
    let source = format!(
        r#"push 0; push {size}; hwcall "Storage::OpenStream"
        push DWORD 0; push 0x8000; push {size}; hwcall "Storage::Read"
        push DWORD 0; push 0; hwcall "Storage::Seek"
        push DWORD 0; push 0x8001; push {size}; hwcall "Storage::Write"; end"#
    );
    let program = build(&[&option, "memory 4M"], &source);
    let mut host = Recorder { files: Files::for_program(&program).ok(), log: Vec::new() };
    assert_eq!(program.start().unwrap().run(&mut host), Stop::Halted);
    assert_eq!(host.log.len(), 1 + 3 + 3);
    assert!(fs::read(&file).unwrap() == [&content[1..], &[0]].concat());

    host.files = None;
    file.close().unwrap();
    let mut replay = program.start().unwrap();
    assert_eq!(replay.run(&mut host), Stop::Halted);
    assert!(replay.memory().read(0x8000, size).unwrap() == content);
}
