//! Making many checks into few.
//!
//! Within a block, a check may move up to an earlier one: if it fails there, the interpreter
//! simply takes over sooner. It never moves down, and never up past a branch, where it could fail
//! for ever on behalf of code that does not run.

use smalliron_core::{IntOp, Width};

use super::{Extent, Segment, Step};
use crate::values::{Address, Expr, Value, Values};

/// What the checks on the way to some point have shown.
#[derive(Clone, Default)]
pub struct Proven {
    in_bounds: Vec<Extent>,
    unguarded: Vec<Extent>,
    /// Each address is in bounds, and not below its value.
    floors: Vec<(Address, Value)>,
}

impl Proven {
    /// Merges and drops the checks of a block, and learns from those that remain.
    pub fn simplify(&mut self, segments: &mut [Segment], values: &mut Values) {
        // Nothing is dropped before its bytes have been handed up to the check that stays.
        merge_bounds(segments);
        merge_guards(segments);
        for segment in segments {
            segment.steps.retain_mut(|step| self.learn(step));
            self.merge_floors(&mut segment.steps, values);
        }
    }

    /// Returns whether the step tells anything new.
    fn learn(&mut self, step: &mut Step) -> bool {
        let covered = |known: &[Extent], extent: &Extent| known.iter().any(|it| it.covers(extent));
        match step {
            Step::InBounds(extent) if covered(&self.in_bounds, extent) => return false,
            Step::InBounds(extent) => self.in_bounds.push(extent.clone()),
            Step::Unguarded(extents) => {
                extents.retain(|extent| !covered(&self.unguarded, extent));
                self.unguarded.extend_from_slice(extents);
                return !extents.is_empty();
            }
            Step::BailIf(_) | Step::Load(..) => {}
        }
        true
    }

    /// Simplifies checks of the form "bail if this address is below that value", which every pop
    /// makes. An address that is in bounds has not wrapped, so among those with one base only the
    /// lowest needs checking.
    fn merge_floors(&mut self, steps: &mut Vec<Step>, values: &mut Values) {
        let mut floors: Vec<(usize, Address, Value)> = Vec::new();
        let mut needless = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let &Step::BailIf(condition) = step else { continue };
            let Expr::Int(IntOp::Lt, Width::W64, address, floor) = values[condition] else {
                continue;
            };
            let address = values.address(address);
            let Some(room_below) = self.room_below(address) else { continue };
            let implied = values.as_constant(floor).is_some_and(|floor| floor <= room_below)
                || self.floors.iter().any(|&(known, its)| {
                    (known.base, its) == (address.base, floor) && known.offset <= address.offset
                });
            let twin = floors.iter_mut().find(|it| (it.1.base, it.2) == (address.base, floor));
            match twin {
                _ if implied => needless.push(index),
                Some((_, lowest, _)) => {
                    lowest.offset = lowest.offset.min(address.offset);
                    needless.push(index);
                }
                None => floors.push((index, address, floor)),
            }
        }
        for (index, address, floor) in floors {
            let offset = address.offset.cast_unsigned();
            let lowest = values.int_with(IntOp::Add, Width::W64, address.base, offset);
            steps[index] = Step::BailIf(values.int(IntOp::Lt, Width::W64, lowest, floor));
            self.floors.push((address, floor));
        }
        for index in needless.into_iter().rev() {
            steps.remove(index);
        }
    }

    /// How many bytes are known to lie below an address, if it is in or just past checked bytes.
    fn room_below(&self, Address { base, offset }: Address) -> Option<u64> {
        let around = self.in_bounds.iter().filter(|extent| {
            extent.base == base && (extent.offsets.start..=extent.offsets.end).contains(&offset)
        });
        around.map(|extent| offset.abs_diff(extent.offsets.start)).max()
    }
}

fn steps_of(segments: &mut [Segment]) -> impl Iterator<Item = &mut Step> {
    segments.iter_mut().flat_map(|segment| &mut segment.steps)
}

/// Widens the first bounds check on each base to cover the later ones.
fn merge_bounds(segments: &mut [Segment]) {
    let mut firsts: Vec<&mut Extent> = Vec::new();
    for step in steps_of(segments) {
        let Step::InBounds(extent) = step else { continue };
        match firsts.iter_mut().find(|first| first.is_beside(extent)) {
            Some(first) => first.absorb(extent),
            None => firsts.push(extent),
        }
    }
}

/// Moves the bytes of later guard checks to the first on the same base. Unlike bounds, the gaps
/// between them are left out: code may lie there.
fn merge_guards(segments: &mut [Segment]) {
    let mut firsts: Vec<&mut Vec<Extent>> = Vec::new();
    for step in steps_of(segments) {
        let Step::Unguarded(extents) = step else { continue };
        match firsts.iter_mut().find(|first| first[0].is_beside(&extents[0])) {
            Some(first) => first.append(extents),
            None => firsts.push(extents),
        }
    }
    for extents in firsts {
        extents.sort_by_key(|extent| extent.offsets.start);
        extents.dedup_by(|later, earlier| {
            let touching = later.offsets.start <= earlier.offsets.end;
            touching.then(|| earlier.absorb(later)).is_some()
        });
    }
}
