//! Watching a value of a dynamic language. A collector moves it about, so no probe on memory can:
//! it is looked at before each statement instead, and compared with what it was.

use std::ops::Range;

use smalliron_vm::Vm;
use smalliron_vm::core::{Plain, Residence};

use crate::dynamic::{Path, Value};
use crate::{Error, Expression, Place, Stopper, StopperKind, Watched, stride};

/// A variable of a dynamic language, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WatchedValue {
    pub(crate) name: String,
    path: Path,
    /// The address of a global that holds something without parts, which a probe can watch after all.
    fixed_at: Option<u64>,
}

impl WatchedValue {
    pub(crate) fn new(name: &str, value: Value, vm: &Vm) -> Result<WatchedValue, Error> {
        let (has_parts, refusal) =
            (value.plain() == Plain::Compound, || Error::NothingToPoll(name.into()));
        let path = value.path.ok_or_else(refusal)?;
        let fixed_at = match path.root {
            Residence::Global(address) if path.parts.is_empty() && !has_parts => Some(address),
            _ if vm.program().debug_info().scopes().is_empty() => return Err(refusal()),
            _ => None,
        };
        Ok(WatchedValue { name: name.into(), path, fixed_at })
    }

    pub(crate) fn bytes(&self) -> Option<Range<u64>> {
        self.fixed_at.map(|address| address..address + size_of::<u64>() as u64)
    }

    /// Its value now, if it has one.
    pub fn show(&self, vm: &Vm) -> Option<String> {
        self.path.show(vm)
    }
}

#[derive(Clone)]
struct Sighting {
    step: u64,
    text: Option<String>,
    /// Whether its function is just being entered, so that what came before was another call's.
    is_first: bool,
    meets_condition: bool,
}

impl Sighting {
    fn differs_from(&self, before: &Sighting) -> bool {
        self.text.is_some() && self.text != before.text && !self.is_first && self.meets_condition
    }
}

/// Looks for changes in one value, during one motion.
pub(crate) struct Poll {
    pub id: u32,
    /// The statements before which it looks.
    pub place: Place,
    path: Path,
    condition: Option<Expression>,
    last: Option<Sighting>,
    /// A search runs ever earlier stretches: the first sighting in this one, and the first after it.
    earliest: Option<Sighting>,
    following: Option<Sighting>,
}

impl Poll {
    /// One for the stopper, if it needs one.
    pub fn of(stopper: &Stopper, vm: &Vm) -> Option<Poll> {
        let StopperKind::Watchpoint(Watched::Value(WatchedValue { path, fixed_at: None, .. })) =
            &stopper.kind
        else {
            return None;
        };
        let code = match path.root {
            Residence::Global(_) => None,
            Residence::Local { function, .. } => stride::function_at(function, vm),
        };
        let mut poll = Poll {
            id: stopper.id,
            place: stride::statements(vm, |at| code.is_none_or(|code| code.contains(&at))),
            path: path.clone(),
            condition: stopper.condition.clone(),
            last: None,
            earliest: None,
            following: None,
        };
        poll.last = Some(poll.sighting(vm));
        poll.earliest = poll.last.clone();
        Some(poll)
    }

    fn sighting(&self, vm: &Vm) -> Sighting {
        Sighting {
            step: vm.steps(),
            text: self.path.show(vm),
            is_first: matches!(self.path.root, Residence::Local { function, .. } if function == vm.pc())
                && self.is_in_its_call(vm),
            meets_condition: self.condition.as_ref().is_none_or(|it| it.allows_a_stop(vm)),
        }
    }

    fn is_in_its_call(&self, vm: &Vm) -> bool {
        match self.path.root {
            Residence::Global(_) => true,
            Residence::Local { depth, .. } => depth == vm.inspect().stack_depth(),
        }
    }

    /// Looks, if the machine is at one of its statements. If the value has changed, gives the step at
    /// which the statement that did it began. With `counts_arguments`, being passed in is a change.
    pub fn look(&mut self, vm: &Vm, counts_arguments: bool) -> Option<u64> {
        if !self.place.is_reached(vm) || !self.is_in_its_call(vm) {
            return None;
        }
        let now = self.sighting(vm);
        let changed = match &self.last {
            _ if now.is_first && counts_arguments => now.text.as_ref().map(|_| now.step),
            Some(last) if now.differs_from(last) => Some(last.step),
            _ => None,
        };
        self.earliest.get_or_insert_with(|| now.clone());
        self.last = Some(now);
        changed
    }

    /// Gets ready for the stretch before the one that it has seen.
    pub fn begin_stretch(&mut self) {
        self.following = self.earliest.take().or(self.following.take());
        self.last = None;
    }

    /// As [`look`](Self::look), for the statement that reaches out of the end of a stretch.
    pub fn end_stretch(&self) -> Option<u64> {
        let (last, following) = self.last.as_ref().zip(self.following.as_ref())?;
        following.differs_from(last).then_some(last.step)
    }
}
