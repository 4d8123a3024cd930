//! A node that is killed, and programs that misbehave.

use std::io::{Read, Write};
use std::sync::Mutex;
use std::thread;

use crate::site::{NO_CONNECTION, Running, SPINNER, Site, eventually};

fn deploy(site: &Site, name: &str, flags: &str, program: &str) {
    site.ask(&format!("!deploy {name} - --language palladium {flags}"), program);
}

#[test]
fn every_acknowledged_deployment_survives_kill_9() {
    let Some(mut site) = Site::serving("") else { return };
    let acknowledged = Mutex::new(Vec::new());
    let count = || acknowledged.lock().unwrap().len();
    for round in 1..=3 {
        let enough = count() + 5;
        thread::scope(|scope| {
            for client in 0..3 {
                let (site, acknowledged) = (&site, &acknowledged);
                scope.spawn(move || {
                    for name in (0..100).map(|number| format!("app-{round}-{client}-{number}")) {
                        let command = format!("!deploy {name} - --language palladium");
                        match site.ssh(&command, format!("print('I am {name}')")).exit {
                            Some(0) => acknowledged.lock().unwrap().push(name),
                            exit => return assert_eq!(exit, NO_CONNECTION),
                        }
                    }
                });
            }
            eventually("deployments", || (count() >= enough).then_some(()));
            site.signal("KILL");
        });
        site.wait_for_exit();
        site.start("");
        let apps = site.apps();
        for name in acknowledged.lock().unwrap().iter() {
            assert!(apps.iter().any(|app| app["name"] == **name), "{name} is lost");
        }
    }
    let names = acknowledged.into_inner().unwrap();
    let script: String = names.iter().map(|name| format!("!logs {name}\n")).collect();
    eventually("each to have run again", || {
        let logs = site.ask("", &script);
        names.iter().all(|name| logs.contains(&format!("I am {name}\n"))).then_some(())
    });
}

#[test]
fn sigterm_tells_the_clients_and_keeps_the_applications() {
    let Some(mut site) = Site::serving("") else { return };
    deploy(&site, "steady", "", SPINNER);
    let mut client = Running(site.client("-i ada -T").spawn().unwrap());
    client.0.stdin.as_mut().unwrap().write_all(b"!apps\n").unwrap();
    client.0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    site.signal("TERM");
    assert_eq!(site.wait_for_exit(), Some(0));
    assert_eq!(client.wait(), NO_CONNECTION);
    let mut told = String::new();
    client.0.stderr.take().unwrap().read_to_string(&mut told).unwrap();
    assert!(told.contains("the node is shutting down"), "{told}");

    site.start("");
    site.wait_for_app("steady", "running");
}

#[test]
fn a_crash_loop_is_given_up() {
    let Some(site) = Site::serving("") else { return };
    deploy(&site, "steady", "", SPINNER);
    deploy(&site, "shaky", "--restart on-failure --max-restarts 2", "print(1 // 0)");
    assert_eq!(site.wait_for_app("shaky", "failed")["restarts"], 2);
    assert!(site.ask("!logs shaky", "").contains("ZeroDivisionError"));
    assert_eq!(site.wait_for_app("steady", "running")["restarts"], 0);
}

#[test]
fn a_flooded_mailbox_refuses_the_sender() {
    let Some(site) = Site::serving("") else { return };
    deploy(&site, "deaf", "", SPINNER);
    let flood = site.ssh("", format!("!send deaf {}\n", "x".repeat(500)).repeat(12_000));
    assert!(flood.stderr.contains("full"), "{:?}", flood.stderr.lines().next());
    assert_eq!(site.ssh(&format!("!send deaf {}", "x".repeat(500)), "").exit, Some(2));
    assert_eq!(site.wait_for_app("deaf", "running")["restarts"], 0);
}

#[test]
fn a_memory_hog_fails_alone() {
    let Some(site) = Site::serving("--process-memory 8M") else { return };
    deploy(&site, "steady", "", SPINNER);
    // It would finish, if it were given its 40 MB.
    let hog = "kept = []\nfor i in range(400):\n    kept.append(str(i % 10) * 100000)\n";
    deploy(&site, "hog", "--restart never", hog);
    site.wait_for_app("hog", "failed");
    assert_eq!(site.wait_for_app("steady", "running")["restarts"], 0);
}
