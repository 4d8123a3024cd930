//! What a node does whoever keeps its applications. Each test runs on a node that is alone, and on a
//! cluster of three, where `here` and `there` are different nodes.

use smalliron_node::{Deployment, Error, Node, ReplicaStatus, Restart, Settings};
use smalliron_vm::core::MOST_MESSAGE_BYTES;

use super::nats::Nats;
use super::{COUNTER, lines, member, program, sender};
use crate::sandbox::Sandbox;
use crate::site::eventually;

const ECHO: &str = "while True:\n    print(input())";

enum Keeper {
    Disk(Sandbox),
    JetStream(Nats),
}

struct Nodes {
    all: Vec<Node>,
    keeper: Keeper,
}

impl Nodes {
    fn kept_by(keeper: Keeper) -> Nodes {
        let all = match &keeper {
            Keeper::Disk(folder) => {
                let data = Some(folder.path("data"));
                vec![Node::start(Settings { threads: 1, data, ..Settings::default() }).unwrap()]
            }
            Keeper::JetStream(nats) => ["a", "b", "c"].map(|name| member(name, &nats.url())).into(),
        };
        Nodes { all, keeper }
    }

    fn here_and_there(&self) -> (&Node, &Node) {
        let (here, there) = (self.all.first().unwrap(), self.all.last().unwrap());
        assert_eq!(here.members().unwrap().len(), self.all.len());
        (here, there)
    }

    fn restarted(self) -> Nodes {
        let Nodes { all, mut keeper } = self;
        drop(all);
        if let Keeper::JetStream(nats) = &mut keeper {
            nats.kill();
            nats.start("-js");
        }
        Nodes::kept_by(keeper)
    }
}

macro_rules! on_both {
    ($($test:ident,)+) => {
        mod alone {
            use super::*;
            $(#[test] fn $test() { super::$test(Nodes::kept_by(Keeper::Disk(Sandbox::new()))) })+
        }
        mod on_jetstream {
            use super::*;
            $(#[test] fn $test() {
                let Some(nats) = Nats::running() else { return };
                super::$test(Nodes::kept_by(Keeper::JetStream(nats)))
            })+
        }
    };
}

on_both! {
    each_policy_restarts_up_to_the_limit,
    a_replica_takes_its_children_with_it,
    deployments_come_back_and_others_do_not,
    a_user_reaches_any_process,
    a_listing_has_every_process_in_order,
    messages_keep_their_order,
    a_full_mailbox_refuses_and_holds_up_no_other,
    the_largest_message_and_a_large_program_arrive,
    monitors_hear_why_and_names_are_freed,
    one_of_many_gets_a_name,
}

fn deploy(node: &Node, name: &str, source: &str, restart: Restart, replicas: u32) {
    let mut deployment = Deployment::new(name, program(source));
    (deployment.restart, deployment.most_restarts, deployment.replicas) = (restart, 2, replicas);
    node.deploy(deployment).unwrap();
}

fn living(node: &Node) -> usize {
    node.list_processes(false, usize::MAX).unwrap().found.rows.len()
}

fn names(node: &Node) -> Vec<String> {
    node.applications().unwrap().into_iter().map(|it| it.name).collect()
}

fn each_policy_restarts_up_to_the_limit(nodes: Nodes) {
    use ReplicaStatus::{Failed, Finished};
    let (here, there) = nodes.here_and_there();
    let rows = [
        ("a", "print(1)", Restart::Always, (Failed, 2)),
        ("b", "print(1)", Restart::OnFailure, (Finished, 0)),
        ("c", "1 / 0", Restart::OnFailure, (Failed, 2)),
        ("d", "1 / 0", Restart::Never, (Failed, 0)),
    ];
    rows.iter().for_each(|it| deploy(here, it.0, it.1, it.2, 1));
    eventually("each to end", || {
        let states = there.applications().unwrap().into_iter().map(|it| (it.status, it.restarts));
        states.eq(rows.map(|it| it.3)).then_some(())
    });
    let log = String::from_utf8(there.application_log("c").unwrap().found).unwrap();
    assert_eq!(log.matches("ZeroDivisionError: ").count(), 3, "{log}");
}

fn a_replica_takes_its_children_with_it(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    deploy(here, "pair", "process.spawn(process.receive)\ninput()", Restart::OnFailure, 1);
    eventually("a child", || (living(there) == 2).then_some(()));
    let first = there.find("pair").unwrap();
    there.kill(first).unwrap();
    eventually("a restart", || {
        there.find("pair").ok().filter(|&id| id > first + 1 && living(here) == 2)
    });
    deploy(there, "pair", ECHO, Restart::OnFailure, 1);
    eventually("the new one", || (living(here) == 1).then_some(()));
    assert_eq!(here.applications().unwrap()[0].restarts, 0);
    here.undeploy("pair").unwrap();
    assert_eq!((living(there), names(there).len()), (0, 0));
    assert!(matches!(there.undeploy("pair"), Err(Error::NoApplication(_))));
    assert!(matches!(there.application_log("pair"), Err(Error::NoApplication(_))));
}

fn deployments_come_back_and_others_do_not(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    for (name, replicas) in [("Echo", 1), ("e..cho.", 1), ("echo", 5), ("echo", 2), ("gone", 1)] {
        deploy(here, name, ECHO, Restart::Always, replicas);
    }
    assert!(here.deploy(Deployment::new("../out", program(ECHO))).is_err());
    there.undeploy("gone").unwrap();
    here.shut_down();
    assert!(matches!(here.deploy(Deployment::new("late", program(ECHO))), Err(Error::ShutDown)));

    let nodes = nodes.restarted();
    let (here, there) = nodes.here_and_there();
    assert_eq!(names(there), ["Echo", "e..cho.", "echo", "echo"]);
    eventually("all to run", || (living(here) == 4).then_some(()));
    let id = eventually("one to be found", || there.find("e..cho.").ok());
    there.send(id, b"again".into()).unwrap();
    assert_eq!(lines(here, id, 1), ["again"]);
}

fn a_user_reaches_any_process(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    let id = there.spawn(&program(&format!("process.register('far')\n{ECHO}"))).unwrap();
    assert_eq!(eventually("its name", || here.find("far").ok()), id);
    here.send(id, b"hello".into()).unwrap();
    assert_eq!(lines(here, id, 1), ["hello"]);
    here.kill(id).unwrap();
    for missing in [id, id + 1, 0, 2_000_000_000, u32::MAX] {
        assert!(matches!(here.send(missing, Vec::new()), Err(Error::NoProcess(_))), "{missing}");
        assert!(matches!(here.kill(missing), Err(Error::NoProcess(_))), "{missing}");
    }
    let ended = here.list_processes(true, 10).unwrap().found.rows;
    assert_eq!((ended[0].id, &*ended[0].status, &ended[0].node), (id, "killed", &there.name()));
    assert!(matches!(here.set_draining("nobody", true), Err(Error::NoNode(_))));
}

fn a_listing_has_every_process_in_order(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    let crowd =
        program("for _ in range(600):\n    process.spawn(process.receive)\nprint()\ninput()");
    for node in [here, there] {
        lines(node, node.spawn(&crowd).unwrap(), 1);
    }
    let all = here.list_processes(false, usize::MAX).unwrap().found.rows;
    assert!(all.len() == 1202 && all.is_sorted_by(|a, b| a.id < b.id), "{}", all.len());
    let first = there.list_processes(false, 100).unwrap().found;
    assert_eq!((first.rows[99].id, first.rows.len(), first.unlisted), (all[99].id, 100, 1102));
}

fn messages_keep_their_order(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    // It begins late, so its mailbox fills.
    let late = COUNTER.replace("expected = 0", "expected = 0\nprocess.sleep(0.5)");
    let counter = there.spawn(&program(&late)).unwrap();
    deploy(here, "sender", &sender(30_000, 30_000), Restart::Never, 1);
    assert_eq!(lines(here, counter, 1), ["30000 None"]);
}

fn a_full_mailbox_refuses_and_holds_up_no_other(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    let deaf = there.spawn(&program("process.sleep(1000)")).unwrap();
    let echo = there
        .spawn(&program("sender, value = process.receive()\nprocess.send(sender, value)"))
        .unwrap();
    let source = format!(
        "
try:
    for n in range(30000):
        process.send({deaf}, n)
except process.MailboxFull:
    process.send({echo}, 'through')
    print(n >= 10000, process.receive() == ({echo}, 'through'))
try:
    process.send(2000000000, 0)
except process.NoSuchProcess:
    print('nobody')"
    );
    assert_eq!(lines(here, here.spawn(&program(&source)).unwrap(), 2), ["True True", "nobody"]);
}

fn the_largest_message_and_a_large_program_arrive(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    let padding = format!("# {}\n", "x".repeat(1000)).repeat(2000);
    deploy(
        there,
        "scale",
        &format!("{padding}while True:\n    print(len(process.receive()[1]))"),
        Restart::Never,
        1,
    );
    let scale = eventually("it to start", || there.find("scale").ok());
    there.send(scale, vec![b'x'; MOST_MESSAGE_BYTES]).unwrap();
    assert!(there.send(scale, vec![b'x'; MOST_MESSAGE_BYTES + 1]).is_err());
    there.spawn(&program(&format!("process.send('scale', 'x' * {MOST_MESSAGE_BYTES})"))).unwrap();
    assert_eq!(lines(here, scale, 2), ["1048576", "1048576"]);
}

fn monitors_hear_why_and_names_are_freed(nodes: Nodes) {
    let (here, there) = nodes.here_and_there();
    let source = "
for _ in range(2):
    server, number = process.receive()
    process.monitor(server)
    try:
        process.register('server')
    except process.Error as error:
        print(error, process.find('server') == server)
    process.send('server', number)
    print(process.receive()[1], process.receive()[1])
    process.register('server')
    process.register('client')
    print(process.find('server'))
process.monitor(server)
print(process.receive()[1])";
    let client = here.spawn(&program(source)).unwrap();
    for (number, count) in [(1, 3), (0, 7)] {
        let server = format!(
            "process.register('server')\nprocess.send({client}, {number})\nnumber = process.receive()[1]\n\
             process.send({client}, 'last')\n1 // number"
        );
        there.spawn(&program(&server)).unwrap();
        lines(there, client, count);
    }
    let wanted = "the name is taken True|last Down('halted')|None|\
        the name is taken True|last Down('ZeroDivisionError')|None|Down('unknown')";
    assert_eq!(lines(there, client, 7).join("|"), wanted);
}

fn one_of_many_gets_a_name(nodes: Nodes) {
    let (here, _) = nodes.here_and_there();
    let source = "try:\n    process.register('one')\n    print('mine')\nexcept process.Error:\n    print('taken')\ninput()";
    deploy(here, "rivals", source, Restart::Never, 9);
    let counts = eventually("all to try", || {
        let log = String::from_utf8(here.application_log("rivals").unwrap().found).unwrap();
        Some(["mine", "taken"].map(|word| log.matches(word).count()))
            .filter(|it| it[0] + it[1] == 9)
    });
    assert_eq!(counts, [1, 8]);
}
