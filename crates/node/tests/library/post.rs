//! What programs can ask of each other.

use smalliron_node::{Node, Settings};

use crate::{end, eventually, living, node, program};

fn output(node: &Node, source: &str) -> String {
    let id = node.spawn(&program(&format!(
        "from process import spawn, send, receive\nimport process\n{source}"
    )));
    let (reason, log) = end(node, id.unwrap());
    assert_eq!(reason, "halted", "{log}");
    log
}

#[test]
fn each_senders_messages_keep_their_order() {
    let source = "
def count(parent):
    for n in range(2000):
        send(parent, n)
last = {spawn(count, process.own_id()): -1 for _ in range(4)}
for _ in range(8000):
    sender, n = receive()
    assert n == last[sender] + 1
    last[sender] = n
print(list(last.values()))";
    let node = Node::start(Settings { threads: 4, ..Settings::default() }).unwrap();
    assert_eq!(output(&node, source), "[1999, 1999, 1999, 1999]\n");
}

#[test]
fn timeouts_and_sleeps_end() {
    let source = "
def late(parent):
    process.sleep(0.02)
    send(parent, 'late')
print(receive(0), receive(0.01))
spawn(late, process.own_id())
print(receive(600)[1], receive(0.01))";
    assert_eq!(output(&node(), source), "None None\nlate None\n");
}

#[test]
fn monitors_hear_why_and_names_are_freed() {
    let source = "
def serve(parent):
    process.register('server')
    send(parent, None)
    print(1 // receive()[1])
for number in (1, 0):
    child = spawn(serve, process.own_id())
    receive()
    process.monitor(child)
    try:
        process.register('server')
    except process.Error as error:
        print(error, process.find('server') == child)
    send('server', number)
    print(receive()[1], process.find('server'))
process.monitor(child)
print(receive()[1])";
    let wanted = "the name is taken True\nDown('halted') None
the name is taken True\nDown('ZeroDivisionError') None\nDown('unknown')\n";
    assert_eq!(output(&node(), source), wanted);
}

#[test]
fn spawning_stops_at_the_limit() {
    let source = "
try:
    while True:
        spawn(receive)
except process.Error as error:
    print(error)";
    let node = Node::start(Settings { most_processes: 50, ..Settings::default() }).unwrap();
    assert_eq!(output(&node, source), "the node has no room for more\n");
    eventually(|| living(&node) == 49);
}
