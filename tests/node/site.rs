//! A folder with a node in it, and the keys and the client to reach it.

use std::fs::File;
use std::process::{Command, Stdio};
use std::thread;

use serde_json::Value;

use crate::capped::{GUARDS, capped, iron_path};
use crate::sandbox::{Outcome, Sandbox};
use crate::waiting::finish;
pub use crate::waiting::{Running, eventually};

/// Nothing of the user's own set-up is used. The alias has the host key checked across restarts.
const CLIENT_FLAGS: &str = "-F none -o BatchMode=yes -o IdentitiesOnly=yes -o IdentityAgent=none \
    -o GlobalKnownHostsFile=none -o UserKnownHostsFile=./known_hosts -o HostKeyAlias=node \
    -o StrictHostKeyChecking=accept-new";

/// What `ssh` exits with when it is the connection that failed.
pub const NO_CONNECTION: Option<i32> = Some(255);

pub const SPINNER: &str = "while True:\n    pass\n";

pub struct Site {
    node: Option<Running>,
    pub port: u16,
    pub files: Sandbox,
    pub environment: Vec<(&'static str, &'static str)>,
    /// Flags of `ulimit` for the node.
    pub caps: &'static [&'static str],
}

impl Site {
    /// A site where the key `ada` is authorized, or none if there is no client to test with.
    pub fn new() -> Option<Site> {
        if !crate::outside::needs("`ssh`", Command::new("ssh").arg("-V").output().is_ok()) {
            return None;
        }
        let (files, environment) = (Sandbox::new(), Vec::new());
        let site = Site { node: None, port: 0, files, environment, caps: &GUARDS };
        site.files.write("data/authorized_keys", site.make_key("ada", "-t ed25519"));
        Some(site)
    }

    pub fn serving(flags: &str) -> Option<Site> {
        let mut site = Site::new()?;
        site.start(flags);
        Some(site)
    }

    /// Gives the public key.
    pub fn make_key(&self, name: &str, flags: &str) -> String {
        let mut command = Command::new("ssh-keygen");
        command.args(["-q", "-N", "", "-C", name, "-f", name]).args(flags.split(' '));
        assert!(command.current_dir(self.files.path("")).status().unwrap().success());
        String::from_utf8(self.files.read(&format!("{name}.pub"))).unwrap()
    }

    fn server(&self, flags: &str) -> Command {
        let line = format!("serve --listen 127.0.0.1:0 --data data --threads 2 {flags}");
        let mut command = capped(&self.files, iron_path(), self.caps);
        command.args(line.split_whitespace()).envs(self.environment.iter().copied());
        command
    }

    pub fn start(&mut self, flags: &str) {
        let log = File::create(self.files.path("log")).unwrap();
        let mut node =
            Running(self.server(flags).stdin(Stdio::null()).stderr(log).spawn().unwrap());
        self.port = eventually("the node to listen", || {
            assert_eq!(node.0.try_wait().unwrap(), None);
            self.log().split_once("listening on 127.0.0.1:")?.1.split_once('\n')?.0.parse().ok()
        });
        self.node = Some(node);
    }

    /// Why a node with these flags does not start.
    pub fn refusal(&self, flags: &str) -> String {
        let outcome = finish(self.server(flags), b"");
        assert_eq!(outcome.exit, Some(2), "{}", outcome.stderr);
        outcome.stderr
    }

    pub fn signal(&self, name: &str) {
        self.node.as_ref().unwrap().signal(name);
    }

    pub fn wait_for_exit(&mut self) -> Option<i32> {
        self.node.take().unwrap().wait()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.files.path("log")).unwrap_or_default()).into()
    }

    pub fn wait_for_log(&self, text: &str, count: usize) {
        eventually(text, || (self.log().matches(text).count() >= count).then_some(()));
    }

    pub fn client_arguments(&self, flags: &str) -> String {
        format!("{flags} {CLIENT_FLAGS} -p {} tester@127.0.0.1", self.port)
    }

    pub fn client(&self, flags: &str) -> Command {
        let mut command = Command::new("ssh");
        command.args(self.client_arguments(flags).split_whitespace());
        command.current_dir(self.files.path(""));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs the command, or a script if that is empty.
    pub fn ssh_with(&self, flags: &str, command: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut client = self.client(flags);
        client.args((!command.is_empty()).then_some(command));
        finish(client, input.as_ref())
    }

    pub fn ssh(&self, command: &str, input: impl AsRef<[u8]>) -> Outcome {
        self.ssh_with("-i ada -T -o LogLevel=ERROR", command, input)
    }

    /// The output of a command that must succeed.
    pub fn ask(&self, command: &str, input: impl AsRef<[u8]>) -> String {
        let outcome = self.ssh(command, input);
        assert_eq!((outcome.exit, &*outcome.stderr), (Some(0), ""), "{command}");
        outcome.text().into()
    }

    pub fn apps(&self) -> Vec<Value> {
        serde_json::from_str(&self.ask("!apps --json", "")).unwrap()
    }

    pub fn wait_for_app(&self, name: &str, status: &str) -> Value {
        let is_it = |app: &Value| app["name"] == name && app["status"] == status;
        eventually(&format!("{name} to be {status}"), || self.apps().into_iter().find(is_it))
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        if thread::panicking() {
            let log = self.log();
            let lines: Vec<&str> = log.lines().collect();
            eprintln!("the log ends:\n{}", lines[lines.len().saturating_sub(30)..].join("\n"));
        }
    }
}
