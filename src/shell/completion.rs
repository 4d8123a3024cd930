//! What a half-typed word could become.

use smalliron_debugger::Session;
use smalliron_vm::{MACHINES, Program};

use super::commands::language;
use super::{arguments, table};

const INDENT: &str = "    ";

/// The names that a machine and its program bring.
pub struct Vocabulary {
    program: Program,
    registers: Vec<&'static str>,
    areas: Vec<String>,
    variables: Vec<String>,
    /// Those of the language that is typed, unless that is assembly.
    keywords: Option<&'static [&'static str]>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Completion {
    /// Replacements for the line from that offset on.
    Words(usize, Vec<String>),
    /// A file's name is wanted.
    File,
}

impl Vocabulary {
    pub fn of(session: &Session) -> Vocabulary {
        let vm = session.vm();
        let variables = vm.inspect().dynamic().into_iter().flat_map(|it| it.variables());
        Vocabulary {
            variables: variables.map(|variable| variable.name).collect(),
            keywords: session.typed_language().map(|it| it.lexicon().keywords),
            program: vm.program().clone(),
            registers: vm.registers().iter().map(|register| register.name).collect(),
            areas: vm.inspect().areas().into_iter().map(|area| area.name).collect(),
        }
    }

    /// Completes the last word of `line`.
    pub fn complete(&self, line: &str) -> Completion {
        if self.keywords.is_some() && line.trim().is_empty() {
            return Completion::Words(line.len(), vec![INDENT.into()]);
        }
        let variables = self.variables.iter().map(String::as_str);
        let is_first_word = !line.trim_start().contains(char::is_whitespace);
        let command = arguments::first_word(line.trim_start()).0.strip_prefix('!');
        let parameters = command.and_then(|name| table::find(name).ok()).map(|it| it.parameters());
        let is_command = command.is_some() && (is_first_word || parameters == Some("[COMMAND]"));
        let names: Vec<&str> = match parameters {
            _ if is_command => table::all().map(|command| command.name()).collect(),
            _ if let (Some(keywords), None) = (self.keywords, command) => {
                keywords.iter().copied().chain(variables).collect()
            }
            _ if is_first_word => self.program.machine().mnemonics(),
            Some("FILE" | "[FILE]") => return Completion::File,
            Some("[NAME]") => MACHINES.iter().map(|machine| machine.about().name).collect(),
            Some("[LANGUAGE]") => language::names().collect(),
            Some("" | "[TEXT]" | "DEVICE") => Vec::new(),
            _ => {
                let takes_area = parameters.is_some_and(|it| it.contains("AREA"));
                let areas = self.areas.iter().map(String::as_str).filter(|_| takes_area);
                let labels = self.program.debug_info().labels().map(|(name, _)| name);
                labels.chain(self.registers.iter().copied()).chain(areas).chain(variables).collect()
            }
        };
        let in_word =
            |it: char| it.is_alphanumeric() || "_.".contains(it) || is_command && it == '-';
        let start = line.trim_end_matches(in_word).len();
        let begun = line[start..].to_lowercase();
        let fitting = names.into_iter().filter(|name| name.to_lowercase().starts_with(&begun));
        let mut words: Vec<String> = fitting.map(Into::into).collect();
        words.sort();
        words.dedup();
        Completion::Words(start, words)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_completed_from_what_fits_its_place() {
        let program = Program::from_source("a.iasm", "each: incl eax eax\njmp each").unwrap();
        let vocabulary = Vocabulary::of(&Session::new(program).unwrap());
        for (line, start, words) in [
            ("!reverse-c", 1, "reverse-continue"),
            ("!help bre", 6, "break breakpoints"),
            ("hwc", 0, "hwcall"),
            ("!p 1-ea", 5, "each eax"),
            ("jmp eac", 4, "each"),
            ("!x mem", 3, "memory"),
            ("!machine iro", 9, "ironarc"),
            ("!input é", 7, ""),
        ] {
            let words = words.split_whitespace().map(Into::into).collect();
            assert_eq!(vocabulary.complete(line), Completion::Words(start, words), "{line}");
        }
        assert_eq!(vocabulary.complete("!load ex"), Completion::File);
    }
}
