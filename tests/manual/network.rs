//! Keeps the manual's servers and clients away from the user's own ports and keys.

use std::net::TcpListener;

use crate::bash::Bash;

const MANUALS_PORTS: [&str; 5] = ["2244", "4222", "2201", "2202", "2203"];

/// `ssh` finds its files through the password file, whatever `HOME` says.
const SSH_CONFIG: &str = "\
IdentityFile ${HOME}/.ssh/id_ed25519
UserKnownHostsFile ${HOME}/.ssh/known_hosts
IdentitiesOnly yes
IdentityAgent none
StrictHostKeyChecking accept-new
AddressFamily inet
BatchMode yes
LogLevel ERROR
";

/// A free port in place of each that the manual names.
pub struct Ports([String; MANUALS_PORTS.len()]);

impl Ports {
    pub fn new() -> Ports {
        let held = MANUALS_PORTS.map(|_| TcpListener::bind("127.0.0.1:0").unwrap());
        Ports(held.each_ref().map(|listener| listener.local_addr().unwrap().port().to_string()))
    }

    pub fn put_in(&self, command: &str) -> String {
        let is_server = command.contains("iron serve") || command.starts_with("nats-server");
        let is_client = command.split_whitespace().any(|word| word == "ssh");
        let has_port = command.contains("--listen ") || command.contains(" -p ");
        assert!(has_port || !(is_server || is_client), "`{command}` must name its port");

        let swap = |piece: &str| {
            let number = piece.trim_end_matches(|it: char| !it.is_ascii_digit());
            match MANUALS_PORTS.iter().position(|port| *port == number) {
                Some(index) => piece.replace(number, &self.0[index]),
                None => piece.into(),
            }
        };
        command.split_inclusive(|it: char| !it.is_ascii_digit()).map(swap).collect()
    }
}

/// Gives the reader a key, and an `ssh` that uses no other.
pub fn set_up_ssh(bash: &mut Bash) {
    bash.home().write(".ssh/config", SSH_CONFIG);
    bash.must("ssh-keygen -q -t ed25519 -N '' -f ~/.ssh/id_ed25519");
    bash.must(r#"ssh() { command ssh -F ~/.ssh/config "$@"; }"#);
}
