//! Breakpoints and watchpoints.

use smalliron_debugger::{StopperKind, Watched};

use crate::phrases;
use crate::shell::{Done, Mistake, Shell};

const NONE: &str = "there are no breakpoints or watchpoints";

pub fn add_breakpoint(shell: &mut Shell, text: &str) -> Done {
    let (place, condition) = phrases::condition(text);
    let place = shell.place(place)?;
    add(shell, StopperKind::Breakpoint(place), condition)
}

pub fn add_watchpoint(shell: &mut Shell, text: &str) -> Done {
    let (watched, condition) = phrases::condition(text);
    add(shell, StopperKind::Watchpoint(Watched::parse(watched, shell.session.vm())?), condition)
}

fn add(shell: &mut Shell, kind: StopperKind, condition: Option<&str>) -> Done {
    let added = shell.session.add_stopper(kind, condition)?.to_string();
    shell.say(added)
}

pub fn list(shell: &mut Shell, _: &str) -> Done {
    shell.list(shell.session.stoppers().iter().map(ToString::to_string).collect(), NONE)
}

pub fn delete(shell: &mut Shell, number: &str) -> Done {
    let ids = match number {
        "" => shell.session.stoppers().iter().map(|stopper| stopper.id).collect(),
        _ => vec![number.parse().map_err(|_| Mistake::Arguments)?],
    };
    let remove = |id| Ok(format!("deleted {}", shell.session.remove_stopper(id)?));
    let deleted = ids.into_iter().map(remove).collect::<Result<_, Mistake>>()?;
    shell.list(deleted, NONE)
}
