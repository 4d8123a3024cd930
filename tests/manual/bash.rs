//! One shell for a whole page, so that `cd`, variables and background jobs last.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs, thread};

use crate::sandbox::Sandbox;

/// Only a command that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Bash {
    child: Child,
    statuses: Receiver<String>,
    home: Sandbox,
    /// A file for each command, since a background job goes on writing to its own.
    outputs: Sandbox,
    count: usize,
}

pub struct Ran {
    pub succeeded: bool,
    /// Both streams, as a terminal would have them.
    pub printed: String,
}

impl Bash {
    /// Starts in an empty home folder, with `iron` on the path and nothing else of ours.
    pub fn new() -> Bash {
        let (home, iron) = (Sandbox::new(), Path::new(env!("CARGO_BIN_EXE_iron")));
        // Debian puts `nats-server` where only root looks.
        let (ours, theirs) = (iron.parent().unwrap().display(), env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.env_clear().env("PATH", format!("{ours}:{theirs}:/usr/sbin"));
        command.env("HOME", home.path("")).current_dir(home.path("")).process_group(0);
        // Its own remarks, such as that a job was killed, are of no interest.
        command.stderr(Stdio::null());
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();

        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let (sender, statuses) = mpsc::channel();
        thread::spawn(move || lines.map_while(Result::ok).try_for_each(|it| sender.send(it)));
        let mut bash = Bash { child, statuses, home, outputs: Sandbox::new(), count: 0 };
        // Even if the test is killed, the shell's input ends, and it takes its own group with it.
        bash.must("set -o pipefail; trap 'kill -9 0' EXIT");
        bash
    }

    pub fn run(&mut self, command: &str) -> Ran {
        self.count += 1;
        let output = self.outputs.path(&self.count.to_string());
        let script = format!("{{ {command}\n}} </dev/null >'{}' 2>&1; echo $?\n", output.display());
        self.child.stdin.as_ref().unwrap().write_all(script.as_bytes()).unwrap();
        let status = self.statuses.recv_timeout(PATIENCE);
        let printed = String::from_utf8_lossy(&fs::read(output).unwrap_or_default()).into_owned();
        let status = status.unwrap_or_else(|_| panic!("`{command}` did not end:\n{printed}"));
        Ran { succeeded: status == "0", printed }
    }

    pub fn must(&mut self, command: &str) -> String {
        let Ran { succeeded, printed } = self.run(command);
        assert!(succeeded, "`{command}` failed:\n{printed}");
        printed
    }

    pub fn folder(&mut self) -> PathBuf {
        self.must("pwd").trim_end().into()
    }

    pub fn home(&self) -> &Sandbox {
        &self.home
    }
}

impl Drop for Bash {
    fn drop(&mut self) {
        let group = format!("kill -9 -- -{}", self.child.id());
        let _ = Command::new("bash").args(["-c", &group]).output();
        let _ = self.child.wait();
    }
}
