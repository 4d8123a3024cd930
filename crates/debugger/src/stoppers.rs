//! Breakpoints and watchpoints.

use std::fmt;
use std::ops::Range;

use smalliron_vm::Vm;
use smalliron_vm::core::{Hit, Probes};

use crate::object::Site;
use crate::watched_value::Poll;
use crate::{Error, Expression, Place, WatchedValue, WatchedVariable};

const MOST_WATCHED_BYTES: u64 = 16 << 20;

/// A breakpoint or a watchpoint.
#[derive(Clone, Debug)]
pub struct Stopper {
    /// Its number, from 1.
    pub id: u32,
    /// What sets it off.
    pub kind: StopperKind,
    /// It stops the run only if this is true, or has no value.
    pub condition: Option<Expression>,
}

/// Is told the number of each [`Stopper`] that is set off, and says whether it is to stop the run.
pub type Heed<'a> = &'a mut dyn FnMut(u32, &Vm) -> bool;

/// What sets a [`Stopper`] off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StopperKind {
    /// Reaching a place.
    Breakpoint(Place),
    /// A write to memory, or a change in a register.
    Watchpoint(Watched),
}

/// What a watchpoint watches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Watched {
    /// Any write to any of these bytes counts, even of the value that is there.
    Memory(Range<u64>),
    /// Only a change counts.
    Register(String),
    /// As its memory or register, but a local only while it lives.
    Variable(WatchedVariable),
    /// In a dynamic language. Mostly, only a change in how it is shown counts.
    Value(WatchedValue),
}

impl Watched {
    /// Reads a variable or a part of one, a register's name, `ADDRESS` or `ADDRESS:LENGTH`; those two are expressions.
    pub fn parse(text: &str, vm: &Vm) -> Result<Watched, Error> {
        if let Ok(expression) = Expression::parse(text, vm) {
            if let Some(value) = expression.as_value(vm)? {
                return Ok(Watched::Value(WatchedValue::new(text.trim(), value, vm)?));
            }
            if let Some(object) = expression.as_object(vm)? {
                return Ok(Watched::Variable(WatchedVariable::new(text.trim(), object, vm)));
            }
        }
        if vm.register(text.trim()).is_some() {
            return Ok(Watched::Register(text.trim().to_lowercase()));
        }
        let number = |text: &str| Expression::parse(text, vm)?.evaluate(vm)?.as_unsigned();
        let (address, length) = text.split_once(':').unwrap_or((text, "1"));
        let (address, length) = (number(address)?, number(length)?);
        Ok(Watched::Memory(address..address.saturating_add(length)))
    }

    /// The same thing in another build of the program, at its start.
    pub(crate) fn in_new_build(&self, vm: &Vm) -> Result<Watched, Error> {
        if let Watched::Value(value) = self {
            return Err(Error::StaleWatch(value.name.clone()));
        }
        let Watched::Variable(variable) = self else {
            return self.check(vm).map(|()| self.clone());
        };
        match Watched::parse(&variable.name, vm)? {
            found @ Watched::Variable(_) => found.check(vm).map(|()| found),
            _ => Err(Error::StaleWatch(variable.name.clone())),
        }
    }

    fn bytes(&self) -> Option<Range<u64>> {
        match self {
            Watched::Memory(range) => Some(range.clone()),
            Watched::Variable(variable) => variable.bytes(),
            Watched::Value(value) => value.bytes(),
            Watched::Register(_) => None,
        }
    }

    fn register(&self) -> Option<&str> {
        match self {
            Watched::Register(name) => Some(name),
            Watched::Variable(WatchedVariable { site: Site::Register(name), .. }) => Some(name),
            _ => None,
        }
    }

    /// Fails if it cannot be watched.
    pub fn check(&self, vm: &Vm) -> Result<(), Error> {
        match self {
            Watched::Register(name) if vm.register(name).is_none() => {
                Err(Error::NoSuchRegister(name.clone()))
            }
            Watched::Register(name) => vm
                .inspect()
                .register_storage(name)
                .map(drop)
                .ok_or(Error::CannotWatch(name.clone())),
            Watched::Variable(_) | Watched::Value(_) => {
                self.bytes().map_or(Ok(()), |bytes| Watched::Memory(bytes).check(vm))
            }
            Watched::Memory(range) => {
                let (address, length) = (range.start, range.end.saturating_sub(range.start));
                if !(1..=MOST_WATCHED_BYTES).contains(&length) {
                    return Err(Error::WatchLength(MOST_WATCHED_BYTES));
                }
                let outside = |_| Error::OutOfRange { area: "memory".into(), address, length };
                vm.memory().check(address, length).map_err(outside)
            }
        }
    }
}

impl fmt::Display for Watched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Watched::Memory(range) => write!(f, "{:#x}:{}", range.start, range.end - range.start),
            Watched::Register(name)
            | Watched::Variable(WatchedVariable { name, .. })
            | Watched::Value(WatchedValue { name, .. }) => f.write_str(name),
        }
    }
}

impl fmt::Display for Stopper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            StopperKind::Breakpoint(place) => write!(f, "breakpoint {} at {place}", self.id)?,
            StopperKind::Watchpoint(watched) => write!(f, "watchpoint {} on {watched}", self.id)?,
        }
        self.condition.iter().try_for_each(|condition| write!(f, " if {condition}"))
    }
}

/// The stoppers that one motion heeds.
pub(crate) struct Lookout {
    stoppers: Vec<Stopper>,
    /// For each, what its register held when last seen.
    values: Vec<Option<u64>>,
    /// Whether stops are wanted before a write rather than after it.
    pub looks_back: bool,
    polls: Vec<Poll>,
}

impl Lookout {
    pub fn new(stoppers: Vec<Stopper>, vm: &Vm) -> Lookout {
        let polls = stoppers.iter().filter_map(|stopper| Poll::of(stopper, vm)).collect();
        let mut lookout = Lookout { stoppers, values: Vec::new(), looks_back: false, polls };
        lookout.look(vm);
        lookout
    }

    /// Starts watching afresh, as is needed after going to another step.
    pub fn look_afresh(&mut self, vm: &Vm) {
        self.values.clear();
        self.polls.iter_mut().for_each(Poll::begin_stretch);
        self.look(vm);
    }

    /// Notes the watched registers, and returns what they were before.
    fn look(&mut self, vm: &Vm) -> Vec<Option<u64>> {
        let value = |(index, stopper): (usize, &Stopper)| match &stopper.kind {
            // While the register serves others, the variable is as it was.
            StopperKind::Watchpoint(Watched::Variable(variable)) if !variable.is_in_scope(vm) => {
                self.values.get(index).copied().flatten()
            }
            StopperKind::Watchpoint(watched) => vm.register(watched.register()?),
            StopperKind::Breakpoint(_) => None,
        };
        let now = self.stoppers.iter().enumerate().map(value).collect();
        std::mem::replace(&mut self.values, now)
    }

    pub fn probes(&self, vm: &Vm) -> Probes {
        let mut probes = Probes::default();
        for stopper in &self.stoppers {
            match &stopper.kind {
                StopperKind::Breakpoint(place) => probes.breakpoints.extend(&place.addresses),
                StopperKind::Watchpoint(watched) => {
                    let storage =
                        watched.register().and_then(|it| vm.inspect().register_storage(it));
                    probes.memory.extend(watched.bytes());
                    probes.registers.extend(storage.unwrap_or_default());
                    if let Watched::Variable(variable) = watched {
                        probes.breakpoints.extend(variable.checkpoints(vm));
                    }
                }
            }
        }
        probes.breakpoints.extend(self.polls.iter().flat_map(|poll| &poll.place.addresses));
        probes
    }

    /// The latest change that a poll finds here: the step at which it began, and the watchpoint.
    pub fn poll(&mut self, hit: &Hit, vm: &Vm, counts_arguments: bool) -> Option<(u64, u32)> {
        let polls = self.polls.iter_mut().filter(|_| *hit == Hit::Breakpoint);
        polls.filter_map(|poll| Some((poll.look(vm, counts_arguments)?, poll.id))).max()
    }

    /// The same at the end of a stretch of a search.
    pub fn poll_at_end(&self) -> Option<(u64, u32)> {
        self.polls.iter().filter_map(|poll| Some((poll.end_stretch()?, poll.id))).max()
    }

    /// The first stopper that a probe's hit sets off, of those that are heeded. `heed` hears of all.
    pub fn set_off(&mut self, hit: &Hit, vm: &Vm, heed: Heed) -> Option<u32> {
        let before = self.look(vm);
        let is_hit = |index: usize, stopper: &Stopper| match (&stopper.kind, hit) {
            (StopperKind::Breakpoint(place), Hit::Breakpoint) => place.is_reached(vm),
            (StopperKind::Watchpoint(watched), Hit::Watch(written)) => {
                let variable = if let Watched::Variable(it) = watched { Some(it) } else { None };
                match watched.bytes() {
                    Some(range) => {
                        written.iter().any(|it| it.start < range.end && range.start < it.end)
                            && variable.is_none_or(|it| it.is_alive(vm))
                    }
                    None => {
                        before[index].is_some_and(|old| Some(old) != self.values[index])
                            && !variable.is_some_and(|it| it.is_being_born(vm))
                    }
                }
            }
            // Its first value may be what the register held anyway, which no probe notices.
            (StopperKind::Watchpoint(Watched::Variable(variable)), Hit::Breakpoint) => {
                self.looks_back && variable.is_being_born(vm)
            }
            _ => false,
        };
        let allows = |condition: &Expression| condition.allows_a_stop(vm);
        let hit = self.stoppers.iter().enumerate().filter(|(index, it)| is_hit(*index, it));
        let allowed = hit.filter(|(_, it)| it.condition.as_ref().is_none_or(allows));
        allowed.map(|(_, it)| it.id).filter(|&id| heed(id, vm)).min()
    }
}
