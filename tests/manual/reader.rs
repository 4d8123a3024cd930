//! Somebody who does what a page's blocks say, from top to bottom.

use std::fs;
use std::path::Path;

use crate::bash::Bash;
use crate::network::Ports;
use crate::page::Block;
use crate::pty::Pty;
use crate::transcript::{exchanges, split_prompt};

/// Blocks in these languages are there to be read, unless they are marked.
const QUOTED: [&str; 8] = ["asm", "c", "json", "lua", "python", "rust", "text", "toml"];

pub struct Reader {
    pub bash: Bash,
    ports: Ports,
    shell: Option<Pty>,
}

/// The commands of a `sh` block. A line that is indented, or closes a function, goes with the last.
pub fn commands(block: &str) -> Vec<String> {
    let mut all: Vec<String> = Vec::new();
    for line in block.lines() {
        match all.last_mut() {
            Some(last) if line.starts_with([' ', '}']) => last.extend(["\n", line]),
            _ => all.push(line.into()),
        }
    }
    all
}

impl Reader {
    pub fn new() -> Reader {
        Reader { bash: Bash::new(), ports: Ports::new(), shell: None }
    }

    pub fn follow(&mut self, block: &Block, is_run: impl Fn(&str) -> bool) {
        let Block { language, marker, text } = block;
        match (language.as_str(), marker) {
            (_, Some(marker)) if marker.starts_with("iron shell") => {
                self.shell = Some(self.on_terminal(marker));
                self.converse(text);
            }
            (_, Some(marker)) if marker == "continued" => self.converse(text),
            ("diff", Some(file)) => self.edit(file, text),
            (_, Some(file)) => fs::write(self.bash.folder().join(file), text).unwrap(),
            ("sh", None) => {
                commands(text).iter().filter(|it| is_run(it)).for_each(|it| self.run(it))
            }
            ("console", None) => {
                for exchange in exchanges(text) {
                    exchange.check(|typed| self.bash.run(&self.ports.put_in(typed)).printed);
                }
            }
            (language, None) => {
                let is_typed = |line| split_prompt(line).is_some() || line.starts_with("iron ");
                let is_quoted = QUOTED.contains(&language) && !text.lines().any(is_typed);
                assert!(is_quoted, "nothing would run this `{language}` block:\n{text}");
            }
        }
    }

    fn run(&mut self, command: &str) {
        if command.starts_with("iron debug") || command.contains(" --debug ") {
            let mut workbench = self.on_terminal(command);
            assert_eq!(workbench.wait_for("Registers").send("q").finish(), 0, "{command}");
        } else {
            self.bash.must(&self.ports.put_in(command));
        }
    }

    fn edit(&mut self, file: &str, diff: &str) {
        let without = |sign| -> String {
            diff.split_inclusive('\n')
                .filter(|it| !it.starts_with(sign))
                .map(|it| &it[1..])
                .collect()
        };
        let (path, old, new) = (self.bash.folder().join(file), without('+'), without('-'));
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(text.matches(&old).count(), 1, "{file} must have this once:\n{old}");
        fs::write(path, text.replace(&old, &new)).unwrap();
    }

    fn converse(&mut self, session: &str) {
        let shell = self.shell.as_mut().expect("a session has begun");
        for exchange in exchanges(session) {
            exchange.check(|typed| {
                let before = next_prompt(shell, 0);
                assert_eq!(before.last().unwrap().trim_end(), exchange.prompt, "before `{typed}`");
                let after = next_prompt(shell.send(typed).send("\r"), before.len());
                after[before.len()..after.len() - 1].join("\n")
            });
        }
    }

    fn on_terminal(&mut self, command: &str) -> Pty {
        let arguments = command.split(" #").next().unwrap().strip_prefix("iron ").unwrap();
        Pty::spawn(
            Path::new(env!("CARGO_BIN_EXE_iron")),
            arguments,
            &self.bash.folder(),
            (160, 600),
        )
    }
}

/// The lines on the screen, once there are more than `old` and the last is a bare prompt.
fn next_prompt(shell: &mut Pty, old: usize) -> Vec<String> {
    let is_ready = |screen: &str| {
        let last = screen.lines().skip(old).last().and_then(split_prompt);
        last.is_some_and(|(_, typed)| typed.is_empty())
    };
    shell.wait_until("a prompt", is_ready).screen().contents().lines().map(Into::into).collect()
}
