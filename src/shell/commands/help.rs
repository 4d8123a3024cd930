//! The shell about itself.

use crate::shell::table::{self, Command, GROUPS};
use crate::shell::{Done, Shell};

/// The words in the commands' usage that need explaining.
const TERMS: [(&str, &str); 8] = [
    ("WHERE", "is a label, an address, FILE:LINE or :LINE."),
    ("WHAT", "is a variable, a register, ADDR or ADDR:LEN."),
    ("EXPR", "has numbers, variables, registers, labels, steps, byte[ADDR] and C's operators."),
    (
        "TARGET",
        "is a variable, a register, pc, byte[ADDR], word[ADDR], dword[ADDR] or qword[ADDR].",
    ),
    ("ADDR", "is an expression, such as buffer+4."),
    ("AREA", "is a name from !areas."),
    ("PROCESS", "is a number, a registered name or an application's."),
    (
        "FLAGS",
        "are --machine, --language, the machine's own, and for !deploy --restart always|on-failure|never, --max-restarts N and --replicas N.",
    ),
];

pub fn help(shell: &mut Shell, name: &str) -> Done {
    if !name.is_empty() {
        let command = table::find(name.trim_start_matches('!'))?;
        shell.say(row(command, 0))?;
        return explain_terms(shell, |term| command.usage.contains(term));
    }
    shell.say("A line that starts with ! is a command. Any other is code, and runs at once.")?;
    let width = table::all().map(|command| command.usage.len()).max().unwrap_or(0);
    for (title, commands) in GROUPS {
        shell.say("")?;
        shell.say(format!("{title}:"))?;
        commands.iter().try_for_each(|command| shell.say(format!("  {}", row(command, width))))?;
    }
    shell.say("")?;
    explain_terms(shell, |_| true)?;
    shell.say("Ctrl-C pauses a running program.")
}

fn row(command: &Command, width: usize) -> String {
    let short = command.short.map(|short| format!(" (!{short})")).unwrap_or_default();
    format!("!{:width$}  {}{short}", command.usage, command.summary)
}

fn explain_terms(shell: &mut Shell, is_wanted: impl Fn(&str) -> bool) -> Done {
    let mut wanted = TERMS.iter().filter(|(term, _)| is_wanted(term));
    wanted.try_for_each(|(term, meaning)| shell.say(format!("{term} {meaning}")))
}

pub fn history(shell: &mut Shell, _: &str) -> Done {
    shell.history.clone().iter().try_for_each(|line| shell.say(line))
}
