use smalliron_core::record::{JumpKind, Operation, Recording};
use smalliron_core::{Reg, Space, Width};

use crate::registers::RegisterSet;
use crate::values::Values;

/// What one instruction does to control and registers, whatever came before it.
#[derive(Debug, Default)]
pub struct Summary {
    /// Whether it can go on to the next instruction.
    pub falls_through: bool,
    pub jump: Option<Jump>,
    pub is_errand: bool,
    pub reads: RegisterSet,
    pub writes: RegisterSet,
    /// The registers that it sets to a constant, other than a mode to the value that it has.
    pub upsets: RegisterSet,
}

#[derive(Clone, Copy, Debug)]
pub struct Jump {
    pub kind: JumpKind,
    /// Missing if it is known only at run time.
    pub target: Option<u64>,
}

impl Summary {
    /// `None` if the instruction is always for the interpreter.
    pub fn of(recording: &Recording, modes: &[(Reg, u64)]) -> Option<Summary> {
        if !has_effects_last(recording) {
            return None;
        }
        let mut summary = Summary::default();
        let (mut values, mut results) = (Values::default(), Vec::new());
        for &operation in &recording.operations {
            let mut result = values.pure(operation, &results);
            let mut constant = |input| {
                let value = values.input(input, &results);
                values.as_constant(value)
            };
            match operation {
                Operation::Get(register) => {
                    let mode = modes.iter().find(|(mode, _)| *mode == register);
                    result = match mode.filter(|_| !summary.writes.contains(register)) {
                        Some(&(_, value)) => values.constant(value),
                        None => values.loaded(Width::W64),
                    };
                    summary.reads.insert(register);
                }
                Operation::Set(register, value) => {
                    summary.writes.insert(register);
                    if constant(value).is_some_and(|value| !modes.contains(&(register, value))) {
                        summary.upsets.insert(register);
                    }
                }
                Operation::Load(_, width, _) => result = values.loaded(width),
                Operation::BailIf(condition) if constant(condition).is_some_and(|it| it != 0) => {
                    return summary.falls_through.then_some(summary);
                }
                Operation::Errand(_) => summary.is_errand = true,
                Operation::SkipUnless(_) => summary.falls_through = true,
                Operation::Jump(kind, target) => {
                    summary.jump = Some(Jump { kind, target: constant(target) });
                }
                _ => {}
            }
            results.push(result);
        }
        summary.falls_through |= summary.jump.is_none();
        Some(summary)
    }

    /// Whether it does no more with control than branch to a known place.
    pub fn is_local(&self) -> bool {
        let is_plain = |jump: Jump| jump.kind == JumpKind::Plain && jump.target.is_some();
        !self.is_errand && self.jump.is_none_or(is_plain)
    }

    pub fn is(&self, kind: JumpKind) -> bool {
        self.jump.is_some_and(|jump| jump.kind == kind)
    }
}

/// Compiled code holds an instruction's effects back until its end, so nothing in the
/// instruction may depend on them.
fn has_effects_last(recording: &Recording) -> bool {
    let (mut changed, mut stored) = (false, Vec::<Space>::new());
    recording.operations.iter().all(|operation| {
        changed |=
            matches!(operation, Operation::Set(..) | Operation::Store(..) | Operation::Jump(..));
        match *operation {
            Operation::Store(space, ..) => stored.push(space),
            Operation::Load(space, ..) => return !stored.contains(&space),
            Operation::SkipUnless(_) => return !changed,
            _ => {}
        }
        true
    })
}
