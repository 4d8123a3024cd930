//! Typing a compiled language in place of assembly.

use smalliron_vm::assembler::Language;
use smalliron_vm::{LANGUAGES, machine_named};

use crate::shell::port::LONGEST_LINE;
use crate::shell::{Done, Mistake, Shell};

const ASSEMBLY: &str = "asm";

fn typeable() -> impl Iterator<Item = &'static dyn Language> {
    LANGUAGES.iter().copied().filter(|language| language.dialogue().is_some())
}

/// What `!language` takes.
pub fn names() -> impl Iterator<Item = &'static str> {
    [ASSEMBLY].into_iter().chain(typeable().map(|language| language.name()))
}

pub fn choose(shell: &mut Shell, name: &str) -> Done {
    if name.is_empty() {
        let current = shell.session.typed_language().map_or(ASSEMBLY, |it| it.name());
        let mark = |name| if name == current { " (in use)" } else { "" };
        return names().try_for_each(|name| shell.say(format!("{name}{}", mark(name))));
    }
    if name.eq_ignore_ascii_case(ASSEMBLY) {
        return Ok(shell.session.set_typed_language(None)?);
    }
    let language = typeable().find(|it| it.name().eq_ignore_ascii_case(name));
    let language = language.ok_or_else(|| Mistake::NoSuchLanguage(name.into()))?;
    if !shell.session.suits(language) {
        shell.empty(machine_named(language.machine())?)?;
        shell.announce()?;
    }
    Ok(shell.session.set_typed_language(Some(language))?)
}

impl Shell<'_> {
    /// Runs the statement that begins with this line, after asking for the rest of it.
    pub(in crate::shell) fn run_statement(&mut self, first_line: &str) -> Done {
        let mut text = format!("{first_line}\n");
        // As wide as the first, so that the lines stand under one another.
        let prompt = format!("{:>1$}", "... ", self.prompt().len());
        while self.session.needs_more(&text) {
            match self.read_line(&prompt)? {
                Some(line) if text.len() + line.len() > LONGEST_LINE => {
                    return Err(Mistake::StatementTooLong);
                }
                Some(line) => {
                    self.remember(&line);
                    text.extend([&line, "\n"]);
                }
                None if self.is_over => break,
                None => return Ok(()),
            }
        }
        self.undo_unfinished_statement()?;
        self.session.begin_statement(&text)?;
        self.finish_typed()
    }

    pub(super) fn undo_unfinished_statement(&mut self) -> Done {
        if self.session.undo_unfinished_statement() {
            self.say("the statement that had not finished has been undone")?;
        }
        Ok(())
    }
}
