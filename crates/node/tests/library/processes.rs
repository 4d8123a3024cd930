//! Isolation, limits and loans.

use smalliron_node::{
    Error, MOST_LETTERS, MOST_LOG_BYTES, MOST_MAIL_BYTES, Node, Settings, Status,
};
use smalliron_vm::core::{MOST_MESSAGE_BYTES, PostError};
use smalliron_vm::{Console, Loader, Program};

use crate::{ECHO, SPIN, end, eventually, log, node, program, status};

#[test]
fn every_machine_spins_without_holding_up_another() {
    let node = node();
    for (name, source) in [
        ("a.iasm", "again: addl eax 1 eax\njmp again"),
        ("b.iasm", "again: inc $1\njmp @again"),
        ("c.asm", "Start:\n  INCA\n  JMP #Start\n  END Start"),
        ("d.toy", "_START:\n  INC A\n  JMP _START"),
    ] {
        node.spawn(&Program::from_source(name, source).unwrap()).unwrap();
    }
    let echo = node.spawn(&program(ECHO)).unwrap();
    node.send(echo, b"hello".into()).unwrap();
    eventually(|| log(&node, echo) == "hello\n");
    eventually(|| node.processes()[..4].iter().all(|it| it.steps > 1_000_000));
}

#[test]
fn a_waiting_process_takes_no_steps() {
    let node = node();
    let [echo, spinner] = [ECHO, SPIN].map(|it| node.spawn(&program(it)).unwrap());
    let steps = |id: u32| node.processes()[id as usize - 1].steps;
    eventually(|| status(&node, echo) == Status::Waiting);
    let before = [steps(echo), steps(spinner)];
    eventually(|| steps(spinner) > before[1] + 10_000_000);
    assert_eq!(steps(echo), before[0]);
}

#[test]
fn a_fault_or_a_hog_ends_one_process() {
    let node = Node::start(Settings { process_memory: 8 << 20, ..Settings::default() }).unwrap();
    let echo = node.spawn(&program(ECHO)).unwrap();
    let (reason, report) = end(&node, node.spawn(&program("print(1, end='')\n1 / 0")).unwrap());
    assert_eq!(reason, "ZeroDivisionError");
    assert!(report.starts_with("1\nTraceback"), "{report}");
    let hog = program("xs = []\nwhile True:\n    xs.append([0] * 100)");
    assert_eq!(end(&node, node.spawn(&hog).unwrap()).0, "MemoryLimit");
    let greedy = Loader::new().option("memory", "9M").source("a.pd", SPIN).unwrap();
    assert!(matches!(node.spawn(&greedy), Err(Error::TooMuchMemory(_))));
    node.send(echo, b"still here".into()).unwrap();
    eventually(|| log(&node, echo) == "still here\n");
}

#[test]
fn a_process_gets_no_file_of_the_host() {
    let program = Loader::new().option("device", "folder=.").source("a.iasm", "mov 1 eax\nend");
    assert!(matches!(node().spawn(&program.unwrap()), Err(Error::HostFile(_))));
}

#[test]
fn a_mailbox_is_bounded() {
    let node = node();
    for (size, room) in
        [(0, MOST_LETTERS), (MOST_MESSAGE_BYTES, MOST_MAIL_BYTES / MOST_MESSAGE_BYTES)]
    {
        let deaf = node.spawn(&program(SPIN)).unwrap();
        (0..room).for_each(|_| node.send(deaf, vec![0; size]).unwrap());
        assert!(matches!(node.send(deaf, vec![0]), Err(Error::Post(PostError::MailboxFull))));
        let too_large = node.send(deaf, vec![0; MOST_MESSAGE_BYTES + 1]);
        assert!(matches!(too_large, Err(Error::Post(PostError::TooLarge))));
        node.kill(deaf).unwrap();
        assert!(matches!(node.send(deaf, vec![]), Err(Error::NoProcess(_))));
    }
}

#[test]
fn a_log_keeps_the_latest() {
    let node = node();
    let (_, log) =
        end(&node, node.spawn(&program("for n in range(50000):\n    print(n)")).unwrap());
    assert!(log.len() == MOST_LOG_BYTES && log.ends_with("\n49999\n"));
}

#[test]
fn a_borrowed_process_goes_on_from_where_it_is_given_back() {
    let node = node();
    let id = node.spawn(&program("n = 0\nwhile n < 3:\n    n += len(input())\nprint(n)")).unwrap();
    let (mut vm, loan) = node.borrow(id).unwrap();
    assert!(matches!(node.borrow(id), Err(Error::Lent(_))));
    node.send(id, b"later".into()).unwrap();
    let mut console = Console::new();
    console.feed("ab\n");
    vm.run(&mut console);
    loan.give_back(vm);
    drop(loan);
    assert_eq!(end(&node, id), ("halted".into(), "7\n".into()));

    let spinner = node.spawn(&program(SPIN)).unwrap();
    eventually(|| status(&node, spinner) == Status::Running);
    drop(node.borrow(spinner).unwrap());
    assert_eq!(end(&node, spinner).0, "killed");
}
