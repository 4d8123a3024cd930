//! Who may log in: a file in OpenSSH's `authorized_keys` format.

use std::path::Path;
use std::{fs, io};

use russh::keys::PublicKey;
use russh::keys::ssh_key::authorized_keys::Entry;
use russh::keys::ssh_key::public::KeyData;

/// Options that only forbid what is never offered. To ignore any other would let a key do more
/// than its line says.
const ENFORCED_OPTIONS: [&str; 4] =
    ["no-agent-forwarding", "no-port-forwarding", "no-user-rc", "no-x11-forwarding"];
const FEWEST_RSA_BITS: u32 = 2048;

#[derive(Default)]
pub struct AuthorizedKeys {
    keys: Vec<PublicKey>,
    problems: Vec<Problem>,
}

#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error("cannot be read: {0}")]
    Unreadable(io::Error),
    #[error("is ignored, because anyone may write to it; change that with `chmod 600`")]
    WritableByAll,
    #[error("line {0} is ignored: {1}")]
    Line(usize, BadLine),
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
enum BadLine {
    #[error("it is no Ed25519 or RSA public key")]
    NoKey,
    #[error("an RSA key needs at least {FEWEST_RSA_BITS} bits")]
    Weak,
    #[error("the option {0:?} would not be enforced")]
    Option(String),
}

impl AuthorizedKeys {
    /// Whatever is wrong with the file admits nobody.
    pub fn read(file: &Path) -> AuthorizedKeys {
        let problem = match fs::metadata(file).and_then(|it| Ok((it, fs::read(file)?))) {
            Ok((metadata, _)) if super::mode(&metadata) & 0o002 != 0 => Problem::WritableByAll,
            Ok((_, bytes)) => return AuthorizedKeys::parse(&String::from_utf8_lossy(&bytes)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Default::default(),
            Err(error) => Problem::Unreadable(error),
        };
        AuthorizedKeys { keys: Vec::new(), problems: vec![problem] }
    }

    fn parse(text: &str) -> AuthorizedKeys {
        let mut parsed = AuthorizedKeys::default();
        let lines = text.trim_start_matches('\u{FEFF}').lines().map(str::trim).zip(1..);
        for (line, number) in lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#')) {
            match parse_line(line) {
                Ok(key) => parsed.keys.push(key),
                Err(why) => parsed.problems.push(Problem::Line(number, why)),
            }
        }
        parsed
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// The key as it is listed, with its comment.
    pub fn find(&self, key: &PublicKey) -> Option<&PublicKey> {
        self.keys.iter().find(|listed| listed.key_data() == key.key_data())
    }

    /// Tells the operator what keeps people out.
    pub fn log_problems(&self, file: &Path) {
        let file = file.display();
        for problem in &self.problems {
            tracing::warn!("{file} {problem}");
        }
        if self.is_empty() {
            tracing::warn!(
                "nobody can log in until a public key is added, which needs no restart: \
                 cat ~/.ssh/id_ed25519.pub >> {file}"
            );
        }
    }
}

fn parse_line(line: &str) -> Result<PublicKey, BadLine> {
    let words: Vec<&str> = line.split_whitespace().collect();
    // The parser tells options from a key by counting spaces, and so needs a comment after both.
    let padding = if words.len() == 3 && words[1].starts_with("ssh-") { " -" } else { "" };
    let entry: Entry = (words.join(" ") + padding).parse().map_err(|_| BadLine::NoKey)?;
    let is_enforced = |option: &&str| ENFORCED_OPTIONS.contains(&&*option.to_ascii_lowercase());
    if let Some(option) = entry.config_opts().iter().find(|option| !is_enforced(option)) {
        return Err(BadLine::Option(option.into()));
    }
    match entry.public_key().key_data() {
        KeyData::Rsa(key) if key.key_size() < FEWEST_RSA_BITS => Err(BadLine::Weak),
        KeyData::Rsa(_) | KeyData::Ed25519(_) => Ok(entry.public_key().clone()),
        _ => Err(BadLine::NoKey),
    }
}

#[cfg(test)]
mod tests {
    use russh::keys::ssh_key::private::Ed25519Keypair;

    use super::*;

    #[test]
    fn a_line_counts_only_if_all_that_it_says_is_enforced() {
        let key = PublicKey::from(Ed25519Keypair::from_seed(&[7; 32]).public);
        let text = key.to_openssh().unwrap();
        for (line, is_accepted) in [
            ("KEY", true),
            ("  KEY\tada at home\r", true),
            ("no-port-forwarding,no-X11-forwarding KEY", true),
            ("no-user-rc KEY ada", true),
            ("# KEY", false),
            ("restrict KEY", false),
            ("cert-authority KEY ada", false),
            ("no-user-rc,from=\"10.0.0.1\" KEY ada", false),
            ("command=\"echo a b\" KEY", false),
            ("command=\"KEY\"", false),
            ("ssh-ed25519 AAAA", false),
        ] {
            let keys = AuthorizedKeys::parse(&format!("rubbish\n{}\n", line.replace("KEY", &text)));
            assert_eq!(keys.find(&key).is_some(), is_accepted, "{line}");
        }
    }
}
