//! Plugging devices in and out, and reaching them from the host.

use std::any::Any;

use smalliron_core::{Io, Memory, Stop};

use super::{Failure, IronArc};
use crate::devices::{Call, Device, Number, window_base};
use crate::isa::Family;
use crate::layout::MEMORY;

/// The index of the System device, which announces the others.
const SYSTEM: u16 = 0;

/// Why a device could not be attached.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AttachError {
    /// A device of that name is attached, and there can be only one.
    #[error("a {0} is attached already")]
    Duplicate(&'static str),
    /// Its window is 0, or another device has it.
    #[error("window {0} is not free")]
    WindowTaken(u8),
    /// Every index has been used.
    #[error("there is no device index left")]
    NoIndex,
}

impl IronArc {
    /// Plugs in a device, tells the program by interrupt, and returns the device's index.
    pub fn attach(&mut self, device: impl Device) -> Result<u16, AttachError> {
        self.attach_boxed(Box::new(device))
    }

    pub(crate) fn attach_boxed(&mut self, device: Box<dyn Device>) -> Result<u16, AttachError> {
        let info = device.info();
        if self.bus.named(info.name.as_bytes()).is_some_and(|it| !(it.info.several && info.several))
        {
            return Err(AttachError::Duplicate(info.name));
        }
        if let Some((window, _)) = info.memory
            && (window == 0 || self.system_memory().window(window_base(window)).is_some())
        {
            return Err(AttachError::WindowTaken(window));
        }
        let Some(index) = self.bus.free_index() else {
            self.raise(SYSTEM, "HardwareNumberSpaceExhausted", &[]);
            return Err(AttachError::NoIndex);
        };
        self.bus.insert(index, device);
        self.raise(SYSTEM, "HardwareDeviceAttached", &[u32::from(index).into()]);
        self.raise(SYSTEM, "HardwareDeviceConnected", &[index.into()]);
        if let Some((window, size)) = info.memory {
            self.system_memory().map_window(window_base(window), Memory::new(size));
            self.raise(SYSTEM, "HWMemoryMapped", &[window.into()]);
        }
        Ok(index)
    }

    /// Unplugs the device that a `hwcall` would reach by that name, and tells the program. Says
    /// whether there was one.
    pub fn detach(&mut self, name: &str) -> bool {
        let index = self.bus.named(name.as_bytes()).map(|slot| slot.index);
        let Some(index) = index.filter(|&index| index != SYSTEM) else { return false };
        self.remove_device(index);
        let argument = match self.isa().family {
            Family::Old => index.into(),
            Family::New => u32::from(index).into(),
        };
        self.raise(SYSTEM, "HardwareDeviceRemoved", &[argument]);
        true
    }

    pub(crate) fn remove_device(&mut self, index: u16) {
        if let Some((window, _)) = self.bus.remove(index).and_then(|info| info.memory) {
            self.system_memory().unmap_window(window_base(window));
        }
    }

    /// The first attached device of type `D`.
    pub fn device<D: Device>(&self) -> Option<&D> {
        self.bus.slots.iter().find_map(|slot| (slot.device.as_deref()? as &dyn Any).downcast_ref())
    }

    /// The same, to change.
    pub fn device_mut<D: Device>(&mut self) -> Option<&mut D> {
        let mut devices = self.bus.slots.iter_mut().filter_map(|slot| slot.device.as_deref_mut());
        devices.find_map(|device| (device as &mut dyn Any).downcast_mut())
    }

    /// The memory of the device with that index, if it has any.
    pub fn device_memory(&self, index: u16) -> Option<&Memory> {
        let (window, _) = self.bus.at(index)?.info.memory?;
        self.contexts.system().processor.state[MEMORY].window(window_base(window))
    }

    /// The same, to change.
    pub fn device_memory_mut(&mut self, index: u16) -> Option<&mut Memory> {
        let (window, _) = self.bus.at(index)?.info.memory?;
        self.system_memory().window_mut(window_base(window))
    }

    /// Raises an interrupt of the device with that index. Each handler that the program has for it
    /// is queued, and gets the arguments pushed last to first; with no handler it is lost.
    pub fn raise(&mut self, index: u16, interrupt: &str, arguments: &[Number]) {
        let Some(slot) = self.bus.at(index) else { return };
        for handler in slot.handlers_of(interrupt.as_bytes()) {
            let bytes = arguments.iter().rev().flat_map(|argument| argument.bytes());
            self.interrupts.enqueue(handler, bytes.collect());
        }
    }

    /// Wakes each device whose countdown has run out, by rising index.
    pub(super) fn wake_devices(&mut self, io: &mut Io) -> Result<(), Stop> {
        while let Some(index) = self.bus.take_due() {
            match Call::with_device(self, index, io, |device, call| device.wake(call)) {
                Ok(()) => {}
                Err(Failure::Error(problem)) => return Err(self.stop_for(problem)),
                Err(Failure::Stop(stop)) => {
                    self.bus.wake_after(index, Some(0));
                    return Err(stop);
                }
            }
        }
        Ok(())
    }
}
