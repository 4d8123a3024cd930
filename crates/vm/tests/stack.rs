//! A thread's usual stack is enough, even in the unoptimised build that an embedder starts with.

use std::thread;

use smalliron_vm::{Console, Program, Stop};

#[test]
fn long_straight_code_fits_a_small_stack() {
    for (name, source) in [
        ("a.pd", "x = 1\n".to_owned() + &"x = [x, x][0] + x % 7\n".repeat(100)),
        ("a.iasm", "push DWORD 1\npop DWORD eax\n".repeat(100) + "end"),
    ] {
        // The second machine finds all the code decoded, and so runs it in long bursts.
        let program = Program::from_source(name, &source).unwrap();
        let twice = move || [(); 2].map(|()| program.start().unwrap().run(&mut Console::new()));
        let stops = thread::Builder::new().stack_size(1 << 20).spawn(twice).unwrap().join();
        assert_eq!(stops.unwrap(), [Stop::Halted, Stop::Halted]);
    }
}
