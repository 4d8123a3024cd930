//! Statements of a compiled language that the user types, to run at once.

use std::sync::Arc;

use smalliron_vm::assembler::{Dialogue, Language};
use smalliron_vm::includes_on_disk;
use smalliron_vm::source::SourceFile;

use crate::log::Moment;
use crate::{Edit, Error, Motion, Session, TypedLine};

/// A program that grows by a statement at a time.
pub(crate) struct Conversation {
    language: &'static dyn Language,
    compiler: Box<dyn Dialogue>,
    /// Whether lines are in its language just now, rather than assembly.
    is_active: bool,
    /// For each statement of the run: the step at which it began, and the address after its code.
    statements: Vec<(u64, u64)>,
}

impl Conversation {
    /// Forgets the statements that began after `step`.
    pub fn truncate(&mut self, step: u64) {
        self.statements.retain(|&(began, _)| began <= step);
    }

    pub fn restart(&mut self) {
        self.statements.clear();
    }

    /// Where the code of the latest statement ends. There is nothing to run beyond that.
    pub fn end(&self) -> Option<u64> {
        self.statements.last().map(|&(_, end)| end)
    }
}

impl Session {
    /// The language in which lines are typed, unless that is assembly.
    pub fn typed_language(&self) -> Option<&'static dyn Language> {
        self.typed.conversation.as_ref().filter(|it| it.is_active).map(|it| it.language)
    }

    /// Whether a language can be typed into this session, which takes its machine and no program.
    pub fn suits(&self, language: &dyn Language) -> bool {
        let other = self.typed.conversation.as_ref().map(|it| it.language.name());
        self.is_blank()
            && self.program().machine().about().name == language.machine()
            && other.is_none_or(|name| name == language.name())
    }

    /// Chooses the language of typed lines; `None` is assembly. Its names outlast a spell of that.
    pub fn set_typed_language(
        &mut self,
        language: Option<&'static dyn Language>,
    ) -> Result<(), Error> {
        if let Some(language) = language {
            let refusal = || Error::CannotType(language.name());
            let compiler = language.dialogue().filter(|_| self.suits(language));
            let (compiler, statements) = (compiler.ok_or_else(refusal)?, Vec::new());
            let new = Conversation { language, compiler, is_active: true, statements };
            self.typed.conversation.get_or_insert(new);
        }
        if let Some(conversation) = &mut self.typed.conversation {
            conversation.is_active = language.is_some();
        }
        Ok(())
    }

    /// Whether these lines of the typed language, each with its line end, need more after them.
    pub fn needs_more(&self, text: &str) -> bool {
        self.typed.conversation.as_ref().is_some_and(|it| it.compiler.is_unfinished(text))
    }

    /// If the machine is in the middle of a typed statement, goes back to before it, since nothing
    /// else can run among its unfinished calls. Says whether any steps were undone.
    pub fn undo_unfinished_statement(&mut self) -> bool {
        self.pause();
        let step = self.vm().steps();
        let Some((_, began)) = self.unfinished_statement().filter(|it| it.1 < step) else {
            return false;
        };
        self.timeline.return_to(Moment { step: began, prepared: false });
        true
    }

    /// The number of the statement that is under way, and the step at which it began.
    fn unfinished_statement(&self) -> Option<(usize, u64)> {
        let statements = &self.typed.conversation.as_ref()?.statements;
        let index = statements.iter().rposition(|&(began, _)| began <= self.vm().steps())?;
        let (began, end) = statements[index];
        (self.vm().pc() < end).then_some((index, began))
    }

    /// Sets out to run statements of the typed language. What they import is read from the disk.
    pub fn begin_statement(&mut self, text: &str) -> Result<(), Error> {
        let earlier = self.statements_that_have_run();
        let address = self.vm().inspect().spare_code_address().ok_or(Error::NoRoom)?;
        let source = Arc::new(SourceFile::new("(typed)", text));
        let conversation = self.typed.conversation.as_mut().ok_or(Error::NoTypedLanguage)?;
        let includes = &mut includes_on_disk(&source, &self.reach);
        let assembly = conversation.compiler.translate(&source, earlier, address, includes)?;
        let snippet = self.assemble(&assembly, address)?;
        let statement = (self.vm().steps(), address + snippet.code_length as u64);
        self.lodge(text.lines().next().unwrap_or_default(), snippet.bytes, earlier)?;
        if let Some(conversation) = &mut self.typed.conversation {
            conversation.statements.push(statement);
        }
        self.set_out(Motion::Continue)
    }

    /// How many statements lie behind the machine, once any unfinished one has been undone.
    pub(crate) fn statements_that_have_run(&mut self) -> usize {
        self.undo_unfinished_statement();
        let statements = self.typed.conversation.iter().flat_map(|it| &it.statements);
        let begun = statements.filter(|&&(began, _)| began <= self.vm().steps()).count();
        self.unfinished_statement().map_or(begun, |(index, _)| index)
    }

    /// Jumps to new code, which follows that many statements.
    pub(crate) fn lodge(
        &mut self,
        text: &str,
        bytes: Vec<u8>,
        earlier: usize,
    ) -> Result<(), Error> {
        self.edit(Edit::Code(bytes.clone()))?;
        let line = TypedLine { text: text.trim().into(), address: self.vm().pc(), bytes };
        self.typed.lines.push(line);
        if let Some(conversation) = &mut self.typed.conversation {
            conversation.statements.truncate(earlier);
        }
        Ok(())
    }
}
