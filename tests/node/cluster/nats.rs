//! A NATS server of a test's own.

use std::fs::{self, File};
use std::process::Command;

use crate::outside::needs;
use crate::sandbox::Sandbox;
use crate::site::{Running, eventually};

pub struct Nats {
    server: Option<Running>,
    pub port: u16,
    pub files: Sandbox,
}

/// Debian puts it where only root looks.
fn program() -> Option<&'static str> {
    ["nats-server", "/usr/sbin/nats-server"]
        .into_iter()
        .find(|it| Command::new(it).arg("-v").output().is_ok())
}

impl Nats {
    /// One that has not been started.
    pub fn new() -> Option<Nats> {
        needs("`nats-server`", program().is_some()).then(|| Nats {
            server: None,
            port: 0,
            files: Sandbox::new(),
        })
    }

    pub fn running() -> Option<Nats> {
        let mut nats = Nats::new()?;
        nats.start("-js");
        Some(nats)
    }

    /// It keeps its port and its data.
    pub fn start(&mut self, flags: &str) {
        let port = if self.port == 0 { "-1".into() } else { self.port.to_string() };
        let mut command = Command::new(program().unwrap());
        command
            .args(["-a", "127.0.0.1", "-p", &port, "-sd", "store"])
            .args(flags.split_whitespace());
        command
            .current_dir(self.files.path(""))
            .stderr(File::create(self.files.path("log")).unwrap());
        let mut server = Running(command.spawn().unwrap());
        self.port = eventually("NATS to listen", || {
            let log = fs::read_to_string(self.files.path("log")).unwrap();
            assert_eq!(server.0.try_wait().unwrap(), None, "{log}");
            let (_, rest) = log.split_once("client connections on 127.0.0.1:")?;
            rest.split_once('\n')?.0.parse().ok().filter(|_| log.contains("Server is ready"))
        });
        self.server = Some(server);
    }

    /// As `kill -9`.
    pub fn kill(&mut self) {
        self.server = None;
    }

    pub fn wipe(&self) {
        fs::remove_dir_all(self.files.path("store")).unwrap();
    }

    pub fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }
}
