//! The line shell. A [`Shell`] interprets lines, and reaches its user only through a [`Port`].

mod arguments;
mod commands;
pub mod completion;
mod console;
mod editor;
mod launch;
mod mistake;
mod neighbours;
mod open_line;
mod port;
mod setup;
mod table;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use smalliron_debugger::Session;
use smalliron_node::Node;
use smalliron_vm::source::characters::printable;
use smalliron_vm::{Engine, Reach, Stop};

pub use self::console::Console;
use self::mistake::Mistake;
use self::neighbours::Neighbours;
pub use self::open_line::OpenLine;
pub use self::port::{LONGEST_LINE, Line, Port, Question};
pub use self::setup::Setup;
use crate::failure::{Exit, Failure};

/// How many lines `!history` goes back.
pub const KEPT_LINES: usize = 1000;
/// A wider cell does not push the other rows' columns aside.
const WIDEST_COLUMN: usize = 30;

/// The head of a column that is shown only in a cluster.
const NODE: &str = "NODE";

/// What a command comes to.
type Done = Result<(), Mistake>;

pub struct Shell<'a> {
    port: &'a mut dyn Port,
    setup: Setup,
    session: Session,
    neighbours: Neighbours,
    /// Where the session's program or recording was read from.
    file: Option<PathBuf>,
    history: VecDeque<String>,
    /// The rest of a command of several lines, which comes before what the port has.
    queued: VecDeque<String>,
    /// Whether the program has printed something that it has not ended with a line end.
    mid_line: bool,
    is_over: bool,
}

/// Gives a remote user a shell, or obeys their one command. They reach only the files in `folder`.
pub fn serve(
    port: &mut dyn Port,
    node: Node,
    folder: Option<&Path>,
    command: Option<&str>,
) -> Exit {
    let start = || -> Result<_, Failure> {
        let (options, reach) = (Vec::new(), Reach::of_folder(folder)?);
        let setup =
            Setup { machine: None, options, engine: Engine::Auto, input: None, node, reach };
        Ok((setup.first_session(None)?, setup))
    };
    let mut shell = match start() {
        Ok((session, setup)) => Shell::new(port, setup, session, None),
        Err(failure) => {
            port.complain(&failure.render(false));
            return Exit::Refused;
        }
    };
    match command {
        Some(command) => shell.run_one(command),
        None => shell.run().map_or(Exit::Refused, |()| Exit::Success),
    }
}

impl<'a> Shell<'a> {
    pub fn new(
        port: &'a mut dyn Port,
        setup: Setup,
        mut session: Session,
        file: Option<PathBuf>,
    ) -> Shell<'a> {
        let neighbours = setup.prepare(&mut session);
        let (history, queued, mid_line, is_over) = Default::default();
        Shell { port, setup, session, neighbours, file, history, queued, mid_line, is_over }
    }

    /// Obeys lines until `!quit` or their end. Fails only if the port does.
    pub fn run(&mut self) -> Result<(), Failure> {
        let mut done = self.greet();
        loop {
            match done {
                Ok(()) => {}
                Err(Mistake::Port(failure)) => return Err(failure),
                Err(mistake) => self.port.complain(&mistake.render(self.port.has_colour())),
            }
            if self.is_over {
                return Ok(());
            }
            let line = self.read_line(&self.prompt());
            done = line.and_then(|line| self.obey(&line.unwrap_or_default()));
        }
    }

    /// Obeys the lines of one command, up to the first that is refused.
    fn run_one(&mut self, command: &str) -> Exit {
        self.queued = command.lines().map(Into::into).collect();
        let mut done = Ok(());
        while let Some(line) = self.queued.pop_front().filter(|_| done.is_ok() && !self.is_over) {
            done = self.obey(&line);
        }
        match done {
            Ok(()) if matches!(self.session.end(), Some(Stop::Faulted(_))) => Exit::Faulted,
            Ok(()) => Exit::Success,
            Err(mistake) => {
                self.port.complain(&mistake.render(self.port.has_colour()));
                Exit::Refused
            }
        }
    }

    fn greet(&mut self) -> Done {
        self.warn();
        if !self.port.is_interactive() {
            return Ok(());
        }
        self.say(concat!("Small Iron ", env!("CARGO_PKG_VERSION")))?;
        self.say("Type a line of assembly to run it, !help for the commands, or !quit.")?;
        self.announce()
    }

    /// It names what a line that is no command is taken for.
    fn prompt(&self) -> String {
        let machine = self.session.program().machine().about().name;
        format!("{}> ", self.session.typed_language().map_or(machine, |it| it.name()))
    }

    /// The user's next line, unless they interrupt it or have no more.
    fn read_line(&mut self, prompt: &str) -> Result<Option<String>, Mistake> {
        self.hear_neighbours()?;
        if let Some(line) = self.queued.pop_front() {
            return Ok(Some(line));
        }
        if self.port.is_interactive() {
            self.end_line()?;
        }
        let question = Question::Command { prompt, session: &self.session };
        match self.port.read(question).map_err(Mistake::Port)? {
            Line::Text(bytes) => {
                let text = String::from_utf8(bytes).map_err(|_| Mistake::NotUtf8)?;
                return Ok(Some(text.trim_start_matches('\u{FEFF}').into()));
            }
            Line::TooLong => return Err(Mistake::LineTooLong),
            Line::Interrupted => {}
            Line::End => self.is_over = true,
        }
        Ok(None)
    }

    fn remember(&mut self, line: &str) {
        if self.history.len() == KEPT_LINES {
            self.history.pop_front();
        }
        self.history.push_back(line.into());
    }

    fn obey(&mut self, untrimmed: &str) -> Done {
        let line = untrimmed.trim();
        if line.is_empty() {
            return Ok(());
        }
        self.remember(line);
        let command = match (line.strip_prefix('!'), self.session.typed_language()) {
            (Some(command), _) => command,
            (None, Some(_)) => return self.run_statement(untrimmed),
            (None, None) => return self.run_assembly(line),
        };
        let (name, arguments) = arguments::first_word(command);
        table::find(name)?.run(self, arguments)
    }

    /// Passes on the program's output.
    fn print(&mut self, output: &[u8]) -> Done {
        let Some(&last) = output.last() else { return Ok(()) };
        self.mid_line = last != b'\n';
        self.port.print(output).map_err(Mistake::Port)
    }

    fn end_line(&mut self) -> Done {
        if self.mid_line { self.print(b"\n") } else { Ok(()) }
    }

    /// Prints a result on a line of its own. What it quotes from a file cannot steer a terminal.
    fn say(&mut self, line: impl AsRef<str>) -> Done {
        self.end_line()?;
        self.print(format!("{}\n", printable(line.as_ref()).trim_end()).as_bytes())
    }

    /// Says rows in columns, or `if_none`.
    fn tabulate<const N: usize>(
        &mut self,
        heads: [&str; N],
        mut rows: Vec<[String; N]>,
        if_none: &str,
    ) -> Done {
        if !rows.is_empty() {
            rows.insert(0, heads.map(Into::into));
        }
        let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths: [_; N] =
            std::array::from_fn(|column| widest(column).unwrap_or(0).min(WIDEST_COLUMN));
        let is_in_cluster = self.setup.node.is_in_cluster();
        let line = |row: &[String; N]| {
            let columns = (0..N).filter(|&column| heads[column] != NODE || is_in_cluster);
            columns.map(|column| format!("{:1$}  ", row[column], widths[column])).collect()
        };
        self.list(rows.iter().map(line).collect(), if_none)
    }

    /// Says each line, or `if_none`, so that no question goes unanswered.
    fn list(&mut self, lines: Vec<String>, if_none: &str) -> Done {
        if lines.is_empty() {
            return self.say(if_none);
        }
        lines.iter().try_for_each(|line| self.say(line))
    }
}
