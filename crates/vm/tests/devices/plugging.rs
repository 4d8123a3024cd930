use std::ops::ControlFlow;

use smalliron_vm::core::Screen;
use smalliron_vm::ironarc::devices::{Keyboard, Storage};
use smalliron_vm::ironarc::{AttachError, IronArc};
use smalliron_vm::{Console, Host, Stop};

use crate::build;

/// Takes four steps to set a handler, which halts with the first key in `eax`.
const AWAIT_KEY: &str = r#"push key; push "KeyPressed"; push DWORD 3
    hwcall "System::RegisterInterruptHandler"
    idle: jmp idle
    key: mov WORD *ebp-2 eax; end"#;

#[test]
fn a_keyboard_attached_between_runs_counts_from_its_first_handler() {
    let mut vm = build(&[], AWAIT_KEY).start().unwrap();
    vm.run_for(&mut Console::new(), 2);
    assert_eq!(vm.machine_mut::<IronArc>().unwrap().attach(Keyboard::typing("k")), Ok(3));
    while vm.run_for(&mut Console::new(), 7) == Stop::OutOfFuel {}
    assert_eq!((vm.steps(), vm.register("eax")), (4 + 1000 + 2, Some(b'k'.into())));
}

#[test]
fn the_keyboard_waits_for_a_pipe() {
    let mut vm = build(&["device keyboard"], AWAIT_KEY).start().unwrap();
    let mut console = Console::new();
    for byte in "é".bytes() {
        assert_eq!((vm.run(&mut console), vm.steps()), (Stop::NeedsInput, 4 + 1000));
        console.feed([byte]);
    }
    assert_eq!(vm.run(&mut console), Stop::Halted);
    assert_eq!((vm.steps(), vm.register("eax")), (4 + 1000 + 2, Some(0xE9)));
}

#[test]
fn the_keyboard_does_not_wait_for_a_person() {
    struct Person(Vec<&'static str>);
    impl Host for Person {
        fn write(&mut self, _: &[u8]) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }
        fn read_keys(&mut self) -> Option<Vec<u8>> {
            Some(self.0.remove(0).into())
        }
    }
    let mut vm = build(&["device keyboard"], AWAIT_KEY).start().unwrap();
    let mut person = Person(vec!["", "", "k"]);
    assert_eq!((vm.run(&mut person), vm.steps()), (Stop::Halted, 4 + 3000 + 2));
}

#[test]
fn running_out_of_indices_interrupts_the_program() {
    let source = AWAIT_KEY.replace("KeyPressed", "HardwareNumberSpaceExhausted");
    let mut vm = build(&[], &source.replace("DWORD 3", "DWORD 0")).start().unwrap();
    vm.run_for(&mut Console::new(), 4);
    let machine = vm.machine_mut::<IronArc>().unwrap();
    for index in 3..=65534 {
        assert_eq!(machine.attach(Storage::in_memory(1 << 32)), Ok(index));
    }
    assert_eq!(machine.attach(Storage::in_memory(1)), Err(AttachError::NoIndex));
    assert_eq!(vm.run_for(&mut Console::new(), 2), Stop::Halted);
}

#[test]
fn present_hands_the_picture_to_the_host() {
    let source = r#"push BYTE 0xFF; hwcall "Monitor::Clear"
        mov BYTE 0x2E mem:0x0100000000000281; hwcall "Monitor::Present"; end"#;
    let mut vm = build(&["device monitor"], source).start().unwrap();
    assert_eq!((vm.run(&mut Console::new()), vm.steps()), (Stop::Frame, 4));
    let [Screen::Pixels(picture)] = &vm.inspect().screens()[..] else { panic!("no picture") };
    assert_eq!((picture.width(), picture.height()), (640, 480));
    assert_eq!(picture.rows().nth(1).unwrap()[..2], [[255, 255, 255], [36, 109, 170]]);
    assert_eq!(vm.run(&mut Console::new()), Stop::Halted);
}
