//! The library, as a Rust program uses it.

use std::ops::ControlFlow;
use std::thread;

use smalliron_vm::ironarc::devices::{Call, CallError, Device, DeviceInfo, window_base};
use smalliron_vm::ironarc::{AttachError, IronArc};
use smalliron_vm::{Console, Engine, Host, Input, Limit, Limits, Loader, Program, Stop, Vm};

const COUNTING: &str = "
    mov 0 eax
again:
    addl eax 3 eax
    incl ebx ebx
    cmpl ebx 100000
    jlt again
    end";

fn program(source: &str) -> Program {
    Program::from_source("test.iasm", source).unwrap()
}

fn run(vm: &mut Vm) -> Stop {
    vm.run(&mut Console::with_input(""))
}

fn fault_name(stop: &Stop) -> Option<&str> {
    if let Stop::Faulted(fault) = stop { Some(&fault.name) } else { None }
}

#[test]
fn machines_of_one_program_share_its_compiled_code_across_threads() {
    let program = program(COUNTING);
    let counts = |_| {
        let mut vm = program.start().unwrap();
        assert_eq!((run(&mut vm), vm.register("eax")), (Stop::Halted, Some(300_000)));
        vm.statistics()
    };
    assert_eq!(counts(0).regions_compiled, 1);
    thread::scope(|scope| {
        for later in [1, 2, 3, 4].map(|number| scope.spawn(move || counts(number))) {
            let later = later.join().unwrap();
            assert_eq!(later.regions_compiled, 0);
            assert!(later.native_steps > later.steps - 20, "{later:?}");
        }
    });
}

#[test]
fn patching_one_machine_leaves_the_others_alone() {
    let program = program(COUNTING);
    let three = program.debug_info().label("again").unwrap() + 4;
    let [mut early, mut late, mut untouched] = [(); 3].map(|()| program.start().unwrap());
    late.run_for(&mut Console::new(), 1 + 4 * 50_000);
    for vm in [&mut early, &mut late] {
        vm.memory_mut().write(three, &[5]).unwrap();
    }
    let totals = [&mut early, &mut late, &mut untouched].map(|vm| (run(vm), vm.register("eax")));
    assert_eq!(totals, [500_000, 400_000, 300_000].map(|total| (Stop::Halted, Some(total))));
}

#[test]
fn a_machine_that_has_touched_little_memory_takes_little() {
    let mut vm =
        Loader::new().option("memory", "4G").source("a.iasm", COUNTING).unwrap().start().unwrap();
    run(&mut vm);
    assert!(vm.memory().footprint() <= 1024, "{}", vm.memory().footprint());
}

#[test]
fn calls_floats_and_deep_recursion_stay_in_compiled_code() {
    let source = "
        push DWORD 200000
        call down
        end
    down:
        push double(7.5)
        push double(2)
        fmod
        fsqrt
        pop ebx
        decl DWORD *ebp-4 eax
        cmpl eax 0
        je out
        push DWORD eax
        call down
    out:
        ret";
    let mut vm = program(source).start().unwrap();
    assert_eq!(run(&mut vm), Stop::Halted);
    let counts = vm.statistics();
    assert!(counts.native_steps * 100 > counts.steps * 99, "{counts:?}");
}

#[test]
fn a_raised_limit_lets_the_run_go_on() {
    let mut vm = program(COUNTING).start().unwrap();
    vm.set_limits(Limits { steps: Some(400_001), ..Limits::default() });
    assert_eq!((run(&mut vm), vm.steps()), (Stop::Limit(Limit::Steps), 400_001));
    vm.set_limits(Limits { steps: Some(400_002), ..Limits::default() });
    assert_eq!((run(&mut vm), run(&mut vm), vm.steps()), (Stop::Halted, Stop::Halted, 400_002));
}

#[test]
fn input_may_arrive_a_byte_at_a_time() {
    let source = r#"
        hwcall "Terminal::Read"
        hwcall "Terminal::Read"
        pop DWORD ebx
        push 0x8000
        hwcall "Terminal::ReadLine"
        push 0x8000
        hwcall "Terminal::Write"
        end"#;
    let (mut vm, mut console) = (program(source).start().unwrap(), Console::new());
    for &byte in ["é😀 ".as_bytes(), b"\xFFx\r\n"].concat().iter() {
        assert_eq!(vm.run(&mut console), Stop::NeedsInput);
        console.feed([byte]);
    }
    assert_eq!((vm.run(&mut console), vm.steps()), (Stop::Halted, 8));
    assert_eq!(vm.register("ebx"), Some(0xD83D_00E9));
    assert_eq!(console.take_text(), "\u{FFFD} \u{FFFD}x");
}

#[test]
fn a_line_without_end_can_be_paused() {
    struct Endless;
    impl Host for Endless {
        fn write(&mut self, _: &[u8]) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }
        fn read(&mut self) -> Input {
            Input::Bytes(vec![b'x'; 1 << 16])
        }
        fn poll(&mut self) -> ControlFlow<()> {
            ControlFlow::Break(())
        }
    }
    let mut vm = program("push 0x8000\nhwcall \"Terminal::ReadLine\"").start().unwrap();
    assert_eq!((vm.run(&mut Endless), vm.steps()), (Stop::Paused, 1));
    assert_eq!(fault_name(&vm.run(&mut Console::with_input("\n"))), Some("AddressOutOfRange"));
}

#[test]
fn break_stops_after_the_instruction() {
    let mut vm = program("hwcall \"Debugger::Break\"\nend").start().unwrap();
    assert_eq!((run(&mut vm), vm.steps(), run(&mut vm)), (Stop::Breakpoint, 1, Stop::Halted));
}

#[derive(Clone, Default)]
struct Lamp {
    flashes: u32,
}

impl Device for Lamp {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Lamp").calls(&["Flash"]).memory(1, 16)
    }

    fn call(&mut self, _: &str, call: &mut Call) -> Result<(), CallError> {
        let times: u32 = call.arguments()?;
        self.flashes = self.flashes.checked_add(times).ok_or(CallError::hardware("burnt out"))?;
        Ok(())
    }
}

#[test]
fn a_device_has_state_memory_and_errors() {
    let source = format!(
        r#"
        ctxdest 1
        ctxmov 0 4 4
    again:
        incl WORD mem:{window:#x} mem:{window:#x}
        push DWORD 0x100000
        hwcall "lamp::FLASH"
        jmp again"#,
        window = window_base(1)
    );
    for engine in [Engine::Interpreter, Engine::Jit] {
        let mut vm = program(&source).start().unwrap();
        vm.set_engine(engine);
        let machine = vm.machine_mut::<IronArc>().unwrap();
        let index = machine.attach(Lamp::default()).unwrap();
        assert_eq!(machine.attach(Lamp::default()), Err(AttachError::Duplicate("Lamp")));
        let before = vm.clone();
        assert_eq!(fault_name(&run(&mut vm)), Some("HardwareError"));

        let flashes = |vm: &Vm| vm.machine::<IronArc>().unwrap().device::<Lamp>().unwrap().flashes;
        assert_eq!([flashes(&before), flashes(&vm)], [0, 0xFFF0_0000]);
        let machine = vm.machine_mut::<IronArc>().unwrap();
        assert_eq!(*machine.device_memory(index).unwrap().read(0, 8).unwrap(), *b"\0\x10\0\0IEXE");
        assert!(machine.detach("lamp"));
        assert!(vm.memory().check(window_base(1), 1).is_err());
    }
}

#[test]
fn handlers_and_streams_count_as_memory() {
    let rounds = [
        r#"push again
push DWORD eax
hwcall "System::RegisterErrorHandler""#,
        r#"push 0
push 1
hwcall "Storage::OpenStream"
pop DWORD ebx"#,
    ];
    for round in rounds {
        let source = format!("again: {round}\nincl eax eax\ncmpl eax 50000\njlt again\nend");
        let loader = Loader::new().option("device", "storage=mem:1");
        let mut vm = loader.source("a.iasm", &source).unwrap().start().unwrap();
        let before = vm.inspect().extra_footprint();
        assert_eq!(vm.run(&mut Console::new()), Stop::Halted);
        assert!(vm.inspect().extra_footprint() > before + 50_000 * 16, "{round}");
    }
}
