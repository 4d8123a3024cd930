//! What snapshots take.

use std::time::Duration;

use smalliron_debugger::{Edit, HistoryLimits, Motion, Session};
use smalliron_vm::Loader;

/// Keeps rewriting 256 KiB.
fn session(budget: u64) -> Session {
    let source = "sweep: mov 0 ebx\ncell: mov QWORD eax *ebx+4096\nsubl QWORD eax 77 eax\naddl ebx 8 ebx\n\
         cmpl ebx 0x40000\njlt cell\njmp sweep";
    let mut session = Session::new(Loader::new().source("a.iasm", source).unwrap()).unwrap();
    session.set_history_limits(HistoryLimits {
        bytes: budget,
        count: 1024,
        spacing: Duration::ZERO,
    });
    session.go(Motion::Step(30_000_000)).unwrap();
    session
}

#[test]
fn they_stay_within_the_budget_and_all_of_it_comes_back() {
    let budget = 2 << 20;
    let mut session = session(budget);
    assert!((256 << 10..=budget).contains(&session.history_bytes()), "{}", session.history_bytes());
    session.go(Motion::Goto(0)).unwrap();
    session.edit(Edit::Register { name: "eax".into(), value: 1 }).unwrap();
    assert!(session.history_bytes() < 16 << 10, "{}", session.history_bytes());
}
