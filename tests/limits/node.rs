//! The node and the cluster.

use smalliron_node::{MOST_NODES, MOST_OUTBOX_BYTES, Node, Settings, Status};
use smalliron_vm::Program;
use smalliron_vm::core::ProcessId;

use crate::waiting::eventually;
use crate::{Sandbox, between, both_sides, iron, keeps, limit, script};

const SPIN: &str = "mov 1 eax\nagain: jmp again";

fn start(settings: Settings) -> Node {
    Node::start(Settings { threads: 1, ..settings }).unwrap()
}

fn spawn(node: &Node, name: &str, source: &str) -> ProcessId {
    node.spawn(&Program::from_source(name, source).unwrap()).unwrap()
}

fn ended(node: &Node) -> Vec<Status> {
    let all = node.processes().into_iter().map(|process| process.status);
    all.filter(|status| matches!(status, Status::Ended(_))).collect()
}

/// Runs a process to its end, and gives the reason and its log.
fn outcome(node: &Node, name: &str, source: &str) -> (String, Vec<u8>) {
    let id = spawn(node, name, source);
    let status = eventually("the end of a process", || {
        let process = node.processes().into_iter().find(|process| process.id == id)?;
        matches!(process.status, Status::Ended(_)).then_some(process.status)
    });
    (status.to_string(), node.log(id).unwrap())
}

/// A full node is too much for a test, so these are tried on a small one.
#[test]
fn processes_and_their_memory() {
    let usual = Settings::default();
    assert_eq!(usual.most_processes, limit("Node: Processes"));
    assert_eq!(usual.node_memory as usize, limit("Node: Memory of all processes"));
    let idle = Program::from_source("a.iasm", "mov 1 mem:0xFFFF0\nhwcall \"Terminal::Read\"");
    // The memory of each process that is let in.
    let admitted = |settings: Settings| {
        let (node, mut memories) = (start(settings), Vec::new());
        while memories.len() < 10 && node.spawn(idle.as_ref().unwrap()).is_ok() {
            memories = eventually("them all to wait", || {
                let all = node.processes().into_iter();
                all.map(|it| (it.status == Status::Waiting).then_some(it.memory)).collect()
            });
        }
        memories
    };
    let five = admitted(Settings { most_processes: 5, ..Settings::default() });
    assert_eq!(five.len(), 5);
    let counts = [3 * five[0], 3 * five[0] - 1]
        .map(|node_memory| admitted(Settings { node_memory, ..Settings::default() }).len());
    assert_eq!(counts, [4, 3]);
}

/// A machine's memory doubles as it grows.
#[test]
fn the_memory_of_one_process() {
    let (node, most) = (start(Settings::default()), limit("Node: Memory of one process"));
    let ends = [most / 2, most].map(|bytes| {
        let fill = format!("mov BYTE 1 mem:{:#x}", bytes - 1);
        let source = format!("{fill}\nagain: incl eax eax\ncmpl eax 100000\njlt again\nend");
        let loader = smalliron_vm::Loader::new().option("memory", most.to_string());
        let before = ended(&node).len();
        node.spawn(&loader.source("a.iasm", &source).unwrap()).unwrap();
        eventually("its end", || ended(&node).get(before).map(Status::to_string))
    });
    assert_eq!(ends, ["halted", "MemoryLimit"]);
}

#[test]
fn mail() {
    let node = start(Settings::default());
    let accepted = |count: usize, bytes: usize| {
        let deaf = spawn(&node, "a.iasm", SPIN);
        let sent = (0..count).filter(|_| node.send(deaf, vec![0; bytes]).is_ok()).count();
        node.kill(deaf).unwrap();
        sent
    };
    let most = limit("Node: A message");
    assert_eq!([accepted(1, most), accepted(1, most + 1)], [1, 0]);
    keeps("Node: Letters in a mailbox", |count| accepted(count, 0));
    keeps("Node: Bytes in a mailbox", |bytes| accepted(bytes.div_ceil(1024), 1024) * 1024);
}

#[test]
fn monitors() {
    const PROCESSES: usize = 10;
    let source = format!(
        "import process
def watch():
    count = 0
    try:
        for other in process.receive()[1]:
            if other != process.own_id():
                process.monitor(other)
                count += 1
    except process.Error:
        pass
    process.send(parent, count)
    process.receive()
parent = process.own_id()
ids = [process.spawn(watch) for n in range({PROCESSES} - 1)]
for id in ids:
    process.send(id, ids)
print(sum([process.receive()[1] for id in ids]), end='')"
    );
    let node = start(Settings { most_processes: PROCESSES, ..Settings::default() });
    let most = PROCESSES * limit("Node: Monitors, in times `--max-processes`");
    assert_eq!(outcome(&node, "a.pd", &source), ("halted".into(), most.to_string().into()));
}

#[test]
fn what_is_remembered() {
    keeps("Node: A log", |bytes| {
        outcome(&start(Settings::default()), "a.pd", &format!("print('~' * {bytes}, end='')"))
            .1
            .len()
    });
    keeps("Node: The reason for a process's end", |bytes| {
        let source = format!("class {0}(Exception): pass\nraise {0}()", "E".repeat(bytes));
        outcome(&start(Settings::default()), "a.pd", &source).0.len()
    });
    keeps("Node: Ended processes that keep their logs", |count| {
        let node = start(Settings::default());
        (0..count)
            .for_each(|_| node.kill(spawn(&node, "a.iasm", "hwcall \"Terminal::Read\"")).unwrap());
        eventually("their ends", || {
            Some(ended(&node).len()).filter(|&it| it == node.processes().len())
        })
    });
}

#[test]
fn deployments() {
    let deploy = |rest: String| {
        script(&Sandbox::with("a.iasm", "mov 1 eax\nend"), "", &format!("!deploy {rest}"))
    };
    both_sides("Node: A name", "name", |bytes| deploy("n".repeat(bytes) + " a.iasm"));
    both_sides("Node: Replicas of one application", "replicas", |count| {
        deploy(format!("many a.iasm --replicas {count}"))
    });
}

/// Flags that pass are followed by another refusal, which keeps the node from starting.
#[test]
fn the_flags_of_a_server() {
    let serve = |flags: String| {
        let cluster = "--nats 127.0.0.1:0 --nats-creds missing";
        let mut outcome =
            iron(&Sandbox::new(), &format!("serve --listen 127.0.0.1:0 {cluster} {flags}"));
        if outcome.stderr.contains("missing") {
            (outcome.exit, outcome.stderr) = (Some(0), String::new());
        }
        outcome
    };
    both_sides("Node: Threads", "--threads", |it| serve(format!("--name a --threads {it}")));
    both_sides("Cluster: A node's name", "name", |it| serve(format!("--name {}", "n".repeat(it))));
    both_sides("Cluster: A lease", "lease", |it| serve(format!("--name a --lease {it}")));
    between([1, 0], "lease", |it| serve(format!("--name a --lease {it}")));
    both_sides("Cluster: Copies of the data", "--nats-copies", |it| {
        serve(format!("--name a --nats-copies {it}"))
    });
}

/// The unit tests of the cluster's `lease.rs` and the node's `outbox.rs` try both sides.
#[test]
fn the_size_of_a_cluster() {
    assert_eq!(MOST_NODES as usize, limit("Cluster: Nodes"));
    assert_eq!(MOST_OUTBOX_BYTES, limit("Cluster: Letters waiting for one other node"));
}
