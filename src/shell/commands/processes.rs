//! The node's processes.

use smalliron_node::{Error, Listing, ProcessRow, Survey};
use smalliron_vm::core::ProcessId;

use crate::shell::launch::Launch;
use crate::shell::{Done, Mistake, NODE, Shell, arguments};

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
    let survey = shell
        .setup
        .node
        .list_processes(wants_all, if wants_all { usize::MAX } else { MOST_LISTED })?;
    let Listing { rows, unlisted } = shell.take_findings(survey);
    let row = |it: ProcessRow| {
        [
            it.id.to_string(),
            it.node,
            it.status,
            it.name.unwrap_or("-".into()),
            it.steps.to_string(),
            format!("{}K", it.memory.div_ceil(1024)),
            it.letters.to_string(),
            it.program,
        ]
    };
    let heads = ["ID", NODE, "STATUS", "NAME", "STEPS", "MEMORY", "MAIL", "PROGRAM"];
    let rows = rows.into_iter().map(row).collect();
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
    let node = shell.setup.node.clone();
    let log = match name.parse().map_err(|_| node.application_log(name)) {
        Ok(id) => node.log(id)?,
        Err(Ok(survey)) => shell.take_findings(survey),
        Err(Err(Error::NoApplication(_))) => node.log(node.find(name)?)?,
        Err(Err(error)) => return Err(error.into()),
    };
    String::from_utf8_lossy(&log).lines().try_for_each(|line| shell.say(line))
}

pub fn send(shell: &mut Shell, words: &str) -> Done {
    let (process, text) = arguments::first_word(words);
    let text = crate::phrases::quoted_text(text)?.unwrap_or_else(|| text.into());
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
    fn take_findings<T>(&mut self, survey: Survey<T>) -> T {
        for node in survey.silent {
            self.port.complain(&format!("warning: {}", Error::Silent(node)));
        }
        survey.found
    }

    fn process(&self, word: &str) -> Result<ProcessId, Mistake> {
        Ok(word.parse().or_else(|_| self.setup.node.find(word))?)
    }
}
