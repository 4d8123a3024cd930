//! Hardware devices: the built-in ones, and the trait for adding your own.

pub(crate) mod bus;
pub(crate) mod call;
pub(crate) mod choice;
mod folder;
mod formatting;
mod host_file;
pub(crate) mod input;
mod keyboard;
mod monitor;
mod number;
mod process;
mod storage;
mod streams;
mod system;
mod terminal;
mod timer;
mod transcript;

use std::any::Any;
use std::num::NonZeroU64;

use smalliron_core::{Memory, Mount, Screen, Stop};

pub use self::call::{Call, CallError};
pub use self::folder::Folder;
pub use self::keyboard::Keyboard;
pub use self::monitor::Monitor;
pub use self::number::{Arguments, Number};
pub use self::process::Process;
pub use self::storage::Storage;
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

    /// Roughly how many bytes of host memory it takes and shares with no copy, if that can be much.
    fn footprint(&self) -> u64 {
        0
    }

    /// Runs between two steps, when the time asked for with [`Call::wake_after`] has come.
    fn wake(&mut self, _call: &mut Call) -> Result<(), CallError> {
        Ok(())
    }

    /// What it shows, if it is a screen. Only a device with memory is asked.
    fn screen(&self, _memory: &Memory) -> Option<Screen> {
        None
    }

    /// The host's file or folder that it will ask for, if any.
    fn mount(&self) -> Option<&Mount> {
        None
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
    pub(crate) several: bool,
    pub(crate) first_wake: Option<NonZeroU64>,
    pub(crate) counts_while_handled: Option<&'static str>,
}

impl DeviceInfo {
    /// A device that offers nothing yet.
    pub const fn new(name: &'static str) -> DeviceInfo {
        DeviceInfo {
            name,
            aliases: &[],
            calls: &[],
            interrupts: &[],
            memory: None,
            several: false,
            first_wake: None,
            counts_while_handled: None,
        }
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

    /// Lets several be attached. `Name` then reaches the first, and `Name@4` the one with index 4.
    pub const fn several(self) -> DeviceInfo {
        DeviceInfo { several: true, ..self }
    }

    /// Has it start as if it had called [`Call::wake_after`] on being attached.
    pub const fn first_wake_after(self, steps: u64) -> DeviceInfo {
        DeviceInfo { first_wake: NonZeroU64::new(steps), ..self }
    }

    /// Brings its waking nearer only by steps that begin with a handler for that interrupt.
    pub const fn counts_while_handled(self, interrupt: &'static str) -> DeviceInfo {
        DeviceInfo { counts_while_handled: Some(interrupt), ..self }
    }

    pub(crate) fn answers_to(&self, name: &[u8]) -> bool {
        find_name(&[self.name], name).or_else(|| find_name(self.aliases, name)).is_some()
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
