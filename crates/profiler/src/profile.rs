//! The counts of one run.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smalliron_vm::core::{Stretch, Witness};
use smalliron_vm::{Host, Program, Stop, Vm};

use crate::Routine;
use crate::calls::Calls;

/// Where a program's steps went.
pub struct Profile {
    pub(crate) program: Program,
    pub(crate) calls: Calls,
    /// For each byte of the program, the steps of the instruction that starts there.
    pub(crate) steps_at: Vec<u64>,
    /// Those of them that only went on with a long instruction.
    pub(crate) sequels_at: FxHashMap<u64, u64>,
}

impl Profile {
    /// A profile of no steps yet.
    pub fn new(program: &Program) -> Profile {
        let (calls, steps_at) = (Calls::new(program), vec![0; program.binary().len()]);
        Profile { program: program.clone(), calls, steps_at, sequels_at: FxHashMap::default() }
    }

    /// As [`Vm::run_for`], on a machine that has the program, and adds its steps. It is interpreted.
    pub fn run(&mut self, vm: &mut Vm, host: &mut dyn Host, fuel: u64) -> Stop {
        vm.runner_mut().run_witnessed(host, fuel, self)
    }

    /// How many steps have been counted.
    pub fn steps(&self) -> u64 {
        self.calls.steps
    }

    /// The routines that ran, the one with most steps of its own first.
    pub fn routines(&self) -> Vec<Routine> {
        let mut routines: Vec<_> = self.calls.totals().filter(|it| it.calls > 0).collect();
        routines.sort_by_key(|routine| Reverse(routine.own));
        routines
    }
}

impl Witness for Profile {
    fn saw(&mut self, stretch: Stretch) {
        self.calls.count(&stretch, &self.program);
        let Some(offset) = stretch.start.offset else { return };
        let base = stretch.addresses[0].wrapping_sub(offset);
        for address in stretch.addresses {
            if let Some(steps) = self.steps_at.get_mut(address.wrapping_sub(base) as usize) {
                *steps += 1;
            }
        }
        if stretch.is_sequel {
            *self.sequels_at.entry(offset).or_default() += 1;
        }
    }
}
