//! The node's processes.

use smalliron_node::{ProcessInfo, Status};
use smalliron_vm::core::ProcessId;

use crate::shell::launch::Launch;
use crate::shell::{Done, Mistake, Shell, arguments};

/// `!ps` shows no more processes than this, unless it is asked for all.
const MOST_LISTED: usize = 100;

pub fn spawn(shell: &mut Shell, words: &str) -> Done {
    let launch = Launch::parse(words, &[])?;
    let program = shell.build(&launch, "uploaded")?;
    let id = shell.setup.node.spawn(&program)?;
    shell.say(format!("process {id}"))
}

pub fn list(shell: &mut Shell, flag: &str) -> Done {
    let wants_all = arguments::flag(flag, "--all")?;
    let mut processes = shell.setup.node.processes();
    processes.retain(|it| wants_all || !matches!(it.status, Status::Ended(_)));
    let unlisted = if wants_all { 0 } else { processes.len().saturating_sub(MOST_LISTED) };
    let row = |it: &ProcessInfo| {
        let name = it.name.as_ref().or(it.application.as_ref()).map_or("-", |name| name);
        [
            it.id.to_string(),
            it.status.to_string(),
            name.into(),
            it.steps.to_string(),
            format!("{}K", it.memory.div_ceil(1024)),
            it.letters.to_string(),
            it.program.name().into(),
        ]
    };
    let heads = ["ID", "STATUS", "NAME", "STEPS", "MEMORY", "MAIL", "PROGRAM"];
    let rows = processes[..processes.len() - unlisted].iter().map(row).collect();
    shell.tabulate(heads, rows, "no process is alive; !ps --all lists those that have ended")?;
    if unlisted > 0 {
        shell.say(format!("and {unlisted} more, which !ps --all lists"))?;
    }
    Ok(())
}

pub fn kill(shell: &mut Shell, process: &str) -> Done {
    let id = shell.process(process)?;
    shell.setup.node.kill(id)?;
    shell.say(format!("killed process {id}"))
}

pub fn logs(shell: &mut Shell, name: &str) -> Done {
    let log = match shell.setup.node.application_log(name) {
        Ok(log) => log,
        Err(_) => shell.setup.node.log(shell.process(name)?)?,
    };
    String::from_utf8_lossy(&log).lines().try_for_each(|line| shell.say(line))
}

pub fn send(shell: &mut Shell, words: &str) -> Done {
    let (process, text) = arguments::first_word(words);
    let text = arguments::quoted_text(text)?.unwrap_or_else(|| text.into());
    Ok(shell.setup.node.send(shell.process(process)?, text.into())?)
}

pub fn attach(shell: &mut Shell, process: &str) -> Done {
    let id = shell.process(process)?;
    shell.attach(id)?;
    shell.say(format!("process {id} is paused here; !detach lets it go on"))?;
    shell.say_position()
}

pub fn detach(shell: &mut Shell, _: &str) -> Done {
    let id = shell.neighbours.attached().ok_or(Mistake::NotAttached)?;
    shell.empty(shell.session.program().machine())?;
    shell.say(format!("process {id} goes on"))
}

impl Shell<'_> {
    fn process(&self, word: &str) -> Result<ProcessId, Mistake> {
        Ok(word.parse().or_else(|_| self.setup.node.find(word))?)
    }
}
