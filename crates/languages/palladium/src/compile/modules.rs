//! The files of a program: the prelude, the main one, and all that they import.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smalliron_assembler::Includes;
use smalliron_source::{Diagnostic, Diagnostics, Location, SourceFile};

use super::scopes::{self, Scopes};
use crate::syntax::{Block, Dialect, Mended, Name, parse};

pub const PRELUDE: usize = 0;
pub const MAIN: usize = 1;
/// Folders can link to themselves, so that there is no end to the names of their modules.
pub const MOST_MODULES: usize = 10_000;

const PRELUDE_PARTS: [&str; 6] = [
    include_str!("../../library/hooks.pd"),
    include_str!("../../library/functions.pd"),
    include_str!("../../library/iterators.pd"),
    include_str!("../../library/containers.pd"),
    include_str!("../../library/strings.pd"),
    include_str!("../../library/objects.pd"),
];
const BUILT_IN: [(&str, &str); 3] = [
    ("math", include_str!("../../library/math.pd")),
    ("process", include_str!("../../library/process.pd")),
    ("sys", include_str!("../../library/sys.pd")),
];

pub struct Module {
    pub name: Rc<str>,
    pub file: Arc<SourceFile>,
    pub is_built_in: bool,
    pub is_package: bool,
    pub body: Block,
    pub scopes: Scopes,
    pub flaw: Option<Flaw>,
}

/// A module that does not parse is checked all the same, since the earliest fault may be another.
pub struct Flaw {
    pub fault: Diagnostic,
    /// How much of the text, from its start, is in the tree as it was written.
    pub intact: usize,
}

#[derive(Default)]
pub struct Program {
    pub modules: Vec<Module>,
    by_name: FxHashMap<Rc<str>, usize>,
    /// Why each module that was not found was not.
    pub missing: FxHashMap<Rc<str>, String>,
}

/// `a`, `a.b` and `a.b.c`, for the last of those.
pub fn prefixes(dotted: &str) -> impl Iterator<Item = &str> {
    dotted.match_indices('.').map(|(end, _)| &dotted[..end]).chain([dotted])
}

pub fn prelude() -> Arc<SourceFile> {
    Arc::new(SourceFile::new("<prelude>", &PRELUDE_PARTS.join("\n")))
}

/// The file of a module.
pub struct Found {
    pub file: Arc<SourceFile>,
    pub is_built_in: bool,
    pub is_package: bool,
}

/// Looks among the built-in modules, and then beside `main`. The error says why it is not there.
pub fn find_module(
    dotted: &str,
    main: &SourceFile,
    includes: &mut dyn Includes,
) -> Result<Found, String> {
    if let Some((_, text)) = BUILT_IN.iter().find(|(its, _)| *its == dotted) {
        let file = Arc::new(SourceFile::new(format!("<{dotted}>"), text));
        return Ok(Found { file, is_built_in: true, is_package: false });
    }
    let path = dotted.replace('.', "/");
    let mut read = |ending: &str, is_package| {
        let file = includes.read(main, &format!("{path}{ending}"));
        file.map(|file| Found { file, is_built_in: false, is_package })
    };
    read(".pd", false).or_else(|why| {
        let package = read("/__init__.pd", true).or_else(|_| read("/", true));
        package.map_err(|_| format!("cannot read {path}.pd: {why}"))
    })
}

impl Program {
    pub fn load(
        main: &Arc<SourceFile>,
        includes: &mut dyn Includes,
    ) -> Result<Program, Diagnostics> {
        let mut program = Program::default();
        program.add("builtins", prelude(), true, false);
        program.add("__main__", Arc::clone(main), false, false);
        let mut next = MAIN;
        while let Some(module) = program.modules.get(next) {
            for Name { text, span } in module.scopes.imports.clone() {
                if program.modules.len() > MOST_MODULES {
                    let at = Location::new(&program.modules[next].file, span);
                    return Err(Diagnostic::error(
                        at,
                        format!("there are more than {MOST_MODULES} modules"),
                    )
                    .into());
                }
                program.import(&text, includes);
            }
            next += 1;
        }
        Ok(program)
    }

    pub fn find(&self, dotted: &str) -> Option<usize> {
        self.by_name.get(dotted).copied()
    }

    fn add(&mut self, name: &str, file: Arc<SourceFile>, is_built_in: bool, is_package: bool) {
        let dialect = if is_built_in { Dialect::Prelude } else { Dialect::Program };
        let (body, scopes, flaw) = match parse(&file, dialect) {
            Ok(body) => {
                let scopes = scopes::analyse(&body);
                (body, scopes, None)
            }
            Err(fault) => {
                let mended = Mended::of(&file, dialect);
                let mut scopes = scopes::analyse(&mended.tree);
                scopes.allow_for(&file, mended.lost_lines(&file).map(|(_, line)| line));
                let intact = mended.lost_lines(&file).next().map_or(0, |(start, _)| start);
                (mended.tree, scopes, Some(Flaw { fault: *fault, intact }))
            }
        };
        if self.modules.len() > MAIN {
            self.by_name.insert(name.into(), self.modules.len());
        }
        self.modules.push(Module {
            name: name.into(),
            file,
            is_built_in,
            is_package,
            body,
            scopes,
            flaw,
        });
    }

    /// A module that is not there is no fault yet: `from a import b` may mean a global.
    fn import(&mut self, dotted: &str, includes: &mut dyn Includes) {
        let main = Arc::clone(&self.modules[MAIN].file);
        for name in prefixes(dotted) {
            if !self.by_name.contains_key(name) && !self.missing.contains_key(name) {
                match find_module(name, &main, includes) {
                    Ok(found) => self.add(name, found.file, found.is_built_in, found.is_package),
                    Err(why) => _ = self.missing.insert(name.into(), why),
                }
            }
            if self.find(name).is_none_or(|it| !self.modules[it].is_package) {
                break;
            }
        }
    }
}
