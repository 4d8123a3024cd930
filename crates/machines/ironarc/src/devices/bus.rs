//! The attached devices, with their indices, interrupt handlers and countdowns.

use std::collections::BTreeSet;

use super::{Device, DeviceInfo};

/// Indices run from 0 up to, and without, this.
const INDICES: u16 = u16::MAX;

#[derive(Clone, Default)]
pub(crate) struct Bus {
    /// By rising index.
    pub slots: Vec<Slot>,
    /// The indices of removed devices.
    retired: BTreeSet<u16>,
    /// No index below this is free.
    searched: u16,
}

#[derive(Clone)]
pub(crate) struct Slot {
    pub index: u16,
    pub info: DeviceInfo,
    /// Missing while the device itself is running.
    pub device: Option<Box<dyn Device>>,
    /// Oldest first.
    handlers: Vec<Registration>,
    /// Counted steps until it is woken.
    countdown: Option<u64>,
    /// Whether the steps now running come off the countdown.
    counting: bool,
}

#[derive(Clone, Copy)]
struct Registration {
    interrupt: &'static str,
    number: u8,
    address: u64,
}

impl Registration {
    fn is_for(&self, interrupt: &[u8]) -> bool {
        self.interrupt.as_bytes().eq_ignore_ascii_case(interrupt)
    }
}

impl Slot {
    /// Adds a handler and returns its number, unless all are taken.
    pub fn register(&mut self, interrupt: &'static str, address: u64) -> Option<u8> {
        let mut taken = [false; 256];
        for handler in self.handlers.iter().filter(|it| it.interrupt == interrupt) {
            taken[usize::from(handler.number)] = true;
        }
        let number = (0..=u8::MAX).find(|&number| !taken[usize::from(number)])?;
        self.handlers.push(Registration { interrupt, number, address });
        Some(number)
    }

    /// Removes a handler, and says whether there was one.
    pub fn unregister(&mut self, interrupt: &[u8], number: u8) -> bool {
        let found = self.handlers.iter().position(|it| it.is_for(interrupt) && it.number == number);
        found.map(|position| self.handlers.remove(position)).is_some()
    }

    pub fn handlers_of(&self, interrupt: &[u8]) -> impl Iterator<Item = u64> {
        self.handlers.iter().filter(|it| it.is_for(interrupt)).map(|it| it.address)
    }

    fn is_listened_to(&self) -> bool {
        let is_handled = |interrupt: &str| self.handlers_of(interrupt.as_bytes()).next().is_some();
        self.info.counts_while_handled.is_none_or(is_handled)
    }
}

/// Splits `Storage@4` into its name and its index.
pub(super) fn split_index(name: &[u8]) -> (&[u8], Option<u16>) {
    let split = || {
        let at = name.iter().rposition(|&byte| byte == b'@')?;
        let digits = str::from_utf8(&name[at + 1..]).ok()?;
        let index = digits.parse().ok().filter(|_| !digits.starts_with('+'))?;
        Some((&name[..at], Some(index)))
    };
    split().unwrap_or((name, None))
}

impl Bus {
    fn position(&self, index: u16) -> Result<usize, usize> {
        self.slots.binary_search_by_key(&index, |slot| slot.index)
    }

    pub fn at(&self, index: u16) -> Option<&Slot> {
        self.position(index).ok().map(|position| &self.slots[position])
    }

    pub fn at_mut(&mut self, index: u16) -> Option<&mut Slot> {
        self.position(index).ok().map(|position| &mut self.slots[position])
    }

    pub fn named(&self, name: &[u8]) -> Option<&Slot> {
        match split_index(name) {
            (name, None) => self.slots.iter().find(|slot| slot.info.answers_to(name)),
            (name, Some(index)) => {
                self.at(index).filter(|slot| slot.info.several && slot.info.answers_to(name))
            }
        }
    }

    pub fn free_index(&mut self) -> Option<u16> {
        let is_free = |index: &u16| self.at(*index).is_none() && !self.retired.contains(index);
        let found = (self.searched..INDICES).find(is_free);
        self.searched = found.unwrap_or(INDICES);
        found
    }

    pub fn insert(&mut self, index: u16, device: Box<dyn Device>) {
        let (Ok(position) | Err(position)) = self.position(index);
        let (info, device, handlers) = (device.info(), Some(device), Vec::new());
        let countdown = info.first_wake.map(u64::from);
        let slot = Slot { index, info, device, handlers, countdown, counting: false };
        self.slots.insert(position, slot);
    }

    pub fn remove(&mut self, index: u16) -> Option<DeviceInfo> {
        let slot = self.slots.remove(self.position(index).ok()?);
        self.retired.insert(index);
        Some(slot.info)
    }

    pub fn reuse_indices(&mut self) {
        self.retired.clear();
        self.searched = 0;
    }

    /// Restarts or stops a device's countdown. The step in progress does not count.
    pub fn wake_after(&mut self, index: u16, steps: Option<u64>) {
        if let Some(slot) = self.at_mut(index) {
            (slot.countdown, slot.counting) = (steps, false);
        }
    }

    /// Decides whether the coming steps count, and says how many may run before a device is due.
    /// Handlers change only in a `hwcall`, after which this is asked again.
    pub fn start_counting(&mut self, counted: bool) -> u64 {
        self.slots.iter_mut().for_each(|slot| slot.counting = counted && slot.is_listened_to());
        let countdowns = self.slots.iter().filter(|slot| slot.counting);
        countdowns.filter_map(|slot| slot.countdown).min().unwrap_or(u64::MAX)
    }

    pub fn count(&mut self, steps: u64) {
        for slot in self.slots.iter_mut().filter(|slot| slot.counting) {
            slot.countdown = slot.countdown.map(|left| left.saturating_sub(steps));
        }
    }

    /// The first device whose countdown has run out, which is then stopped.
    pub fn take_due(&mut self) -> Option<u16> {
        let slot = self.slots.iter_mut().find(|slot| slot.countdown == Some(0))?;
        slot.countdown = None;
        Some(slot.index)
    }
}
