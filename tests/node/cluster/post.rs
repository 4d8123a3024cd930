//! Letters between nodes, when something goes wrong on the way.

use std::thread::sleep;
use std::time::Duration;

use smalliron_node::{Deployment, Error};

use super::nats::Nats;
use super::proxy::Proxy;
use super::{COUNTER, lines, member, program, sender};
use crate::site::eventually;

#[test]
fn no_letter_is_lost_or_repeated_while_the_leases_hold() {
    let Some(mut nats) = Nats::running() else { return };
    let proxies = [(); 2].map(|()| Proxy::to(nats.port));
    let (a, b) = (member("a", &proxies[0].url()), member("b", &proxies[1].url()));
    let counter = b.spawn(&program(COUNTER)).unwrap();
    a.deploy(Deployment::new("sender", program(&sender(30_000, 50)))).unwrap();
    for round in 0..6 {
        sleep(Duration::from_millis(400));
        proxies[round % 2].lose_replies();
    }
    nats.kill();
    assert!(b.log(counter).unwrap().is_empty(), "it was over too soon to test anything");
    nats.start("-js");
    assert_eq!(lines(&b, counter, 1), ["30000 None"]);
}

#[test]
fn a_node_that_leaves_sends_its_last_letters_and_its_monitors_fire() {
    let Some(nats) = Nats::running() else { return };
    let (a, b) = (member("a", &nats.url()), member("b", &nats.url()));
    let source = "
far = process.receive()[0]
process.monitor(far)
print('watching')
print(process.receive()[1], process.receive()[1])
try:
    process.send(far, 0)
except process.NoSuchProcess:
    print(process.find('far'))";
    let watcher = a.spawn(&program(source)).unwrap();
    let far = format!(
        "process.register('far')\nprocess.send({watcher}, 0)\ninput()\nprocess.send({watcher}, 'bye')\nprint()\ninput()"
    );
    let far = b.spawn(&program(&far)).unwrap();
    lines(&a, watcher, 1);
    assert!(matches!(a.borrow(far), Err(Error::Elsewhere { node, .. }) if node == "b"));
    b.send(far, Vec::new()).unwrap();
    lines(&b, far, 1);
    b.shut_down();
    assert_eq!(lines(&a, watcher, 3), ["watching", "bye Down('unreachable')", "None"]);

    // Its ids are not given out again.
    let again = member("b", &nats.url());
    assert_ne!(again.spawn(&program("print()")).unwrap(), far);
    eventually("it to be a member", || (a.members().unwrap().len() == 2).then_some(()));
}
