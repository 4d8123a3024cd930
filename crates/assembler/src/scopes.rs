//! A compiled program's functions and variables, by where their code lies.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::{DebugInfo, Statement, Translation, Type, Variable};

/// What only a compiled language has. It is empty for assembly.
#[derive(Clone, Debug, Default)]
pub struct Scopes {
    /// By rising offset.
    functions: Vec<(String, Range<u64>)>,
    variables: Vec<(Variable, Option<Range<u64>>)>,
    dynamic_names: BTreeSet<String>,
    types: Vec<Type>,
}

impl Scopes {
    /// Each function's name and extent, by rising offset.
    pub fn functions(&self) -> impl Iterator<Item = (&str, &Range<u64>)> {
        self.functions.iter().map(|(name, code)| (name.as_str(), code))
    }

    /// The name and extent of the function that has code at `offset`.
    pub fn function_at(&self, offset: u64) -> Option<(&str, &Range<u64>)> {
        let index = self.functions.partition_point(|(_, code)| code.end <= offset);
        let (name, code) = self.functions.get(index)?;
        code.contains(&offset).then_some((name, code))
    }

    /// The arguments and local variables that the code at `offset` can name, outermost first, each
    /// with all the code that can.
    pub fn locals_at(
        &self,
        offset: u64,
    ) -> impl DoubleEndedIterator<Item = (&Variable, &Range<u64>)> {
        let locals = self.variables.iter().filter_map(|(it, scope)| Some((it, scope.as_ref()?)));
        locals.filter(move |(_, scope)| scope.contains(&offset))
    }

    /// Whether any variable anywhere has that name.
    pub fn has_variable(&self, name: &str) -> bool {
        self.variables.iter().any(|(variable, _)| variable.name == name)
            || self.dynamic_names.contains(name)
    }

    /// Whether it is left to a runtime to find the variables.
    pub fn has_dynamic_names(&self) -> bool {
        !self.dynamic_names.is_empty()
    }

    /// The names that those variables may have.
    pub fn dynamic_names(&self) -> impl Iterator<Item = &str> {
        self.dynamic_names.iter().map(String::as_str)
    }

    /// The global variables.
    pub fn globals(&self) -> impl DoubleEndedIterator<Item = &Variable> {
        self.variables.iter().filter(|(_, scope)| scope.is_none()).map(|(variable, _)| variable)
    }

    /// The types, by index.
    pub fn types(&self) -> &[Type] {
        &self.types
    }

    /// Whether the program was compiled from such a language.
    pub fn is_empty(&self) -> bool {
        self.functions.is_empty()
    }
}

impl Translation {
    /// The debug information of the language's source, from that of the assembly that it became.
    pub fn debug_info(&self, assembled: &DebugInfo) -> DebugInfo {
        let line_of = |statement: &Statement| statement.place().line() - 1;
        let lines: Vec<_> = assembled.statements().map(|it| (line_of(it), &it.bytes)).collect();
        let offset_of = |line: usize| match lines.get(lines.partition_point(|&(its, _)| its < line))
        {
            Some((_, bytes)) => bytes.start,
            None => lines.last().map_or(0, |(_, bytes)| bytes.end),
        };
        let code_of = |lines: &Range<usize>| offset_of(lines.start)..offset_of(lines.end);

        // The instructions of one statement, as long as they follow one another, count as one.
        let mut statements: Vec<Statement> = Vec::new();
        for &(line, bytes) in &lines {
            let Some(Some(origin)) = self.origins.get(line) else { continue };
            match statements.last_mut() {
                Some(last) if last.bytes.end == bytes.start && last.is_at(origin) => {
                    last.bytes.end = bytes.end
                }
                _ => statements.push(Statement {
                    bytes: bytes.clone(),
                    file: origin.file.clone(),
                    span: origin.span,
                }),
            }
        }
        let mut functions: Vec<_> =
            self.functions.iter().map(|(name, lines)| (name.clone(), code_of(lines))).collect();
        functions.sort_by_key(|(_, code)| code.start);
        let variables =
            self.variables.iter().map(|(it, lines)| (it.clone(), lines.as_ref().map(code_of)));
        let labels = functions.iter().map(|(name, code)| (name.as_str(), code.start));
        let debug = DebugInfo::new(statements, labels).with_image_start(assembled.image_start());
        debug.with_scopes(Scopes {
            functions,
            variables: variables.collect(),
            dynamic_names: self.dynamic_names.iter().cloned().collect(),
            types: self.types.clone(),
        })
    }
}
