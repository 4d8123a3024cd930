//! The backtrace, folded so that a deep one costs little to draw.

use smalliron_vm::Vm;
use smalliron_vm::core::{Caller, CallerKind};

const MOST_ROWS: usize = 1000;

#[derive(Clone, Default)]
pub struct Calls {
    /// The present place, and then the innermost callers.
    pub rows: Vec<Call>,
    /// How many calls have not returned.
    pub depth: usize,
}

#[derive(Clone, Copy)]
pub struct Call {
    /// An address within the instruction.
    pub address: u64,
    pub kind: CallerKind,
    /// How many times in a row it called.
    pub times: usize,
}

impl Calls {
    pub fn of(vm: &Vm) -> Calls {
        let callers = vm.inspect().callers();
        let fold = |same: &[Caller]| {
            let Caller { return_address, kind, .. } = same[0];
            let address = return_address.saturating_sub((kind != CallerKind::Interrupt).into());
            Call { address, kind, times: same.len() }
        };
        let here = Call { address: vm.here(), kind: CallerKind::Call, times: 1 };
        let folded = callers.chunk_by(|a, b| a.return_address == b.return_address).map(fold);
        let rows = [here].into_iter().chain(folded).take(MOST_ROWS).collect();
        Calls { rows, depth: callers.len() }
    }
}
