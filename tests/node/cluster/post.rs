//! Letters between nodes, when something goes wrong on the way.

use std::thread::sleep;
use std::time::Duration;

use smalliron_cluster::Cluster;
use smalliron_node::{Deployment, Error, Node, ReplicaStatus, Settings};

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

#[test]
fn processes_keep_their_ids_and_names_when_the_server_loses_its_data() {
    let Some(mut nats) = Nats::running() else { return };
    let nodes = ["a", "b", "c"].map(|name| member(name, &nats.url()));
    let spawn = |node: &Node| {
        node.spawn(&program(&format!("process.register('{}')\nprint()\ninput()", node.name())))
    };
    let ids =
        nodes.each_ref().map(|node| spawn(node).inspect(|&id| _ = lines(node, id, 1)).unwrap());
    for _ in 0..4 {
        nats.kill();
        nats.wipe();
        nats.start("-js");
        for node in &nodes {
            let found = || ["a", "b", "c"].map(|name| node.find(name).ok());
            eventually("every name", || (found() == ids.map(Some)).then_some(()));
        }
    }
}

#[test]
fn a_replica_that_finishes_unheard_is_not_run_again() {
    let Some(nats) = Nats::running() else { return };
    let proxy = Proxy::to(nats.port);
    let mut cluster = Cluster::at(proxy.url());
    cluster.lease = Duration::from_secs(3);
    let node = cluster.join(Settings::default()).unwrap();
    node.deploy(Deployment::new("job", program("input()\nprint('done')"))).unwrap();
    node.deploy(Deployment::new("witness", program("input()"))).unwrap();
    let job = node.find("job").unwrap();
    proxy.hold(true);
    node.send(job, Vec::new()).unwrap();
    let has_lapsed = || node.processes().iter().any(|it| it.status.to_string() == "LeaseLost");
    eventually("the lease to run out", || has_lapsed().then_some(()));
    proxy.hold(false);
    let replicas =
        eventually("a restart", || node.applications().ok().filter(|it| it[1].restarts > 0));
    assert_eq!((replicas[0].status, replicas[0].restarts), (ReplicaStatus::Finished, 0));
}

#[test]
fn an_applications_name_means_the_same_on_every_node() {
    let Some(nats) = Nats::running() else { return };
    let nodes = ["a", "b", "c"].map(|name| member(name, &nats.url()));
    let mut deployment = Deployment::new("web", program("input()"));
    deployment.replicas = 3;
    nodes[0].deploy(deployment).unwrap();
    nodes[0].set_draining("a", true).unwrap();
    let [a, b, c] =
        nodes.each_ref().map(|node| node.members().and_then(|_| node.find("web")).unwrap());
    assert_eq!([b, c], [a, a]);
}
