//! The module `process`.

use smalliron_vm::core::{PostRequest, Recipient};
use smalliron_vm::{Console, Loader, Program};

use crate::office::{Habits, Office};
use crate::{build, compiled_output_of, output_of};

pub fn program(loader: Loader, source: &str) -> Program {
    build(loader, "a.pd", &format!("import process\n{source}"))
}

/// Stress must change nothing but the steps.
#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(output_of(&program(Loader::new(), source)), expected);
    assert_eq!(output_of(&program(Loader::new().option("stress", ""), source)), expected);
}

#[test]
fn the_ring() {
    let ring = build(Loader::new(), "ring.pd", include_str!("../../examples/palladium/ring.pd"));
    assert_eq!(compiled_output_of(&ring), include_str!("../../examples/palladium/ring.out"));
}

#[test]
fn the_store() {
    let store = build(Loader::new(), "store.pd", include_str!("../../examples/node/store.pd"));
    let commands = ["set k two words", "get k", "get j", "crash"];
    let office =
        commands.into_iter().fold(Office::new(&store, Habits::default()), Office::with_message);
    assert_eq!(
        office.run().record().output,
        "store: ready\nok\ntwo words\nnot found\n[1] RuntimeError: asked to crash\n"
    );
}

#[test]
fn the_manuals_example() {
    let page = include_str!("../../docs/palladium.md");
    let source =
        page.split_once("```python\nimport process").unwrap().1.split_once("```").unwrap().0;
    check(source, "{'square': 144}\nDown('halted')\n");
}

#[test]
fn values_come_back_equal_and_apart() {
    let source = "
def echo():
    while True:
        process.send(*process.receive())
child = process.spawn(echo)
deep = []
for _ in range(99):
    deep = [deep]
table = {n: str(n) for n in range(300)}
del table[7]
values = [None, True, False, 0, -2147483648, 1.5, -0.0, 1e999, '', 'x', 'é', 'ÿ\\x01', 'a\\0b' * 99]
for value in values + [(), [], {}, values, (values, {(1, 'k'): [2.0]}), deep, table]:
    process.send(child, value)
    sender, copy = process.receive()
    assert sender == child and repr(copy) == repr(value) and copy == value
print(copy is table, copy[299], 7 in copy)
";
    check(source, "False 299 False\n");
}

#[test]
fn requests_are_as_the_manual_says() {
    let source = "
process.send(1, 'é')
process.register('me')
process.send('me', (None, [1], {'k': True}))
process.receive(timeout=0.1)
process.receive(1e-9)
process.receive(1e99)
";
    let office = Office::new(&program(Loader::new(), source), Habits::default());
    let value = b"\xFF\x01\x06\x03\x00\x07\x01\x03\x01\0\0\0\x08\x01\x05\x01k\x02";
    let expected = [
        PostRequest::Birth,
        PostRequest::Send(Recipient::Id(1), "é".into()),
        PostRequest::Register("me".into()),
        PostRequest::Send(Recipient::Name("me".into()), value.into()),
        PostRequest::Receive(Some(100)),
        PostRequest::Receive(Some(1)),
        PostRequest::Receive(Some(u32::MAX)),
    ];
    assert_eq!(office.run().record().requests, expected);
}

#[test]
fn a_child_has_copies_of_globals_classes_and_closures() {
    let source = "
import math
print('top')
class Counter:
    size = len
    def __init__(self):
        self.count = 0
    def show(self, *more):
        self.count += 1
        print(self.count, self.size(more), seen[self], math.floor(2.5), seen.get(Counter()))
counter = Counter()
seen = {counter: 'found'}
def main():
    ballast = [0] * 200000
    cycle = [iter('abc')]
    cycle.append(cycle)
    next(cycle[0])
    def inner():
        print(cycle[1] is cycle, list(cycle[0]))
        process.spawn(counter.show)
    process.spawn(counter.show, 1, 2)
    process.spawn(inner)
    process.spawn(Counter)
    process.spawn(object)
    process.spawn(print, 'built', 'in')
    counter.count = 100
";
    check(source, "top\n1 2 found 2 None\nTrue ['b', 'c']\nbuilt in\n1 0 found 2 None\n");
}

#[test]
fn monitors_hear_why() {
    let source = "
def recurse():
    recurse()
for call in [(int,), (exit,), (lambda: {}['k'],), (recurse, 1), (recurse,)]:
    process.monitor(process.spawn(*call))
    print(process.receive())
process.monitor(99)
_, down = process.receive()
print(isinstance(down, process.Down), down.reason, process.receive(0), process.receive(5))
";
    let expected = "(2, Down('halted'))\n(3, Down('halted'))\n\
        [4] KeyError: 'k'\n(4, Down('KeyError'))\n\
        [5] TypeError: recurse() takes 0 positional arguments but 1 were given\n\
        (5, Down('TypeError'))\n\
        [6] RecursionError: maximum recursion depth exceeded\n(6, Down('RecursionError'))\n\
        True unknown None None\n";
    check(source, expected);
}

#[test]
fn mistakes_and_refusals_can_be_caught() {
    let source = "
from process import Down, Error, find, receive, register, send, sleep, spawn
def attempt(function, *arguments):
    try:
        print(function(*arguments))
    except Exception as error:
        print(isinstance(error, Error), repr(error))
def main():
    cycle, wide = [], [0]
    cycle.append(cycle)
    for _ in range(60):
        wide = [wide, wide]
    attempt(send, 1, [Down('halted')])
    attempt(send, 1, cycle)
    attempt(send, 1, wide)
    attempt(send, 1, 'x' * 1048577)
    attempt(send, 1, 'x' * 1048576)
    attempt(spawn, len, [0] * 140000)
    attempt(spawn, 3)
    attempt(send, None, 0)
    attempt(send, -1, 0)
    attempt(lambda: [send(1, n) for n in range(9)])
    attempt(lambda: (find('me'), register('me'), find('me'), sleep(1)))
    attempt(register, 'me')
    attempt(register, 'x' * 65)
    attempt(sleep, -1)
    attempt(receive, '1')
";
    let large = "True Error('it is too large to pass to another process')";
    let expected = format!(
        "False TypeError(\"a 'Down' object cannot be sent\")
False ValueError('a message can be nested at most 100 deep')
{large}\n{large}\nNone\n{large}
False TypeError(\"'int' object is not callable\")
False TypeError(\"expected an id or a name, not 'NoneType'\")
True NoSuchProcess('there is no such process')
True MailboxFull('its mailbox is full')
(None, None, 1, None)
True Error('the name is taken')
True Error('{}')
False ValueError('a time must be 0 or more')
False TypeError(\"expected a number of seconds, not 'str'\")
",
        smalliron_vm::core::PostError::BadName
    );
    assert_eq!(output_of(&program(Loader::new(), source)), expected);
}

#[test]
fn a_host_without_processes_refuses() {
    let source = "try:\n    process.receive()\nexcept process.Error as error:\n    print(error)";
    let mut console = Console::new();
    program(Loader::new(), source).start().unwrap().run(&mut console);
    assert_eq!(console.take_text(), "there are no other processes here\n");
}

#[test]
fn a_letter_that_does_not_fit_is_kept() {
    let source = "
process.send(1, [1.5] * 9000)
process.send(1, 'next')
ballast = [0] * 24000
try:
    process.receive()
except MemoryError:
    ballast = None
    print(len(process.receive()[1]), process.receive())
";
    let program = program(Loader::new().option("memory", "256K"), source);
    assert_eq!(output_of(&program), "9000 (1, 'next')\n");
}

#[test]
fn collections_lose_and_repeat_nothing() {
    let source = "
def add():
    total = 0
    while True:
        sender, (number, text) = process.receive()
        total += number
        process.send(sender, {'total': total, 'text': text})
child = process.spawn(add)
for number in range(1200):
    process.send(child, (number, 'x' * (number % 700)))
    _, reply = process.receive()
print(reply['total'], len(reply['text']))
";
    check(source, "719400 499\n");
}
