//! Small Iron's compiler to native code. It knows no machine: all it sees is
//! [recordings](smalliron_core::record) of primitive operations.
//!
//! A region goes through four stages:
//!
//! 1. `plan` picks the instructions, and finds the loops and the places where paths meet.
//! 2. `tree` runs through the instructions between such places symbolically. It folds constants,
//!    forwards stores to loads and merges checks.
//! 3. `boundary` decides which guest registers stay in host registers from one tree to the next.
//! 4. `lower` writes Cranelift IR, which `executable` turns into code that can be entered.
//!
//! An instruction that is an *errand* is a call of the machine's helper.
//!
//! Compiled code never faults. Whenever something is unusual, be it a bad address, a store into
//! code or too little fuel, it *bails*: it leaves the machine as it was before some instruction,
//! and the interpreter carries on from there.

mod boundary;
#[allow(unsafe_code, reason = "this is where Rust hands over to generated code")]
mod executable;
mod frame;
mod lower;
mod plan;
mod registers;
mod tree;
mod values;

use std::sync::OnceLock;

use cranelift_codegen::ir::types;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use smalliron_core::Compiler;
use smalliron_core::native::{Compiled, EntryPoint, GuestCode};

use crate::executable::{BuildError, Executable};
use crate::plan::Plan;

/// The Cranelift engine. Where it cannot work it compiles nothing, and programs are interpreted.
#[derive(Clone, Copy, Debug)]
pub struct Cranelift;

/// Whether the operating system gave executable memory when it was first asked. If it has once, a
/// later refusal is a shortage that may pass.
static IS_ALLOWED: OnceLock<bool> = OnceLock::new();

impl Compiler for Cranelift {
    fn compile(&self, code: &mut dyn GuestCode, root: u64, eager: bool) -> Option<Compiled> {
        let isa = host_isa().filter(|_| IS_ALLOWED.get() != Some(&false))?;
        let mut plan = Plan::new(code, root, eager)?;
        let trees = tree::grow_all(&plan, code);
        plan.heads.retain(|head| trees.contains_key(head));
        let boundaries = boundary::choose(&plan, &trees);
        let lowered = lower::lower(isa.as_ref(), code, &plan, &trees, &boundaries);
        let executable = match Executable::new(isa, lowered) {
            Ok(executable) => executable,
            Err(BuildError::Memory) => {
                IS_ALLOWED.get_or_init(|| false);
                return None;
            }
            Err(error) => {
                // The interpreter still gives the right answer, but tests should hear of it.
                debug_assert!(false, "cannot compile the region at {root:#x}: {error}");
                return None;
            }
        };
        IS_ALLOWED.get_or_init(|| true);
        let entry = |&head: &usize| EntryPoint {
            pc: plan.nodes[head].pc(),
            least_fuel: boundaries[&head].least_fuel,
        };
        Some(Compiled {
            entries: plan.entries.iter().map(entry).collect(),
            instructions: plan.nodes.len(),
            modes: plan.modes,
            footprint: executable.footprint(),
            code: Box::new(executable),
        })
    }
}

/// Cranelift's back end for this computer, made on first use so that short runs never pay for it.
fn host_isa() -> Option<&'static OwnedTargetIsa> {
    static ISA: OnceLock<Option<OwnedTargetIsa>> = OnceLock::new();
    let make = || {
        let mut flags = settings::builder();
        flags.set("opt_level", "speed").ok()?;
        flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
        flags.set("unwind_info", "false").ok()?;
        // Windows wants large frames probed, and doing it in line needs no library routine.
        flags.set("enable_probestack", "true").ok()?;
        flags.set("probestack_strategy", "inline").ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        (isa.pointer_type() == types::I64).then_some(isa)
    };
    ISA.get_or_init(make).as_ref()
}
