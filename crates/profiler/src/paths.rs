//! The chains of calls by which routines were reached, as a tree.

use rustc_hash::FxHashMap;

use crate::routines::RoutineId;

/// Beyond these, a routine's steps go to its caller's path. No picture could show more.
const MOST_PATHS: usize = 50_000;
const LONGEST_PATH: usize = 200;

pub(crate) type PathId = usize;

pub(crate) struct Path {
    pub routine: RoutineId,
    pub caller: Option<PathId>,
    pub steps: u64,
}

#[derive(Default)]
pub(crate) struct Paths {
    pub all: Vec<Path>,
    known: FxHashMap<(Option<PathId>, RoutineId), PathId>,
}

impl Paths {
    /// Where a call leads. A recursive one leads back to the routine's first call, since there can
    /// be as many ways to recurse as there are calls.
    pub fn follow(&mut self, caller: Option<PathId>, routine: RoutineId) -> PathId {
        if let Some(&path) = self.known.get(&(caller, routine)) {
            return path;
        }
        let first_call = self.outwards(caller).find(|&path| self.all[path].routine == routine);
        let is_full = self.known.len() >= MOST_PATHS;
        let is_too_long = self.outwards(caller).count() >= LONGEST_PATH;
        let path = first_call.or(caller.filter(|_| is_full || is_too_long)).unwrap_or_else(|| {
            self.all.push(Path { routine, caller, steps: 0 });
            self.all.len() - 1
        });
        if !is_full || caller.is_none() {
            self.known.insert((caller, routine), path);
        }
        path
    }

    /// A path and those of its callers.
    pub fn outwards(&self, path: Option<PathId>) -> impl Iterator<Item = PathId> {
        std::iter::successors(path, |&path| self.all[path].caller)
    }
}
