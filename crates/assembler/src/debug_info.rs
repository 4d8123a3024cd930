use std::ops::Range;
use std::sync::Arc;

use smalliron_source::{Location, SourceFile, Span};

use crate::{Scopes, Use};

/// The map from a program's code back to its source. Offsets count from the start of the loaded
/// image, as the values of labels do.
#[derive(Clone, Debug, Default)]
pub struct DebugInfo {
    /// By rising offset.
    statements: Vec<Statement>,
    /// The bytes of each statement that comes from a use, by rising offset, and the innermost.
    uses: Vec<(Range<u64>, Arc<Use>)>,
    /// If the source was preprocessed, each statement as the assembler saw it.
    expanded: Vec<Location>,
    /// By rising offset, then in order of definition.
    labels: Vec<(Box<str>, u64)>,
    /// Indices into `labels`, in alphabetical order.
    labels_by_name: Vec<usize>,
    data_labels: Vec<(Box<str>, u64)>,
    image_start: u64,
    origin: u64,
    scopes: Scopes,
}

/// A piece of source, and the bytes that it became.
#[derive(Clone, Debug)]
pub struct Statement {
    /// The offsets of its bytes.
    pub bytes: Range<u64>,
    /// The file that it stands in.
    pub file: Arc<SourceFile>,
    /// Its text, without label or comment.
    pub span: Span,
}

impl Statement {
    /// Whether its text is the one at `place`.
    pub fn is_at(&self, place: &Location) -> bool {
        Arc::ptr_eq(&self.file, &place.file) && self.span == place.span
    }

    /// Where its text stands.
    pub fn place(&self) -> Location {
        Location::new(&self.file, self.span)
    }
}

impl DebugInfo {
    /// Takes statements that do not overlap, and labels, both in any order.
    pub fn new<'a>(
        mut statements: Vec<Statement>,
        labels: impl IntoIterator<Item = (&'a str, u64)>,
    ) -> DebugInfo {
        statements.sort_by_key(|statement| (statement.bytes.start, statement.bytes.end));
        let mut labels: Vec<(Box<str>, u64)> =
            labels.into_iter().map(|(name, offset)| (name.into(), offset)).collect();
        labels.sort_by_key(|&(_, offset)| offset);
        let mut labels_by_name: Vec<usize> = (0..labels.len()).collect();
        labels_by_name.sort_unstable_by_key(|&index| &labels[index].0);
        DebugInfo {
            statements,
            uses: Vec::new(),
            expanded: Vec::new(),
            labels,
            labels_by_name,
            data_labels: Vec::new(),
            image_start: 0,
            origin: 0,
            scopes: Scopes::default(),
        }
    }

    /// Says that the first `image_start` bytes of the binary file are not loaded.
    pub fn with_image_start(self, image_start: u64) -> DebugInfo {
        DebugInfo { image_start, ..self }
    }

    /// Adds labels whose values are not offsets in the image, because data has addresses of its own.
    pub fn with_data_labels<'a>(self, labels: impl IntoIterator<Item = (&'a str, u64)>) -> Self {
        let data_labels = labels.into_iter().map(|(name, value)| (name.into(), value)).collect();
        DebugInfo { data_labels, ..self }
    }

    /// Those labels and their values, in order of definition. No other method knows of them.
    pub fn data_labels(&self) -> impl Iterator<Item = (&str, u64)> {
        self.data_labels.iter().map(|(name, value)| (&**name, *value))
    }

    /// Says which statements come from macros of the machine's own: their bytes, and the innermost
    /// use.
    pub fn with_uses(self, mut uses: Vec<(Range<u64>, Arc<Use>)>) -> DebugInfo {
        uses.retain(|(bytes, _)| !bytes.is_empty());
        uses.sort_by_key(|(bytes, _)| bytes.start);
        DebugInfo { uses, ..self }
    }

    /// Gives each statement another place and another innermost use, but the same bytes.
    pub(crate) fn with_statements_moved(
        mut self,
        mut moved: impl FnMut(Statement, Option<&Arc<Use>>) -> (Statement, Option<Arc<Use>>),
    ) -> DebugInfo {
        let mut uses = Vec::new();
        self.expanded = self.statements().map(Statement::place).collect();
        let statements = std::mem::take(&mut self.statements).into_iter().map(|statement| {
            let within = self.innermost_use(statement.bytes.start);
            let (statement, within) = moved(statement, within);
            uses.extend(within.map(|within| (statement.bytes.clone(), within)));
            statement
        });
        DebugInfo { statements: statements.collect(), ..self }.with_uses(uses)
    }

    /// Every statement, and its text with arguments and constants in their places.
    pub fn expanded_statements(&self) -> impl Iterator<Item = (&Statement, &str)> {
        self.statements().enumerate().map(|(index, it)| {
            (it, self.expanded.get(index).map_or(it.file.slice(it.span), Location::text))
        })
    }

    pub(crate) fn with_labels_kept(mut self, is_kept: impl Fn(&str) -> bool) -> DebugInfo {
        self.data_labels.retain(|(name, _)| is_kept(name));
        let DebugInfo { labels, labels_by_name, .. } =
            DebugInfo::new(Vec::new(), self.labels().filter(|(name, _)| is_kept(name)));
        DebugInfo { labels, labels_by_name, ..self }
    }

    pub(crate) fn with_scopes(self, scopes: Scopes) -> DebugInfo {
        DebugInfo { scopes, ..self }
    }

    /// The functions and variables, if the source is in a compiled language.
    pub fn scopes(&self) -> &Scopes {
        &self.scopes
    }

    /// Says that the program is built to lie at `origin`.
    pub fn with_origin(self, origin: u64) -> DebugInfo {
        DebugInfo { origin, ..self }
    }

    /// What to add to an offset to get the address that the source means by it.
    pub fn origin(&self) -> u64 {
        self.origin
    }

    /// What to add to an offset to find its byte in the binary file.
    pub fn image_start(&self) -> u64 {
        self.image_start
    }

    /// The source of the statement that holds the byte at `offset`.
    pub fn place(&self, offset: u64) -> Option<Location> {
        self.statement_at(offset).map(Statement::place)
    }

    /// The statement that holds the byte at `offset`.
    pub fn statement_at(&self, offset: u64) -> Option<&Statement> {
        let index = self.statements.partition_point(|statement| statement.bytes.end <= offset);
        self.statements.get(index).filter(|statement| statement.bytes.contains(&offset))
    }

    /// The chain of use of a statement: the uses of macros and the includes through which it came
    /// to be assembled, innermost first. It is empty for a line of the main file outside any macro,
    /// and for a compiled language.
    pub fn uses_of(&self, statement: &Statement) -> impl Iterator<Item = &Use> + Clone + use<'_> {
        let innermost = self.innermost_use(statement.bytes.start).map(Arc::as_ref);
        Use::chain(innermost.filter(|_| !statement.bytes.is_empty()))
    }

    /// That of the statement that holds the byte at `offset`.
    pub fn uses_at(&self, offset: u64) -> impl Iterator<Item = &Use> + Clone {
        Use::chain(self.innermost_use(offset).map(Arc::as_ref))
    }

    fn innermost_use(&self, offset: u64) -> Option<&Arc<Use>> {
        let (bytes, it) = self.uses.get(self.uses.partition_point(|it| it.0.end <= offset))?;
        bytes.contains(&offset).then_some(it)
    }

    /// The nearest label at or before `offset`, and its own offset; `None` outside the code. Of
    /// several at one place it gives the last, which stands closest to the instruction.
    pub fn label_before(&self, offset: u64) -> Option<(&str, u64)> {
        if !self.statements.is_empty() && self.scopes.function_at(offset).is_none() {
            self.statement_at(offset)?;
        }
        let count = self.labels.partition_point(|&(_, label)| label <= offset);
        self.labels[..count].last().map(|(name, offset)| (&**name, *offset))
    }

    /// The offset of the label of that name.
    pub fn label(&self, name: &str) -> Option<u64> {
        let found = self.labels_by_name.binary_search_by_key(&name, |&index| &self.labels[index].0);
        Some(self.labels[self.labels_by_name[found.ok()?]].1)
    }

    /// Every label with its offset, by rising offset.
    pub fn labels(&self) -> impl Iterator<Item = (&str, u64)> {
        self.labels.iter().map(|(name, offset)| (&**name, *offset))
    }

    /// Every statement, by rising offset.
    pub fn statements(&self) -> impl DoubleEndedIterator<Item = &Statement> {
        self.statements.iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_lead_to_statements_and_labels() {
        let file = Arc::new(SourceFile::new("a", "one two"));
        let statement = |bytes, span| Statement { bytes, file: Arc::clone(&file), span };
        let debug = DebugInfo::new(
            vec![statement(22..25, Span::new(4, 7)), statement(20..22, Span::new(0, 3))],
            [("tail", 25), ("outer", 22), ("inner", 22)],
        );
        for (offset, text, label) in [
            (19, None, None),
            (21, Some("one"), None),
            (22, Some("two"), Some(("inner", 22))),
            (24, Some("two"), Some(("inner", 22))),
            (25, None, None),
        ] {
            assert_eq!(debug.place(offset).as_ref().map(Location::text), text);
            assert_eq!(debug.label_before(offset), label);
        }
        assert_eq!(["tail", "outer", "Tail"].map(|n| debug.label(n)), [Some(25), Some(22), None]);
    }
}
