//! What a source defines and includes, for editors.

use std::collections::HashSet;
use std::sync::Arc;

use smalliron_source::{Location, SourceFile};

use super::directive;
use super::expander::Expander;
use crate::{Includes, Toolchain};

/// The definitions in a source and in all that it includes, each kind in the order met.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The constants. One that is local to a macro is here if that is used, with its first value.
    pub constants: Vec<Constant>,
    /// The macros, unless they are the machine's own.
    pub macros: Vec<Macro>,
    /// The `.include` lines.
    pub includes: Vec<IncludeLine>,
}

/// A `.const`.
#[derive(Clone, Debug)]
pub struct Constant {
    /// Its name, where it is defined.
    pub name: Location,
    /// `None` if its expression has a mistake.
    pub value: Option<i128>,
}

/// A `.macro`.
#[derive(Clone, Debug)]
pub struct Macro {
    /// Its name, where it is defined.
    pub name: Location,
    /// The names of its parameters.
    pub parameters: Vec<Location>,
    /// From `.macro` to the end of the `.endmacro` line, or of the file if there is none yet. Its
    /// parameters, and the labels and constants that it defines, hold only here.
    pub whole: Location,
}

/// An `.include`.
#[derive(Clone, Debug)]
pub struct IncludeLine {
    /// The path, without its quotes.
    pub path: Location,
    /// `None` if it cannot be read.
    pub file: Option<Arc<SourceFile>>,
}

/// Finds what a source defines. It never fails: half-typed lines give what they have so far.
pub fn outline(
    source: &Arc<SourceFile>,
    machine: &dyn Toolchain,
    includes: &mut dyn Includes,
) -> Outline {
    if !directive::may_be_in(source.text(), &machine.syntax()) {
        return Outline::default();
    }
    let Expander { outline, constants, .. } = Expander::run(source, machine, includes);
    let mut seen = HashSet::new();
    let constants = constants.all.into_iter().filter(|it| seen.insert(it.place.clone()));
    let constants = constants.map(|it| Constant { name: it.place, value: it.value }).collect();
    Outline { constants, ..outline }
}
