//! The commands. Dispatch, help, completion and the manual all come from this table.

use smalliron_vm::source::closest;

use super::commands::{
    applications, changing, help, language, loading, looking, moving, processes, stopping,
};
use super::{Done, Mistake, Shell};

pub struct Command {
    /// Its name and then its arguments, the optional ones in brackets.
    pub usage: &'static str,
    /// A shorter name.
    pub short: Option<&'static str>,
    pub summary: &'static str,
    action: Action,
}

type Action = fn(&mut Shell, &str) -> Done;

const fn command(usage: &'static str, action: Action, summary: &'static str) -> Command {
    Command { usage, short: None, summary, action }
}

#[rustfmt::skip]
pub const GROUPS: &[(&str, &[Command])] = &[
    ("The session", &[
        command("load FILE", loading::load, "Open a source, binary or recording"),
        command("load_file [FILE]", loading::load_file, "Load and run; FILE may be the next line"),
        command("reload", loading::reload, "Build the file again, keeping breakpoints"),
        command("reset", loading::reset, "Start the run again, keeping breakpoints"),
        command("machine [NAME]", loading::machine, "Change to an empty machine, or list them"),
        command("language [LANGUAGE]", language::choose, "Type another language than asm, or list them"),
        command("clear_program", loading::clear_program, "Drop the program, keeping the registers"),
        command("save FILE", loading::save, "Save the run as a recording"),
        command("history", help::history, "List the lines typed so far"),
        command("help [COMMAND]", help::help, "List the commands, or explain one").or("h"),
        command("quit", loading::quit, "Leave the shell").or("q"),
    ]),
    ("Forwards", &[
        command("step [N]", moving::step, "Run one instruction, or N").or("s"),
        command("next [N]", moving::next, "Run a statement, or N, over any calls").or("n"),
        command("line [N]", moving::line, "Run a statement, or N, into calls"),
        command("finish", moving::finish, "Run until this call has returned"),
        command("continue", moving::go_on, "Run until something stops it").or("c"),
        command("until WHERE", moving::until, "Run to a place"),
    ]),
    ("Through time", &[
        command("back [N]", moving::back, "Go back one instruction, or N"),
        command("back-line [N]", moving::back_line, "Go back a statement, or N, into calls"),
        command("previous [N]", moving::previous, "Go back a statement, or N, over any calls"),
        command("reverse-continue", moving::reverse, "Go back to the previous stop").or("rc"),
        command("goto STEP|end", moving::goto, "Go to any step, or the furthest so far"),
        command("who WHAT", moving::who, "Go back to what last wrote this"),
    ]),
    ("Stopping", &[
        command("break WHERE [if EXPR]", stopping::add_breakpoint, "Stop at a place").or("b"),
        command("watch WHAT [if EXPR]", stopping::add_watchpoint, "Stop when this is written"),
        command("breakpoints", stopping::list, "List the breakpoints and watchpoints"),
        command("delete [N]", stopping::delete, "Remove number N, or all of them"),
    ]),
    ("Looking", &[
        command("where", moving::position, "Show the step and the next instruction"),
        command("registers", looking::registers, "Show every register").or("r"),
        command("print EXPR", looking::print, "Show a value").or("p"),
        command("variables", looking::variables, "Show the variables in scope").or("v"),
        command("memory [AREA:]ADDR [LEN]", looking::memory, "Show bytes in hex and ASCII").or("x"),
        command("areas", looking::areas, "List the areas of memory"),
        command("stack [N]", looking::stack, "Show the top of the stack"),
        command("backtrace", looking::backtrace, "List the unfinished calls").or("bt"),
        command("list [LINE|WHERE]", looking::source, "Show the source around a place").or("l"),
        command("disasm [WHERE [N]]", looking::disassembly, "Show instructions and their bytes"),
        command("symbols", looking::symbols, "List the labels and their addresses"),
        command("program", looking::program, "Show the bytes of the file and typed lines"),
        command("state [ADDR:LEN...]", looking::state, "Print the state as one line of JSON"),
    ]),
    ("Changing", &[
        command("set TARGET [=] EXPR", changing::set, "Set a register, variable or byte[ADDR]"),
        command("write [AREA:]ADDR BYTES", changing::write, "Write bytes, in hex or as \"text\""),
        command("patch WHERE CODE", changing::patch, "Replace an instruction, in assembly or hex"),
        command("clear_registers", changing::clear_registers, "Zero the general integer registers"),
        command("resume", changing::resume, "Move past a non-fatal error, and wait"),
    ]),
    ("Input, output and devices", &[
        command("input [TEXT]", changing::input, "Give the program a line, or exact \"text\""),
        command("eof", changing::end_input, "End the program's input"),
        command("output", looking::output, "Show the latest output up to this step"),
        command("screen", looking::screen, "Show the text screens"),
        command("screenshot FILE", looking::screenshot, "Save the screens as a PNG picture"),
        command("devices", looking::devices, "List the attached devices"),
        command("plug DEVICE", changing::plug, "Attach a device, named as after --device"),
        command("unplug DEVICE", changing::unplug, "Detach a device, by name or number"),
    ]),
    ("Processes", &[
        command("spawn FILE [FLAGS]", processes::spawn, "Start a process; - is the standard input"),
        command("ps [--all]", processes::list, "List the processes, or the ended ones too"),
        command("kill PROCESS", processes::kill, "End a process"),
        command("logs PROCESS", processes::logs, "Show its latest output"),
        command("send PROCESS TEXT", processes::send, "Send it a message, or a line of input"),
        command("attach PROCESS", processes::attach, "Pause it, and debug it here"),
        command("detach", processes::detach, "Let it go on"),
    ]),
    ("Applications", &[
        command("deploy NAME FILE [FLAGS]", applications::deploy, "Keep a program running, under a name"),
        command("undeploy NAME", applications::undeploy, "Stop it and forget it"),
        command("apps [--json]", applications::list, "List the applications"),
        command("nodes [--json]", applications::nodes, "List the live nodes"),
        command("cluster_members", applications::nodes, "The same"),
        command("drain [NODE]", applications::drain, "Move its replicas to the other nodes"),
        command("undrain [NODE]", applications::undrain, "Let it take replicas again"),
    ]),
];

const OTHER_NAMES: [(&str, &str); 5] = [
    ("exit", "quit"),
    ("locals", "variables"),
    ("restart", "reset"),
    ("run", "continue"),
    ("undo", "back"),
];

pub fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|(_, commands)| *commands)
}

/// The command with that name or short name, which comes without its `!`.
pub fn find(name: &str) -> Result<&'static Command, Mistake> {
    let lower = name.to_lowercase();
    all().find(|it| it.name() == lower || it.short == Some(&lower)).ok_or_else(|| {
        let names = || all().map(Command::name);
        let begun = || names().find(|it| !lower.is_empty() && it.starts_with(&lower));
        let near = renamed(&lower).or_else(|| closest(name, names())).or_else(begun);
        Mistake::NoSuchCommand { name: name.into(), near }
    })
}

/// The name here of what other tools call so.
pub fn renamed(name: &str) -> Option<&'static str> {
    OTHER_NAMES.iter().find(|(other, _)| *other == name).map(|(_, ours)| *ours)
}

impl Command {
    const fn or(self, short: &'static str) -> Command {
        Command { short: Some(short), ..self }
    }

    pub fn name(&self) -> &'static str {
        super::arguments::first_word(self.usage).0
    }

    pub fn parameters(&self) -> &'static str {
        super::arguments::first_word(self.usage).1
    }

    pub fn run(&self, shell: &mut Shell, arguments: &str) -> Done {
        let parameters = self.parameters();
        let all_optional = parameters.starts_with('[') && !parameters.starts_with("[AREA:]");
        let fits = all_optional || parameters.is_empty() == arguments.is_empty();
        match if fits { (self.action)(shell, arguments) } else { Err(Mistake::Arguments) } {
            Err(Mistake::Arguments) => Err(Mistake::Usage(format!("!{}", self.usage))),
            done => done,
        }
    }
}
