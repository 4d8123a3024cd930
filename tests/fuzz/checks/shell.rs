//! Shell lines: whatever is typed, the shell answers and asks for the next.

use std::sync::LazyLock;

use smalliron_debugger::Session;
use smalliron_node::{Node, Settings};
use smalliron_vm::{Engine, Program, Reach};

use super::guest::progress_of;
use super::programs::check_harmless;
use crate::failure::Failure;
use crate::input::Input;
use crate::shell::completion::Vocabulary;
use crate::shell::{Line, Port, Question, Setup, Shell};
use crate::targets::Progress;

/// The shell reaches no file, so an input names one of these to have it loaded.
pub const SHELL_PROGRAMS: [(&str, &str); 7] = [
    ("hanoi.iasm", include_str!("../../../examples/ironarc/hanoi.iasm")),
    ("guess.iasm", include_str!("../../../examples/ironarc/guess.iasm")),
    ("queens.iasm", include_str!("../../../examples/iridium/queens.iasm")),
    ("frame.asm", include_str!("../../../examples/b32/frame.asm")),
    ("hanoi.toy", include_str!("../../../examples/toy/hanoi.toy")),
    ("hello.cix", include_str!("../../../examples/cix/hello.cix")),
    ("shop.pd", include_str!("../../fixtures/shop.pd")),
];
const MOST_LINES: usize = 40;
/// How often the shell may ask before it is told to pause, so that endless programs end.
const PATIENCE: u32 = 3;

static PROGRAMS: LazyLock<[Program; SHELL_PROGRAMS.len()]> =
    LazyLock::new(|| SHELL_PROGRAMS.map(|(name, text)| Program::from_source(name, text).unwrap()));

pub fn shell(bytes: &[u8]) -> Progress {
    converse(bytes).progress
}

/// All that the shell prints for an input.
pub fn shell_output(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&converse(bytes).printed).into()
}

fn converse(bytes: &[u8]) -> Script<'_> {
    let input = Input::parse(bytes);
    let settings =
        Settings { threads: 1, process_memory: 16 << 20, most_processes: 16, ..Default::default() };
    let setup = Setup {
        machine: None,
        options: Vec::new(),
        engine: Engine::Interpreter,
        input: None,
        node: Node::start(settings).unwrap(),
        reach: Reach::Nowhere,
    };
    let session = match PROGRAMS.iter().find(|program| Some(program.name()) == input.file()) {
        Some(program) => Session::new(program.clone()).unwrap(),
        None => setup.first_session(None).unwrap(),
    };
    let mut script = Script {
        lines: input.body.split(|&byte| byte == b'\n').take(MOST_LINES).collect(),
        is_interactive: input.options.iter().any(|(name, _)| *name == "interactive"),
        patience: PATIENCE,
        printed: Vec::new(),
        progress: Progress::Refused,
    };
    Shell::new(&mut script, setup, session, None).run().expect("the port never fails");
    script
}

struct Script<'a> {
    lines: std::collections::VecDeque<&'a [u8]>,
    is_interactive: bool,
    patience: u32,
    printed: Vec<u8>,
    progress: Progress,
}

impl Port for Script<'_> {
    fn read(&mut self, question: Question) -> Result<Line, Failure> {
        let line = self.lines.pop_front();
        self.patience = PATIENCE;
        if let Question::Command { session, .. } = question {
            self.progress = self.progress.max(progress_of(session.vm()));
            if self.is_interactive {
                Vocabulary::of(session).complete(&String::from_utf8_lossy(line.unwrap_or(b"")));
            }
        }
        Ok(match line {
            Some(b"^C") => Line::Interrupted,
            Some(line) => Line::new(line.into()),
            None => Line::End,
        })
    }

    /// The lines up to an empty one.
    fn upload(&mut self) -> Result<Vec<u8>, Failure> {
        let lines = std::iter::from_fn(|| self.lines.pop_front().filter(|it| !it.is_empty()));
        Ok(lines.collect::<Vec<_>>().join(&b'\n'))
    }

    fn print(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.printed.extend(bytes);
        Ok(())
    }

    fn complain(&mut self, message: &str) {
        assert!(!message.is_empty(), "a complaint about nothing");
        check_harmless(message);
    }

    fn wants_pause(&mut self) -> bool {
        self.patience = self.patience.saturating_sub(1);
        self.patience == 0
    }

    fn is_interactive(&self) -> bool {
        self.is_interactive
    }

    fn has_colour(&self) -> bool {
        false
    }
}
