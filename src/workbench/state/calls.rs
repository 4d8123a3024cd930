//! The backtrace, folded so that a deep one costs little to draw.

use smalliron_vm::Vm;
use smalliron_vm::core::{Caller, CallerKind};
use smalliron_vm::source::Location;

const MOST_ROWS: usize = 1000;

#[derive(Clone, Default)]
pub struct Calls {
    /// The present place, and then the innermost callers, each followed by its chain of use.
    pub rows: Vec<Call>,
    /// How many calls have not returned.
    pub depth: usize,
}

#[derive(Clone)]
pub struct Call {
    /// An address within the instruction.
    pub address: u64,
    pub kind: CallerKind,
    /// How many times in a row it called.
    pub times: usize,
    /// If the row is a link in that instruction's chain of use: where, and the macro's name.
    pub used: Option<(Location, Option<String>)>,
}

impl Calls {
    pub fn of(vm: &Vm) -> Calls {
        let callers = vm.inspect().callers();
        let fold = |same: &[Caller]| Call {
            address: same[0].inside(),
            kind: same[0].kind,
            times: same.len(),
            used: None,
        };
        let here = Call { address: vm.here(), kind: CallerKind::Call, times: 1, used: None };
        let folded = callers.chunk_by(|a, b| a.return_address == b.return_address).map(fold);
        let with_uses = |call: Call| {
            let Call { address, .. } = call;
            let uses = vm.uses_at(address).map(move |it| {
                let used = Some((it.place.clone(), it.macro_name().map(Into::into)));
                Call { address, kind: CallerKind::Call, times: 1, used }
            });
            [call].into_iter().chain(uses)
        };
        let rows = [here].into_iter().chain(folded).flat_map(with_uses).take(MOST_ROWS).collect();
        Calls { rows, depth: callers.len() }
    }
}
