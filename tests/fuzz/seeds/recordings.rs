//! Recordings with input and edits in them.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use smalliron_debugger::{Edit, Motion, Session};
use smalliron_vm::{Engine, Program, Reach};

use super::programs::Seed;
use crate::checks::unsealed;
use crate::generators::one_of;

pub fn all(root: &Path, programs: &[Seed], most: usize, rng: &mut Rng) -> Vec<Vec<u8>> {
    let stored = super::files_below(&root.join("tests"), "ironrec");
    let stored = stored.iter().map(|file| fs::read(file).unwrap());
    // The log is what is new here, and it would be lost beside a large program.
    let small = programs.iter().filter(|it| it.body.len() < 400).filter_map(Seed::program);
    let made = small.filter(|it| it.binary().len() < 2000).filter_map(|it| record(it, rng));
    stored.chain(made).take(most).map(|file| unsealed(&file)).collect()
}

fn record(program: Program, rng: &mut Rng) -> Option<Vec<u8>> {
    if !program.mounts().is_empty() {
        return None;
    }
    let mut session = Session::new(program).ok()?;
    session.set_reach(Reach::Nowhere);
    session.set_engine(Engine::Interpreter);
    session.feed(b"7\nwords\n");
    session.close_input();
    for _ in 0..4 {
        session.go(Motion::Step(rng.u64(..8))).ok()?;
        let machine = session.vm().inspect();
        let area = rng.choice(machine.areas())?.name;
        let edit = match rng.u32(..7) {
            0 => Edit::SkipFault,
            1 => Edit::Plug("timer".into()),
            2 => Edit::Unplug("timer".into()),
            3 => Edit::Code(vec![0; 4]),
            4 => Edit::Bytes { area, address: rng.u64(..64), bytes: vec![rng.u8(..)] },
            _ => Edit::Register { name: one_of(rng, &machine.registers()).name.into(), value: 4 },
        };
        // Not every machine takes every edit.
        let _ = session.edit(edit);
    }
    session.go(Motion::Step(200)).ok()?;
    Some(session.to_recording().to_bytes())
}
