//! Machines that have been shrunk.

use smalliron_vm::{Loader, Vm};

use crate::office::{Habits, Office};
use crate::palladium::program;

fn waiting_child() -> Vm {
    let source = "def wait(parent):\n    print(process.receive())\nprocess.spawn(wait, 1)";
    let mut office = Office::new(&program(Loader::new(), source), Habits::default()).run();
    office.processes[1].vm.take().unwrap()
}

#[test]
fn a_waiting_palladium_process_is_small() {
    let mut vm = waiting_child();
    vm.runner_mut().shrink();
    let bytes = vm.runner_mut().footprint();
    assert!(bytes < 12 << 10, "{bytes}");
}

#[test]
fn it_can_be_looked_at_and_changed() {
    let look = |vm: &Vm| (vm.memory().buffer().to_vec(), vm.inspect().callers().len(), vm.pc());
    let mut vm = waiting_child();
    let before = look(&vm);
    vm.runner_mut().shrink();
    assert!(look(&vm) == before);
    assert!(vm.runner().fork().machine().memory().buffer() == before.0);
    assert!(vm.runner_mut().machine_mut().write_area("heap", 0, &[7]));
    vm.runner_mut().shrink();
    assert!(vm.memory().buffer() == [&[7], &before.0[1..]].concat());
}
