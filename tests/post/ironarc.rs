//! The device `Process`, through Cix.

use smalliron_vm::core::{PostError, PostReply, PostRequest};
use smalliron_vm::{Console, Host, Loader, Program};

use crate::office::{Habits, Office};
use crate::{build, compiled_output_of, output_of};

/// Asking for the device twice does no harm.
fn program(source: &str) -> Program {
    let loader = Loader::new().option("device", "process").option("device", "process");
    build(loader, "a.cix", source)
}

fn with_main(body: &str) -> Program {
    program(&format!(
        "#include <std.cix>
        struct Letter {{ int sender; int kind; int length; byte text[8]; }}
        void show(int n) {{ print_int(n); print(\" \"); }}
        void main() {{ Letter it; {body} }}"
    ))
}

#[test]
fn the_workers() {
    let workers = program(include_str!("../../examples/cix/workers.cix"));
    assert_eq!(output_of(&workers), include_str!("../../examples/cix/workers.out"));
}

#[test]
fn every_call() {
    let program = with_main(
        r#"if (HW_Process_GetBirth(it.text, 2) == 3) {
            HW_Process_Sleep(10);
            HW_Process_SendToName("parent", it.text, 2);
            return;
        }
        show(HW_Process_Find("parent"));
        show(HW_Process_Register("parent"));
        show(HW_Process_Register("parent"));
        show(HW_Process_Find("parent") == HW_Process_GetId());
        HW_Process_Monitor(HW_Process_Spawn(str_text("abc"), 3));
        for (int i = 0; i < 2; i++) {
            show(HW_Process_Receive(&it, 4, -1));
            show(it.sender);
            show(it.kind);
            print((byte*)&it.length);
        }
        show(HW_Process_Receive(&it, 4, 10));
        show(HW_Process_Send(2, it.text, 1));"#,
    );
    let expected = "-1 0 -6 1 2 2 0 ab6 2 1 halt-1 -3 ";
    assert_eq!(output_of(&program), expected);
    assert_eq!(compiled_output_of(&program), expected);
}

#[test]
fn a_bad_buffer_takes_no_letter() {
    let program = with_main("HW_Process_Receive(&it, 2000000, -1);");
    let office = Office::new(&program, Habits::default()).with_message("kept").run();
    assert_eq!(office.processes[0].mailbox.len(), 1);
    assert!(office.record().output.starts_with("[1] AddressOutOfRange"));
}

#[test]
fn both_machines_number_refusals_as_the_manual_does() {
    struct Refusing(PostError, Console);
    impl Host for Refusing {
        fn write(&mut self, bytes: &[u8]) -> std::ops::ControlFlow<()> {
            self.1.write(bytes)
        }

        fn post(&mut self, _: PostRequest) -> PostReply {
            PostReply::Refused(self.0)
        }
    }
    use PostError::*;
    let errors = [NoPost, NoSuchProcess, MailboxFull, TooLarge, NameTaken, BadName, TooMany];
    let iridium = build(Loader::new(), "a.iasm", "post $1 #0 prti $1 hlt");
    for program in [with_main("print_int(HW_Process_GetId());"), iridium] {
        for (code, error) in (2..).zip(errors) {
            let mut host = Refusing(error, Console::new());
            program.start().unwrap().run(&mut host);
            assert_eq!(host.1.take_text(), format!("-{code}"));
        }
    }
}
