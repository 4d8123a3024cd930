//! Commands with their output, as a page shows them.

use std::thread;
use std::time::{Duration, Instant};

/// These only look, at what a node does in its own time, so a reader would ask again.
const ASKED_AGAIN: [&str; 2] = ["!apps", "!logs"];
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Exchange {
    pub prompt: String,
    pub typed: String,
    pub shown: String,
}

/// A line's prompt, and what was typed after it.
pub fn split_prompt(line: &str) -> Option<(&str, &str)> {
    let end = line.len() - line.trim_start().len() + line.split_whitespace().next()?.len();
    let (prompt, typed) = line.split_at(end);
    let is_name = |it: &str| !it.is_empty() && it.chars().all(|it| it.is_ascii_alphanumeric());
    let is_prompt =
        ["$", "       ..."].contains(&prompt) || prompt.strip_suffix('>').is_some_and(is_name);
    is_prompt.then(|| (prompt, typed.strip_prefix(' ').unwrap_or(typed)))
}

pub fn exchanges(block: &str) -> Vec<Exchange> {
    let mut all = Vec::new();
    for line in block.lines() {
        match split_prompt(line) {
            Some((prompt, typed)) => {
                all.push(Exchange { prompt: prompt.into(), typed: typed.into(), shown: "".into() });
            }
            None => all.last_mut().expect("a prompt comes first").shown.extend([line, "\n"]),
        }
    }
    all
}

impl Exchange {
    /// `enter` types the command, and gives what it printed.
    pub fn check(&self, mut enter: impl FnMut(&str) -> String) {
        let (Exchange { typed, shown, .. }, start) = (self, Instant::now());
        let may_settle = ASKED_AGAIN.iter().any(|command| typed.contains(command));
        loop {
            let printed = enter(typed);
            if fits(shown, &printed) {
                return;
            }
            let is_worth_waiting = may_settle && start.elapsed() < PATIENCE;
            assert!(is_worth_waiting, "`{typed}` printed:\n{printed}\nThe page shows:\n{shown}");
            thread::sleep(Duration::from_millis(500));
        }
    }
}

/// Spaces at the ends of lines do not count, and `…` stands for any text.
fn fits(shown: &str, printed: &str) -> bool {
    let tidy = |text: &str| text.lines().flat_map(|it| [it.trim_end(), "\n"]).collect::<String>();
    let (shown, printed) = (tidy(shown), tidy(printed));
    let Some((first, others)) = shown.split_once('…') else { return shown == printed };
    let (middle, last) = others.rsplit_once('…').unwrap_or(("", others));
    let between = printed.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let find =
        |rest| middle.split('…').try_fold(rest, |rest: &str, it| Some(rest.split_once(it)?.1));
    between.and_then(find).is_some()
}

#[test]
fn only_what_is_left_out_may_differ() {
    for shown in ["one\ntwo\nthree\n", "one\n…\n", "…\nt…o\n…\n", "o…e\n"] {
        assert!(fits(shown, "one  \ntwo\nthree"), "{shown}");
    }
    for shown in
        ["", "one\ntwo\n", "two\n…\n", "…\ntwo\n", "…three…two…\n", "one\ntwo…two\nthree\n"]
    {
        assert!(!fits(shown, "one  \ntwo\nthree"), "{shown}");
    }
}
