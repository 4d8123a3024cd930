//! Three nodes of `iron serve`, and what can befall them.

use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::nats::Nats;
use super::proxy::Proxy;
use super::{COUNTER, sender};
use crate::site::{Site, eventually};

const IDLE: &str = "print('up')\ninput()";

/// Node `a` reaches NATS through the proxy.
struct Three {
    sites: [Site; 3],
    proxy: Proxy,
    nats: Nats,
}

fn three() -> Option<Three> {
    let nats = Nats::running()?;
    let proxy = Proxy::to(nats.port);
    let site = |name, url: String| Site::serving(&format!("--nats {url} --name {name}"));
    let sites = [site("a", proxy.url())?, site("b", nats.url())?, site("c", nats.url())?];
    Some(Three { sites, proxy, nats })
}

fn upload(site: &Site, command: &str, flags: &str, source: &str) -> String {
    site.ask(
        &format!("{command} - --language palladium {flags}"),
        format!("import process\n{source}"),
    )
}

/// The output, if the command succeeds.
fn try_to(site: &Site, command: &str) -> Option<String> {
    Some(site.ssh(command, "")).filter(|it| it.exit == Some(0)).map(|it| it.text().into())
}

/// One field of each entry of a listing, in order of value, with spaces between.
fn column(site: &Site, command: &str, field: &str) -> Option<String> {
    let entries: Vec<Value> =
        serde_json::from_str(&try_to(site, &format!("{command} --json"))?).unwrap();
    let is_up = |entry: &&Value| ["running", "up"].contains(&entry["status"].as_str().unwrap());
    let mut cells: Vec<_> =
        entries.iter().filter(is_up).map(|it| it[field].as_str().unwrap()).collect();
    cells.sort();
    Some(cells.join(" "))
}

fn wait_for_hosts(site: &Site, hosts: &str) {
    eventually(hosts, || column(site, "!apps", "node").filter(|it| it == hosts));
}

fn wait_for_members(site: &Site, members: &str) {
    eventually(members, || column(site, "!nodes", "name").filter(|it| it == members));
}

#[test]
fn all_is_seen_from_anywhere_and_a_killed_nodes_replicas_move_within_ten_seconds() {
    let Some(Three { sites: [a, mut b, c], nats, proxy: _proxy }) = three() else { return };
    assert_eq!(upload(&a, "!deploy web", "--replicas 6", IDLE), "deployed web\n");
    wait_for_hosts(&c, "a a b b c c");
    assert_eq!(b.ask("!cluster_members", "").lines().count(), 4);
    assert_eq!(c.ask("!ps", "").matches(" web ").count(), 6);
    eventually("the logs", || (b.ask("!logs web", "").matches("\nup").count() == 6).then_some(()));

    b.signal("KILL");
    let killed = Instant::now();
    assert!(a.ssh("!ps", "").stderr.contains("node `b` does not answer"));
    wait_for_hosts(&c, "a a a c c c");
    assert!(killed.elapsed() < Duration::from_secs(10), "{:?}", killed.elapsed());
    wait_for_members(&a, "a c");
    assert_eq!(a.ask("!apps", "").matches("LeaseLost on b").count(), 2);

    b.wait_for_exit();
    b.start(&format!("--nats {} --name b", nats.url()));
    b.ask("!undeploy web", "");
    assert_eq!(a.ask("!apps --json\n!ps", "").lines().next(), Some("[]"));
    assert!(!c.ask("!ps", "").contains("web"));
}

#[test]
fn a_name_belongs_to_one_live_node() {
    let Some(Three { sites: [a, mut b, _c], nats, proxy: _proxy }) = three() else { return };
    let flags = format!("--nats {} --name b", nats.url());
    assert!(Site::new().unwrap().refusal(&flags).contains("another live node is named `b`"));
    b.signal("KILL");
    b.wait_for_exit();
    thread::scope(|scope| {
        // Writing to the old lease is no sign of life.
        scope.spawn(|| (0..10).for_each(|_| _ = a.ssh("!undrain b", "")));
        b.start(&flags);
    });
    assert_eq!(column(&a, "!nodes", "name").unwrap(), "a b c");
}

/// Each of two listeners prints who is speaking, whenever that changes.
fn move_a_speaker(three: &Three, cut_off: impl FnOnce(), let_back: impl FnOnce()) {
    let [a, b, c] = &three.sites;
    for (site, name) in [(a, "near"), (c, "far")] {
        let source = format!(
            "process.register('{name}')\nlast = None\nwhile True:\n    sender = process.receive()[0]\n    \
             if sender != last:\n        print(sender)\n    last = sender"
        );
        upload(site, "!spawn", "", &source);
    }
    let speaker = "
while True:
    for name in ('near', 'far'):
        try:
            process.send(name, 0)
        except process.Error:
            pass
    process.sleep(0.002)";
    upload(b, "!deploy speaker", "", speaker);
    wait_for_hosts(b, "a");
    let heard = |name: &str, count: usize| -> Vec<String> {
        let log = || try_to(c, &format!("!logs {name}")).filter(|it| it.lines().count() >= count);
        eventually(name, log).lines().map(Into::into).collect()
    };
    let old = heard("far", 1).remove(0);

    cut_off();
    wait_for_hosts(c, "b");
    let speakers = heard("far", 2);
    let_back();
    wait_for_members(a, "a b c");
    heard("near", 2);
    // Letters go in order, so whatever the node still had for `far` is there before this one.
    let last = upload(a, "!spawn", "", "process.send('far', 0)");
    let last = last.trim().strip_prefix("process ").unwrap();
    let all = eventually("the last letter", || {
        Some(heard("far", 3)).filter(|it| it.iter().any(|it| it == last))
    });
    assert_eq!(all.iter().filter(|it| **it == old).count(), 1, "{all:?}");
    assert_eq!(heard("near", 2), speakers);
    let listing = c.ask("!ps --all", "");
    assert!(
        listing.lines().any(|row| row.starts_with(&old) && row.contains("LeaseLost")),
        "{listing}"
    );
    wait_for_hosts(a, "b");
}

#[test]
fn a_frozen_nodes_copy_ends_unheard() {
    let Some(three) = three() else { return };
    move_a_speaker(&three, || three.sites[0].signal("STOP"), || three.sites[0].signal("CONT"));
}

#[test]
fn a_cut_off_nodes_copy_ends_first_and_its_late_letters_are_fenced() {
    let Some(three) = three() else { return };
    let [a, _, c] = &three.sites;
    let cut_off = || {
        three.proxy.hold(true);
        assert!(a.ssh("!apps", "").stderr.contains("cut off from its cluster"));
    };
    let let_back = || {
        assert!(a.log().contains("the lease has run out"));
        three.proxy.hold(false);
    };
    move_a_speaker(&three, cut_off, let_back);
    assert!(c.log().contains("dropped letters from a replica that has moved"));
}

#[test]
fn every_acknowledged_deployment_survives_the_servers_death() {
    let Some(Three { sites, mut nats, proxy: _proxy }) = three() else { return };
    let acknowledged = Mutex::new(Vec::new());
    thread::scope(|scope| {
        for (client, site) in sites.iter().enumerate() {
            let acknowledged = &acknowledged;
            scope.spawn(move || {
                for name in (0..200).map(|number| format!("app-{client}-{number}")) {
                    match site.ssh(&format!("!deploy {name} - --language palladium"), IDLE).exit {
                        Some(0) => acknowledged.lock().unwrap().push(name),
                        exit => return assert_eq!(exit, Some(2)),
                    }
                }
            });
        }
        eventually("deployments", || (acknowledged.lock().unwrap().len() >= 12).then_some(()));
        nats.kill();
    });
    for command in ["!apps", "!nodes", "!ps", "!undeploy app-0-0", "!logs app-0-0", "!drain"] {
        let outcome = sites[1].ssh(command, "");
        assert!(
            outcome.exit == Some(2) && outcome.stderr.contains("NATS"),
            "{command}: {}",
            outcome.stderr
        );
    }
    sites.iter().for_each(|site| site.wait_for_log("the lease has run out", 1));

    nats.start("-js");
    wait_for_members(&sites[2], "a b c");
    let names = acknowledged.into_inner().unwrap();
    eventually("each to run again", || {
        let listing = try_to(&sites[2], "!ps")?;
        names.iter().all(|name| listing.contains(&format!(" {name} "))).then_some(())
    });
}

#[test]
fn draining_and_sigterm_move_the_work_first() {
    let Some(Three { sites: [a, mut b, c], nats: _nats, proxy: _proxy }) = three() else { return };
    upload(&a, "!deploy once", "", "print('done')");
    a.wait_for_app("once", "finished");
    upload(&a, "!deploy web", "--replicas 3", IDLE);
    assert_eq!(c.ask("!drain a", ""), "drained a\n");
    assert_eq!(column(&a, "!apps", "node").unwrap(), "b b c");
    assert!(b.ask("!nodes", "").contains("draining"));

    b.signal("TERM");
    assert_eq!(b.wait_for_exit(), Some(0));
    assert_eq!(column(&a, "!apps", "node").unwrap(), "c c c");
    assert_eq!(a.ask("!nodes", "").lines().count(), 3);
    assert!(c.ssh("!drain", "").stderr.contains("no other node could take"));
    a.ask("!undrain", "");
    c.ask("!drain", "");
    assert_eq!(column(&c, "!apps", "node").unwrap(), "a a a");
    assert_eq!(a.ask("!logs once", "").matches("done").count(), 1);
}

#[test]
fn a_hundred_thousand_messages_arrive_once_and_in_order() {
    let Some(Three { sites: [a, b, c], nats: _nats, proxy: _proxy }) = three() else { return };
    upload(&c, "!deploy counter", "--restart never", COUNTER);
    upload(&c, "!deploy sender", "--restart never", &sender(100_000, 100_000));
    let hosts = ["counter", "sender"].map(|name| c.wait_for_app(name, "finished")["node"].clone());
    assert_eq!(hosts, ["a", "b"]);
    assert_eq!(
        [&a, &b].map(|it| it.ask("!logs counter", "").ends_with("\n100000 None\n")),
        [true; 2]
    );
}
