//! The chain of use: the macros and includes through which a piece of source came to be assembled.

use std::iter::successors;
use std::sync::Arc;

use smalliron_source::{Diagnostic, Label, Location, quoted};

/// A longer chain shows its innermost uses and its outermost.
const MOST_USES_SHOWN: usize = 6;
const IN_MACRO: &str = "in this use of";
const IN_INCLUDE: &str = "in the file included here";

/// One use of a macro, or one inclusion of a file.
///
/// All that it yields shares one `Use`, so [`std::ptr::eq`] tells two expansions apart even where
/// they have the same place.
#[derive(Debug)]
pub struct Use {
    /// Where the macro is named, or where the `.include` stands.
    pub place: Location,
    /// The macro's name in its definition; `None` for an include.
    pub definition: Option<Location>,
    /// The use that this one came from in turn.
    pub within: Option<Arc<Use>>,
}

impl Use {
    /// The name of the macro; `None` for an include.
    pub fn macro_name(&self) -> Option<&str> {
        self.definition.as_ref().map(Location::text)
    }

    /// `innermost`, and then each use further out.
    pub fn chain(innermost: Option<&Use>) -> impl Iterator<Item = &Use> + Clone {
        successors(innermost, |it| it.within.as_deref())
    }

    /// Marks a chain of uses, innermost first, in a diagnostic.
    pub fn mark<'a>(
        chain: impl IntoIterator<Item = &'a Use>,
        mut diagnostic: Diagnostic,
    ) -> Diagnostic {
        let mut uses: Vec<&Use> = chain.into_iter().collect();
        // A macro that uses itself would mark one place again and again.
        uses.retain(|it| it.place != diagnostic.primary.location);
        uses.dedup_by_key(|it| &it.place);
        if uses.len() > MOST_USES_SHOWN {
            let left_out: Vec<_> = uses.drain(MOST_USES_SHOWN - 1..uses.len() - 1).collect();
            let are_macros = left_out.iter().all(|it| it.definition.is_some());
            let kinds = if are_macros { "uses of macros" } else { "includes and uses of macros" };
            diagnostic.notes.push(format!("{kinds} that are not shown: {}", left_out.len()));
        }
        uses.into_iter().fold(diagnostic, |diagnostic, it| {
            let text = match it.macro_name() {
                Some(name) => format!("{IN_MACRO} {}", quoted(name)),
                None => IN_INCLUDE.into(),
            };
            diagnostic.with_secondary(it.place.clone(), text)
        })
    }

    /// A diagnostic's own place, and those that [`mark`](Self::mark) has added to it.
    pub fn places_blamed(diagnostic: &Diagnostic) -> impl Iterator<Item = &Location> {
        let is_use = |it: &&Label| it.text.starts_with(IN_MACRO) || it.text == IN_INCLUDE;
        let uses = diagnostic.secondary.iter().filter(is_use);
        [&diagnostic.primary].into_iter().chain(uses).map(|label| &label.location)
    }
}
