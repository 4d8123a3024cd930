//! Nodes joined through a real NATS server.

mod access;
mod contract;
mod failures;
mod nats;
mod post;
mod proxy;

use smalliron_cluster::Cluster;
use smalliron_node::{Node, Settings};
use smalliron_vm::Program;
use smalliron_vm::core::ProcessId;

use crate::site::eventually;

/// A member in this very process. Its lease is too long to run out.
fn member(name: &str, url: &str) -> Node {
    let mut cluster = Cluster::at(url);
    cluster.lease = std::time::Duration::from_secs(200);
    cluster.join(Settings { name: name.into(), threads: 1, ..Settings::default() }).unwrap()
}

fn program(source: &str) -> Program {
    let source = format!("import process\n{source}");
    Program::from_source("a.pd", &source).unwrap_or_else(|error| panic!("{error}"))
}

/// Waits for the log to have that many lines.
fn lines(node: &Node, id: ProcessId, count: usize) -> Vec<String> {
    eventually("a process to print", || {
        let log = String::from_utf8(node.log(id).ok()?).unwrap();
        assert!(!log.contains("error["), "{log}");
        (log.matches('\n').count() >= count).then(|| log.lines().map(Into::into).collect())
    })
}

/// Sends the numbers from 0 to `counter`, as fast as that takes them.
fn sender(count: u32, pause_every: u32) -> String {
    format!(
        "
while process.find('counter') is None:
    process.sleep(0.01)
n = 0
while n < {count}:
    try:
        process.send('counter', n)
        n += 1
        if n % {pause_every} == 0:
            process.sleep(0.01)
    except process.MailboxFull:
        process.sleep(0.01)
process.send('counter', 'end')
"
    )
}

const COUNTER: &str = "
process.register('counter')
expected = 0
while True:
    n = process.receive()[1]
    if n == 'end':
        break
    assert n == expected
    expected += 1
print(expected, process.receive(0.2))
";
