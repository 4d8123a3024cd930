//! What the routines are. A compiler says so; in assembly, one starts wherever a call has led.

use rustc_hash::FxHashMap;
use smalliron_vm::Program;
use smalliron_vm::source::Location;

/// A routine's share of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Routine {
    /// Its name or label; failing that, the offset at which it starts.
    pub name: String,
    /// Its first statement.
    pub place: Option<Location>,
    /// The steps of its own instructions.
    pub own: u64,
    /// The steps from its calls to their returns. Recursion counts none twice.
    pub total: u64,
    /// How often it was entered.
    pub calls: u64,
}

pub(crate) type RoutineId = usize;

/// Code that was made while running, or that lies in another context.
pub(crate) const OUTSIDE: RoutineId = 0;
/// What a compiler adds around a program's functions.
const START_UP: RoutineId = 1;

pub(crate) struct Routines {
    pub all: Vec<Routine>,
    by_offset: FxHashMap<u64, RoutineId>,
    /// For each byte of a compiled program, its function.
    functions: Vec<u32>,
}

impl Routines {
    pub fn new(program: &Program) -> Routines {
        let (all, by_offset, functions) = Default::default();
        let mut routines = Routines { all, by_offset, functions };
        routines.add("(outside the program)".into(), None);
        routines.add("(start-up)".into(), None);
        for (name, code) in program.debug_info().scopes().functions() {
            let mut places = code.clone().filter_map(|offset| program.debug_info().place(offset));
            let id = routines.add(name.into(), places.next());
            routines.functions.resize(program.binary().len(), START_UP as u32);
            let code = routines.functions.get_mut(code.start as usize..code.end as usize);
            code.unwrap_or_default().fill(id as u32);
        }
        routines
    }

    fn add(&mut self, name: String, place: Option<Location>) -> RoutineId {
        self.all.push(Routine { name, place, own: 0, total: 0, calls: 0 });
        self.all.len() - 1
    }

    /// The function that has code at `offset`, if the program is a compiled one.
    pub fn function_at(&self, offset: u64) -> Option<RoutineId> {
        self.functions.get(offset as usize).map(|&id| id as RoutineId)
    }

    /// The routine that a call to `offset` enters.
    pub fn entered_at(&mut self, offset: u64, program: &Program) -> RoutineId {
        if let Some(id) = self.function_at(offset).or_else(|| self.by_offset.get(&offset).copied())
        {
            return id;
        }
        let debug = program.debug_info();
        let name = match debug.label_before(offset) {
            Some((label, start)) if start == offset => label.into(),
            Some((label, start)) => format!("{label}+{:#x}", offset - start),
            None if self.by_offset.is_empty() => "(start)".into(),
            None => format!("{offset:#06x}"),
        };
        let outermost_macro =
            debug.uses_at(offset).take_while(|it| it.macro_name().is_some()).last();
        let id = self
            .add(name, outermost_macro.map(|it| it.place.clone()).or_else(|| debug.place(offset)));
        self.by_offset.insert(offset, id);
        id
    }
}
