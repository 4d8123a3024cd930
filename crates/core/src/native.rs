//! The seam between the core and a compiler to native code.

use crate::record::Recording;
use crate::{Errands, Reg, Space, State};

/// When code is compiled, and by what.
#[derive(Clone, Copy, Default)]
pub enum Tiering {
    /// Never: everything is interpreted.
    #[default]
    Never,
    /// Once it has proved hot.
    WhenHot(&'static dyn Compiler),
    /// Before it first runs.
    Eager(&'static dyn Compiler),
}

/// Turns guest code into native code.
pub trait Compiler: Sync {
    /// Compiles a region that can be entered at `root`, or gives `None` if there is nothing to
    /// compile there. With `eager`, code that has never run is as welcome as any.
    fn compile(&self, code: &mut dyn GuestCode, root: u64, eager: bool) -> Option<Compiled>;
}

/// What a compiler may ask about the program.
pub trait GuestCode {
    /// The meaning of the instruction at `pc`, or `None` if it must be interpreted. The compiled
    /// region is dropped when any instruction that was asked for changes.
    fn record(&mut self, pc: u64) -> Option<Recording>;

    /// Roughly how often a jump has landed on `pc`; 0 only if that instruction has never run.
    fn heat(&self, pc: u64) -> u32;

    /// Where the jump at `site` has been seen to go, hottest first.
    fn targets_seen(&self, site: u64) -> Vec<u64>;

    /// Whether some region can be entered at `pc` already.
    fn is_entry(&self, pc: u64) -> bool;

    /// Whether the program gets its fuel in large amounts. A timer can cut it so small that code
    /// with long stretches between checks would never be entered.
    fn has_long_runs(&self) -> bool;

    /// Registers whose values the region may take as constants.
    fn modes(&self) -> &[(Reg, u64)];

    /// Whether accesses to `space` may well be for a window in it.
    fn has_window(&self, space: Space) -> bool;

    /// Whether stores to `space` have to look at its guards.
    fn is_guarded(&self, space: Space) -> bool;
}

/// A compiled region.
pub struct Compiled {
    /// The code. It holds no address of any one machine.
    pub code: Box<dyn NativeCode>,
    /// Where it can be entered.
    pub entries: Vec<EntryPoint>,
    /// Those of [`GuestCode::modes`] that it takes for granted.
    pub modes: Vec<(Reg, u64)>,
    /// How many guest instructions went into it.
    pub instructions: usize,
    /// How many bytes of host memory it holds.
    pub footprint: usize,
}

/// A place where a region can be entered.
#[derive(Clone, Copy, Debug)]
pub struct EntryPoint {
    /// The guest address.
    pub pc: u64,
    /// The most steps that can pass before the code next looks at its fuel.
    pub least_fuel: u64,
}

/// Native code for a region.
pub trait NativeCode: Send + Sync {
    /// Runs from the entry with that index for at most `fuel` steps, which must be at least the
    /// entry's `least_fuel`. It leaves `state` exactly as the interpreter would after the steps
    /// that it reports.
    fn enter(&self, entry: usize, state: &mut State, fuel: u64, errands: &mut Errands) -> Exit;
}

/// How native code came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exit {
    /// The instructions that it completed.
    pub steps: u64,
    /// The last instruction's address, if control merely passed out of the region. `None` means
    /// that the next instruction is for the interpreter.
    pub from: Option<u64>,
}
