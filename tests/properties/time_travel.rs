//! However a session gets to a step, it finds what a fresh run of that many steps does.

use std::time::Duration;

use fastrand::Rng;
use smalliron_debugger::{
    Edit, HistoryLimits, Motion, Number, Outcome, Place, Recording, Session, StopperKind, Watched,
};
use smalliron_vm::core::{Caller, Screen};
use smalliron_vm::{Console, Engine, Program, RegisterValue, Stop, Vm};

use crate::generators::{Generator, one_of};
use crate::harness::{INPUT, memory_of, seeds};

const STEPS: u64 = 30_000;
/// These take longer for each seed than the other properties.
const ONE_SEED_IN: usize = 4;

#[derive(Debug, PartialEq)]
struct Seen {
    steps: u64,
    end: Option<Stop>,
    registers: Vec<RegisterValue>,
    callers: Vec<Caller>,
    last_output: Vec<u8>,
}

fn see(vm: &Vm, output: &[u8]) -> (Seen, Vec<u8>, Vec<Screen>) {
    let seen = Seen {
        steps: vm.steps(),
        end: vm.runner().end().cloned(),
        registers: vm.registers(),
        callers: vm.inspect().callers(),
        last_output: output[output.len().saturating_sub(4096)..].into(),
    };
    (seen, memory_of(vm), vm.inspect().screens())
}

fn assert_same(session: &Session, wanted: &(Seen, Vec<u8>, Vec<Screen>), context: &str) {
    let got = see(session.vm(), session.latest_output());
    assert_eq!(got.0, wanted.0, "{context}");
    assert!(got == *wanted, "memory or screens differ; {context}");
}

fn fresh(program: &Program) -> (Vm, Console) {
    let mut vm = program.start().unwrap();
    vm.set_engine(Engine::Interpreter);
    (vm, Console::with_input(INPUT))
}

fn fresh_run(program: &Program, steps: u64) -> (Seen, Vec<u8>, Vec<Screen>) {
    let (mut vm, mut console) = fresh(program);
    while vm.run_for(&mut console, steps - vm.steps()) == Stop::Frame {}
    see(&vm, console.output())
}

/// A session that takes a snapshot whenever it can, and has room for few.
fn session(program: Program, rng: &mut Rng) -> Session {
    let mut session = Session::new(program).unwrap();
    session.set_engine(one_of(rng, &[Engine::Auto, Engine::Auto, Engine::Jit]));
    session.set_history_limits(HistoryLimits {
        count: 6,
        spacing: Duration::ZERO,
        bytes: u64::MAX,
    });
    session.feed(INPUT.as_bytes());
    session.close_input();
    session
}

/// What each step did, found by running one at a time.
struct Diary {
    /// Where each began.
    pcs: Vec<u64>,
    /// One register and one byte, before the first step and after each.
    register: (&'static str, Vec<u64>),
    byte: (u64, Vec<u8>),
}

impl Diary {
    fn of(program: &Program, rng: &mut Rng) -> Diary {
        let (mut vm, mut console) = fresh(program);
        // Whatever differs in the end has been written.
        let (last, first) = (fresh_run(program, STEPS).1, memory_of(&vm));
        let changed = (0..last.len()).filter(|&at| last[at] != first[at]);
        let address = rng.choice(changed.collect::<Vec<_>>()).unwrap_or(0) as u64;
        let mut names: Vec<_> = vm.registers().iter().map(|register| register.name).collect();
        names.retain(|name| vm.inspect().register_storage(name).is_some());
        let name = one_of(rng, &names);
        let mut diary = Diary { pcs: vec![], register: (name, vec![]), byte: (address, vec![]) };
        loop {
            diary.register.1.push(vm.register(name).unwrap());
            diary.byte.1.push(vm.memory().read(address, 1).unwrap()[0]);
            let (steps, mut pc) = (vm.steps(), 0);
            if steps == STEPS || vm.runner().end().is_some() {
                return diary;
            }
            vm.step(&mut console, |machine| pc = machine.pc());
            if vm.steps() == steps {
                return diary;
            }
            diary.pcs.push(pc);
        }
    }
}

/// The last step before `step` that changed the value.
fn last_change<T: PartialEq>(values: &[T], step: u64) -> Option<u64> {
    (0..step).rfind(|&it| values[it as usize] != values[it as usize + 1])
}

pub fn any_route_gives_the_same_state(generate: Generator) {
    let mut stops = 0;
    for seed in seeds().step_by(ONE_SEED_IN) {
        let rng = &mut Rng::with_seed(seed);
        let sample = generate(rng);
        let (reference, mut session) = (sample.build(seed), session(sample.build(seed), rng));
        let diary = Diary::of(&reference, rng);
        let length = diary.pcs.len() as u64;
        for turn in 0..12 {
            let context = format!("seed {seed}, turn {turn}, from step {}", session.vm().steps());
            stops += usize::from(make_a_move(&mut session, &diary, rng, &context));
            // A stop within an interrupt's entry lies between two steps.
            let step = session.vm().steps().min(length);
            if session.vm().runner().is_prepared() || session.vm().steps() > length {
                session.go(Motion::Goto(step)).unwrap();
            }
            assert_same(&session, &fresh_run(&reference, step), &context);
        }
    }
    assert!(stops * ONE_SEED_IN > seeds().count(), "only {stops} motions were stopped");
}

/// Checks where a random motion ends, and says whether something stopped it.
fn make_a_move(session: &mut Session, diary: &Diary, rng: &mut Rng, context: &str) -> bool {
    let (from, length) = (session.vm().steps(), diary.pcs.len() as u64);
    let most = one_of(rng, &[2, 100, STEPS]);
    let (count, pc) = (rng.u64(..=most), rng.choice(&diary.pcs).copied().unwrap_or(0));
    let is_hit = |step: &u64| diary.pcs[*step as usize] == pc;
    let mut go = |motion, breakpoint: Option<u64>| {
        let kind = breakpoint.map(|pc| StopperKind::Breakpoint(Place::at_address(pc)));
        let id = kind.map(|kind| session.add_stopper(kind, None).unwrap().id);
        let outcome = session.go(motion).unwrap();
        id.into_iter().for_each(|id| drop(session.remove_stopper(id)));
        (session.vm().steps(), matches!(outcome, Outcome::Stopper(_) | Outcome::Writer))
    };
    let ((to, stopped), wanted) = match rng.u32(..7) {
        0 => (go(Motion::Goto(count.min(length)), None), count.min(length)),
        1 => (go(Motion::Step(count.min(length - from)), None), (from + count).min(length)),
        2 => (go(Motion::Back(count), None), from.saturating_sub(count)),
        3 => {
            let got = go(Motion::Step(length - from), Some(pc));
            // An interrupt that is due takes the run to a breakpoint without a step.
            let first = if got.0 == from { from } else { from + 1 };
            (got, (first..length).find(is_hit).unwrap_or(length))
        }
        4 => (go(Motion::ReverseContinue, Some(pc)), (0..from).rfind(is_hit).unwrap_or(0)),
        // Writing what is there, or undoing what an interrupt did, leaves no mark in the diary.
        other => {
            let (watched, change) = match (other, &diary.register, &diary.byte) {
                (5, (name, values), _) => {
                    (Watched::Register((*name).into()), last_change(values, from))
                }
                (_, _, (at, values)) => (Watched::Memory(*at..at + 1), last_change(values, from)),
            };
            let got = go(Motion::LastWrite(watched), None);
            assert!(got.1 || change.is_none(), "no writer was found; {context}");
            (got, if got.1 { got.0.clamp(change.unwrap_or(0), from - 1) } else { from })
        }
    };
    assert_eq!(to, wanted, "{context}");
    stopped
}

pub fn edits_and_recordings_replay(generate: Generator) {
    for seed in seeds().step_by(ONE_SEED_IN) {
        let rng = &mut Rng::with_seed(seed);
        let mut session = session(generate(rng).build(seed), rng);
        let mut visited = Vec::new();
        for _ in 0..6 {
            session.go(Motion::Step(rng.u64(..STEPS / 4))).unwrap();
            session.go(Motion::Back(rng.u64(..100))).unwrap();
            if make_an_edit(&mut session, rng) {
                visited.retain(|seen: &(Seen, _, _)| seen.0.steps < session.vm().steps());
            }
            visited.push(see(session.vm(), session.latest_output()));
        }
        let recording = Recording::from_bytes(&session.to_recording().to_bytes()).unwrap();
        rng.shuffle(&mut visited);
        for mut session in [session, Session::replay(recording).unwrap()] {
            for wanted in &visited {
                session.go(Motion::Goto(wanted.0.steps)).unwrap();
                assert_same(&session, wanted, &format!("seed {seed}"));
            }
        }
    }
}

/// Says whether the machine took it.
fn make_an_edit(session: &mut Session, rng: &mut Rng) -> bool {
    let machine = session.vm().inspect();
    let code = machine.areas().into_iter().find(|area| area.holds_code).unwrap().name;
    let (register, address) = (one_of(rng, &machine.registers()), machine.pc() + rng.u64(..12));
    let made = match rng.u32(..4) {
        0 => session.edit(Edit::Bytes { area: code, address, bytes: vec![rng.u8(..8)] }),
        1 => session.edit(Edit::SkipFault),
        _ => session.set_register(register.name, Number::Integer((register.value ^ 1).into())),
    };
    made.is_ok()
}
