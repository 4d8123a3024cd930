//! Moving through the run, and saying where that has led.

use std::time::Duration;

use smalliron_debugger::{Error, Motion, Outcome, StopperKind, Stride, Watched, show_register};
use smalliron_vm::RegisterValue;
use smalliron_vm::core::RegisterKind;

use crate::shell::port::{Line, Question};
use crate::shell::table::Command;
use crate::shell::{Done, Mistake, Shell, table};
use crate::state::hex;

/// How long the program runs before its output is shown and a pause is looked for.
const SLICE: Duration = Duration::from_millis(20);
/// A stop at a watchpoint shows the bytes, if they are no more than this.
const MOST_BYTES_SHOWN: u64 = 16;

pub fn step(shell: &mut Shell, count: &str) -> Done {
    shell.go(Motion::Step(shell.number_or(1, count)?))
}

pub fn next(shell: &mut Shell, count: &str) -> Done {
    let by_statement = shell.session.has_statements();
    shell.repeat(if by_statement { Motion::Statement(Stride::Over) } else { Motion::Over }, count)
}

pub fn line(shell: &mut Shell, count: &str) -> Done {
    shell.repeat(Motion::Statement(Stride::Into), count)
}

pub fn back_line(shell: &mut Shell, count: &str) -> Done {
    shell.repeat(Motion::Statement(Stride::Back), count)
}

pub fn previous(shell: &mut Shell, count: &str) -> Done {
    shell.repeat(Motion::Statement(Stride::BackOver), count)
}

pub fn finish(shell: &mut Shell, _: &str) -> Done {
    shell.go(Motion::Out)
}

pub fn go_on(shell: &mut Shell, _: &str) -> Done {
    shell.go(Motion::Continue)
}

pub fn until(shell: &mut Shell, place: &str) -> Done {
    let place = shell.place(place)?;
    shell.go(Motion::RunTo(place))
}

pub fn back(shell: &mut Shell, count: &str) -> Done {
    shell.go(Motion::Back(shell.number_or(1, count)?))
}

pub fn reverse(shell: &mut Shell, _: &str) -> Done {
    shell.go(Motion::ReverseContinue)
}

pub fn goto(shell: &mut Shell, step: &str) -> Done {
    let step = if step == "end" { shell.session.furthest_step() } else { shell.number(step)? };
    shell.go(Motion::Goto(step))
}

pub fn who(shell: &mut Shell, watched: &str) -> Done {
    shell.go(Motion::LastWrite(Watched::parse(watched, shell.session.vm())?))
}

pub fn position(shell: &mut Shell, _: &str) -> Done {
    let end = shell.session.end().cloned();
    shell.report(&end.map_or(Outcome::Arrived, Outcome::Ended))
}

impl Shell<'_> {
    pub(super) fn go(&mut self, motion: Motion) -> Done {
        let outcome = self.travel(motion)?;
        self.report(&outcome)
    }

    /// Does a motion `count` times, unless something stops it sooner.
    fn repeat(&mut self, motion: Motion, count: &str) -> Done {
        for done in 0..self.number_or(1, count)? {
            let is_paused = done > 0 && self.port.wants_pause();
            let outcome = if is_paused { Outcome::Paused } else { self.travel(motion.clone())? };
            if outcome != Outcome::Arrived {
                return self.report(&outcome);
            }
        }
        self.say_position()
    }

    fn travel(&mut self, motion: Motion) -> Result<Outcome, Mistake> {
        self.session.begin(motion)?;
        let outcome = self.drive()?;
        // A motion that lacks input ends here, so that what follows in a script counts from here.
        self.session.pause();
        Ok(outcome)
    }

    pub(in crate::shell) fn run_assembly(&mut self, line: &str) -> Done {
        self.undo_unfinished_statement()?;
        let before = self.session.vm().registers();
        self.session.begin_line(line).map_err(|error| self.blame(line, error))?;
        self.finish_typed()?;
        let is_news = |(old, new): &(RegisterValue, RegisterValue)| {
            old != new && new.kind != RegisterKind::Pc && self.port.is_interactive()
        };
        let changed = before.into_iter().zip(self.session.vm().registers()).filter(is_news);
        let changes: Vec<_> =
            changed.map(|(_, it)| format!("{} = {}", it.name, show_register(it))).collect();
        if changes.is_empty() { Ok(()) } else { self.say(changes.join(", ")) }
    }

    /// A line that does not assemble may be a command that lacks its `!`.
    fn blame(&self, line: &str, error: Error) -> Mistake {
        let word = line.split([' ', '\t', '(']).next().unwrap_or(line);
        let mnemonics = self.session.program().machine().mnemonics();
        let is_mnemonic = mnemonics.iter().any(|it| it.eq_ignore_ascii_case(word));
        let is_meant = |it: &&Command| it.name() == word || it.short == Some(line);
        let meant = table::all().find(is_meant).map(Command::name).or_else(|| table::renamed(line));
        match meant.filter(|_| !is_mnemonic) {
            Some(name) => Mistake::MissingMark(name),
            None => error.into(),
        }
    }

    /// Runs what is left of a typed line. One that lacks input stays under way.
    pub(super) fn finish_typed(&mut self) -> Done {
        match self.drive()? {
            Outcome::Arrived => Ok(()),
            outcome => self.report(&outcome),
        }
    }

    /// Advances the motion until it ends, the user pauses it, or a script must supply input.
    fn drive(&mut self) -> Result<Outcome, Mistake> {
        loop {
            let mut outcome = self.session.advance(SLICE);
            self.show_output()?;
            self.hear_neighbours()?;
            if outcome == Some(Outcome::NeedsInput) {
                outcome = self.wait_for_neighbours()?;
            }
            let can_ask = self.port.is_interactive() && !self.session.is_waiting_for_post();
            let goes_on = match outcome {
                Some(Outcome::NeedsInput) if can_ask => self.ask_for_input()?,
                Some(outcome) => return Ok(outcome),
                None => !self.port.wants_pause(),
            };
            if !goes_on {
                self.session.pause();
                // The terminal has echoed the Ctrl-C.
                self.mid_line |= outcome.is_none() && self.port.is_interactive();
                return Ok(Outcome::Paused);
            }
        }
    }

    /// Gives the program the next typed line. Returns false if the user would rather pause.
    fn ask_for_input(&mut self) -> Result<bool, Mistake> {
        // Without a prompt of some kind, the program would seem to hang.
        if !self.mid_line {
            self.print(b"input> ")?;
        }
        let line = self.port.read(Question::Input).map_err(Mistake::Port)?;
        self.mid_line = false;
        match line {
            Line::Text(text) => self.session.feed(&[&text[..], b"\n"].concat()),
            Line::TooLong => self.port.complain(&Mistake::LineTooLong.render(false)),
            Line::End => self.session.close_input(),
            Line::Interrupted => return Ok(false),
        }
        Ok(true)
    }

    fn report(&mut self, outcome: &Outcome) -> Done {
        if let Some(reason) = self.session.explain(outcome) {
            let detail = match outcome {
                Outcome::NeedsInput if self.session.is_waiting_for_post() => {
                    self.neighbours.id().map(|id| format!("send it one with !send {id} TEXT"))
                }
                Outcome::NeedsInput => Some("give it some with !input TEXT, or !eof".into()),
                Outcome::Stopper(id) => self.watched_value(*id).map(|it| format!("it holds {it}")),
                _ => None,
            };
            self.say(detail.into_iter().fold(reason, |reason, it| format!("{reason}; {it}")))?;
        }
        self.say_position()
    }

    fn watched_value(&self, id: u32) -> Option<String> {
        let (vm, stoppers) = (self.session.vm(), self.session.stoppers());
        match &stoppers.iter().find(|stopper| stopper.id == id)?.kind {
            StopperKind::Watchpoint(Watched::Register(name)) => {
                vm.registers().into_iter().find(|it| it.name == name).map(show_register)
            }
            StopperKind::Watchpoint(Watched::Memory(range)) => {
                let length = Some(range.end - range.start).filter(|&it| it <= MOST_BYTES_SHOWN)?;
                Some(hex(&vm.memory().read(range.start, length).ok()?))
            }
            StopperKind::Watchpoint(Watched::Variable(variable)) => variable.show(vm),
            StopperKind::Watchpoint(Watched::Value(value)) => value.show(vm),
            StopperKind::Breakpoint(_) => None,
        }
    }

    /// Says the step, and the statement or else the instruction that the machine stands at, with
    /// its chain of use.
    pub(super) fn say_position(&mut self) -> Done {
        let vm = self.session.vm();
        let statement = vm.source_of(vm.here()).map(|it| it.text().lines().take(1).collect());
        let code = statement.or_else(|| Some(vm.inspect().disassemble(vm.here())?.0));
        let code = code.map(|code| format!(": {code}")).unwrap_or_default();
        let uses = vm.describe_uses(vm.here());
        self.say(format!("step {}, {}{code}", vm.steps(), vm.describe(vm.here())))?;
        uses.iter().try_for_each(|row| self.say(format!("  {row}")))
    }
}
