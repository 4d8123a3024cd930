//! Hardware devices: the built-in ones, and the trait for adding your own.

pub(crate) mod bus;
pub(crate) mod call;
mod formatting;
pub(crate) mod input;
mod number;
mod system;
mod terminal;
mod timer;

use std::any::Any;

use smalliron_core::Stop;

pub use self::call::{Call, CallError};
pub use self::number::{Arguments, Number};
pub(crate) use self::system::System;
pub use self::terminal::Terminal;
pub use self::timer::Timer;

/// Something that programs reach with `hwcall`, and that can interrupt them.
///
/// A device must be `Clone`, because a copy of a machine has copies of its devices.
pub trait Device: Any + Send + CloneDevice {
    /// Its name, and what it offers.
    fn info(&self) -> DeviceInfo;

    /// Carries out one of its calls. `name` is spelled as in [`DeviceInfo::calls`], whatever the
    /// letter case in the program.
    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError>;

    /// Runs between two steps, when the time asked for with [`Call::wake_after`] has come.
    fn wake(&mut self, _call: &mut Call) -> Result<(), CallError> {
        Ok(())
    }
}

/// Copies a boxed device. Every device that is `Clone` has this.
pub trait CloneDevice {
    /// The copy.
    fn clone_device(&self) -> Box<dyn Device>;
}

impl<D: Device + Clone> CloneDevice for D {
    fn clone_device(&self) -> Box<dyn Device> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Device> {
    fn clone(&self) -> Self {
        (**self).clone_device()
    }
}

/// What a device is called, and what it offers.
#[derive(Clone, Copy, Debug)]
pub struct DeviceInfo {
    pub(crate) name: &'static str,
    pub(crate) aliases: &'static [&'static str],
    pub(crate) calls: &'static [&'static str],
    pub(crate) interrupts: &'static [&'static str],
    /// The window's number, and the size.
    pub(crate) memory: Option<(u8, u64)>,
}

impl DeviceInfo {
    /// A device that offers nothing yet.
    pub const fn new(name: &'static str) -> DeviceInfo {
        DeviceInfo { name, aliases: &[], calls: &[], interrupts: &[], memory: None }
    }

    /// Other names that programs may use for it.
    pub const fn aliases(self, aliases: &'static [&'static str]) -> DeviceInfo {
        DeviceInfo { aliases, ..self }
    }

    /// What may follow `Name::` in a `hwcall`.
    pub const fn calls(self, calls: &'static [&'static str]) -> DeviceInfo {
        DeviceInfo { calls, ..self }
    }

    /// The interrupts that programs may register handlers for.
    pub const fn interrupts(self, interrupts: &'static [&'static str]) -> DeviceInfo {
        DeviceInfo { interrupts, ..self }
    }

    /// Gives it `size` bytes of memory, which context 0 sees from [`window_base`]`(window)` up.
    /// Window 1 is also context 1.
    pub const fn memory(self, window: u8, size: u32) -> DeviceInfo {
        DeviceInfo { memory: Some((window, size as u64)), ..self }
    }

    pub(crate) fn answers_to(&self, name: &[u8]) -> bool {
        find_name(&[self.name], name).or(find_name(self.aliases, name)).is_some()
    }
}

/// The first address of a window: its number is the top byte.
pub const fn window_base(window: u8) -> u64 {
    (window as u64) << 56
}

/// Names of devices, calls and interrupts ignore letter case.
pub(crate) fn find_name(names: &[&'static str], wanted: &[u8]) -> Option<&'static str> {
    names.iter().copied().find(|name| name.as_bytes().eq_ignore_ascii_case(wanted))
}

/// Lets a program pause itself in a debugger.
#[derive(Clone, Copy, Debug)]
pub struct Debugger;

impl Device for Debugger {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Debugger").aliases(&["VSDebugger"]).calls(&["Break"])
    }

    fn call(&mut self, _: &str, call: &mut Call) -> Result<(), CallError> {
        call.io.stop_afterwards(Stop::Breakpoint);
        Ok(())
    }
}
