//! The limits of SSH, at the figures of `docs/limits.md` and just beyond.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use crate::page::limit;
use crate::site::{NO_CONNECTION, Running, Site, eventually};

#[allow(dead_code, reason = "the other figures are tested from outside")]
#[path = "../../src/ssh/limits.rs"]
mod constants;

/// A connection that the node has taken, and that then says nothing.
fn greeted(site: &Site) -> Option<TcpStream> {
    let mut socket = TcpStream::connect(("127.0.0.1", site.port)).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
    socket.read_exact(&mut [0; 4]).ok().map(|()| socket)
}

/// A shell that has answered and stays open, unless it is refused.
fn open_shell(site: &Site, flags: &str) -> Option<Running> {
    let mut client = Running(site.client(&format!("-T {flags}")).spawn().unwrap());
    client.0.stdin.as_mut().unwrap().write_all(b"!ps\n").ok()?;
    client.0.stdout.as_mut().unwrap().read_exact(&mut [0]).ok().map(|()| client)
}

/// Opens as many as the row allows, but no more until one is closed.
fn fill<T>(row: &str, open: impl Fn() -> Option<T>) {
    let mut all: Vec<T> = (0..limit(row)).map(|_| open().expect(row)).collect();
    assert!(open().is_none(), "{row}");
    all.pop();
    eventually("a free place", open);
}

#[test]
fn connections() {
    let Some(site) = Site::serving("") else { return };
    let logins = || site.log().matches("logged in").count();
    fill("SSH: Connections", || {
        let before = logins();
        let mut client = Running(site.client("-i ada -N").spawn().unwrap());
        let is_in = eventually("a login or a refusal", || match client.0.try_wait().unwrap() {
            Some(_) => Some(false),
            None => (logins() > before).then_some(true),
        });
        is_in.then_some(client)
    });
}

#[test]
fn connections_that_have_not_logged_in() {
    let Some(site) = Site::serving("") else { return };
    fill("SSH: Connections that have not logged in", || greeted(&site));
}

#[test]
fn shells() {
    let Some(site) = Site::serving("") else { return };
    fill("SSH: Shells and commands at once", || open_shell(&site, "-i ada"));
}

#[test]
fn shells_on_one_connection() {
    let Some(site) = Site::serving("") else { return };
    let _connection = Running(site.client("-i ada -N -M -S ./shared").spawn().unwrap());
    eventually("a connection to share", || site.files.path("shared").exists().then_some(()));
    // The client's own way out is a new connection, which fails without a key.
    let sharing = || open_shell(&site, "-S ./shared -o IdentityFile=none");
    let open: Vec<_> = (0..).map_while(|_| sharing()).take(100).collect();
    assert_eq!(open.len(), limit("SSH: Shells and commands on one connection"));
    assert!(open_shell(&site, "-i ada").is_some());
}

#[test]
fn attempts_to_log_in() {
    let Some(site) = Site::serving("") else { return };
    let most = limit("SSH: Keys that a client may try");
    (0..most).for_each(|n| _ = site.make_key(&format!("wrong{n}"), "-t ed25519"));
    let exits = [most, most + 1].map(|keys| {
        let wrong: String = (0..keys - 1).map(|n| format!("-i wrong{n} ")).collect();
        site.ssh_with(&(wrong + "-i ada"), "!ps", "").exit
    });
    assert_eq!(exits, [Some(0), NO_CONNECTION]);
}

/// It only waits, so a slow computer cannot make it fail.
#[test]
fn time_to_log_in() {
    let Some(site) = Site::serving("") else { return };
    let mut inside = open_shell(&site, "-i ada").unwrap();
    let start = Instant::now();
    greeted(&site).unwrap().read_to_end(&mut Vec::new()).unwrap();
    assert!(start.elapsed().as_secs() as usize >= limit("SSH: Time to log in"));
    assert_eq!(constants::LOGIN_TIME.as_secs() as usize, limit("SSH: Time to log in"));
    inside.0.stdin.take().unwrap().write_all(b"!quit\n").unwrap();
    assert_eq!(inside.wait(), Some(0));
}

/// This too only waits. The connection ends at the question after the last missed one.
#[test]
fn silence() {
    let Some(site) = Site::serving("") else { return };
    let stated = Duration::from_secs(limit("SSH: Silence of a client that is asked") as u64);
    let mut idle = open_shell(&site, "-i ada").unwrap();
    let start = Instant::now();
    let frozen = open_shell(&site, "-i ada").unwrap();
    frozen.signal("STOP");
    while start.elapsed() < stated - Duration::from_secs(1) {
        let is_dropped = site.log().contains("disconnected");
        assert!(!is_dropped || start.elapsed() >= stated, "{}", site.log());
        std::thread::sleep(Duration::from_secs(1));
    }
    site.wait_for_log("disconnected", 1);
    idle.0.stdin.take().unwrap().write_all(b"!quit\n").unwrap();
    assert_eq!(idle.wait(), Some(0));
    let questions = constants::MOST_MISSED_KEEPALIVES as u32 + 1;
    assert_eq!(constants::KEEPALIVE_INTERVAL * questions, stated);
}

#[test]
fn uploads() {
    let Some(site) = Site::serving("") else { return };
    let most = limit("SSH: An upload, or a script that has not run yet");
    let upload = |bytes: usize| {
        site.ssh("!spawn - --language palladium", "1#".to_owned() + &" ".repeat(bytes - 2))
    };
    assert_eq!(upload(most).exit, Some(0));
    let refused = upload(most + 1);
    assert!(refused.exit == Some(2) && refused.stderr.contains("at most"), "{}", refused.stderr);
}

#[test]
fn the_log() {
    let Some(site) = Site::serving("") else { return };
    let most = limit("SSH: A name or a command in the log");
    for (sign, bytes) in [("~", most), ("^", most + 1)] {
        site.ssh(&sign.repeat(bytes), "");
        assert_eq!(site.log().matches(sign).count(), most);
    }
}
