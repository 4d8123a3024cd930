use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile, Span, closest, quoted};

use crate::DebugInfo;

/// The labels of a program while it is assembled. Names are compared exactly, so a machine that
/// ignores letter case folds them first.
#[derive(Debug)]
pub struct SymbolTable<Value = u64> {
    /// In order of definition, which keeps suggestions and listings the same on every run.
    symbols: Vec<Symbol<Value>>,
    index_by_name: HashMap<Box<str>, usize>,
    excused: HashSet<Box<str>>,
}

#[derive(Debug)]
struct Symbol<Value> {
    name: Box<str>,
    value: Value,
    defined_at: Location,
}

impl<Value> Default for SymbolTable<Value> {
    fn default() -> Self {
        SymbolTable { symbols: Vec::new(), index_by_name: HashMap::new(), excused: HashSet::new() }
    }
}

impl SymbolTable {
    /// Makes these the labels of a snippet: `place` moves each to where the snippet will lie, and
    /// the labels of the program that it joins are added. Its own hide those.
    pub fn join(
        &mut self,
        program: &DebugInfo,
        snippet: &Arc<SourceFile>,
        place: impl Fn(u64) -> u64,
    ) {
        self.symbols.iter_mut().for_each(|symbol| symbol.value = place(symbol.value));
        let start = Location::new(snippet, Span::default());
        for (name, value) in program.labels() {
            self.index_by_name.entry(name.into()).or_insert_with(|| {
                self.symbols.push(Symbol { name: name.into(), value, defined_at: start.clone() });
                self.symbols.len() - 1
            });
        }
    }
}

impl<Value: Copy> SymbolTable<Value> {
    /// Defines a label. A second definition is reported, and the first stands.
    pub fn define(&mut self, name: &str, value: Value, at: Location, report: &mut Diagnostics) {
        let index = *self.index_by_name.entry(name.into()).or_insert(self.symbols.len());
        match self.symbols.get(index) {
            None => self.symbols.push(Symbol { name: name.into(), value, defined_at: at }),
            Some(first) => report.push_error_with(at, |at| {
                Diagnostic::error(at, format!("label {} is defined twice", quoted(name)))
                    .with_code("DuplicateLabel")
                    .with_label("defined again here")
                    .with_secondary(first.defined_at.clone(), "first defined here")
                    .with_help("give one of them another name")
            }),
        }
    }

    /// Notes that a line already reported as wrong may have been meant to define `name`, so that
    /// its uses are not reported too.
    pub fn excuse(&mut self, name: &str) {
        self.excused.insert(name.into());
    }

    /// The value of a label.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.index_by_name.get(name).map(|&index| self.symbols[index].value)
    }

    /// The value of a label that is used at `at`. An undefined one is reported, with the nearest
    /// label as a suggestion, or else with what `other_advice` makes of the name.
    pub fn resolve(
        &self,
        name: &str,
        at: Location,
        report: &mut Diagnostics,
        other_advice: impl FnOnce(&str) -> Option<String>,
    ) -> Option<Value> {
        let value = self.get(name);
        if value.is_none() && !self.excused.contains(name) {
            report.push_error_with(at, |at| {
                let advice = self.suggestion(name).or_else(|| other_advice(name));
                Diagnostic::error(at, format!("there is no label {}", quoted(name)))
                    .with_code("UndefinedLabel")
                    .with_label("not defined anywhere")
                    .with_any_help(advice)
            });
        }
        value
    }

    /// Every label and its value, in order of definition.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Value)> {
        self.symbols.iter().map(|symbol| (&*symbol.name, symbol.value))
    }

    fn suggestion(&self, name: &str) -> Option<String> {
        let near = closest(name, self.iter().map(|(name, _)| name))?;
        let reason =
            if near.eq_ignore_ascii_case(name) { " Letter case matters in labels" } else { "" };
        Some(format!("did you mean `{near}`?{reason}"))
    }
}
