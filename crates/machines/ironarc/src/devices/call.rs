//! A `hwcall`: finding the device, and what the device can then do to the machine.

use std::borrow::Cow;
use std::num::NonZeroU64;

use smalliron_core::{Io, Memory, OutOfRange, Stop, Trap, Width};
use smalliron_source::closest;

use super::choice::DeviceChoice;
use super::{Arguments, Device, Number, find_name};
use crate::layout::{EBP, ERP, ESP, MEMORY};
use crate::machine::{Failure, Problem};
use crate::{ErrorCode, IronArc};

/// Why a device's call did not complete. `?` makes one from [`OutOfRange`] and from the [`Stop`]
/// of a read that has to wait.
#[derive(Debug)]
pub struct CallError(Failure);

impl CallError {
    /// The device refuses: the program gets a `HardwareError`, which it may handle.
    pub fn hardware(message: impl Into<String>) -> CallError {
        CallError::raise(ErrorCode::HARDWARE, message)
    }

    /// The program gets that error.
    pub fn raise(code: ErrorCode, message: impl Into<String>) -> CallError {
        Problem::new(code, message).into()
    }
}

macro_rules! causes {
    ($($cause:ty),+) => {$(
        impl From<$cause> for CallError {
            fn from(cause: $cause) -> CallError {
                CallError(cause.into())
            }
        }
    )+};
}

causes!(OutOfRange, Stop, Trap, Problem);

/// The machine, as a device sees it during a call. Addresses are in the caller's context.
pub struct Call<'a, 'host> {
    pub(crate) machine: &'a mut IronArc,
    /// The way to the host.
    pub io: &'a mut Io<'host>,
    index: u16,
    /// `esp` when the call began.
    first_esp: u64,
}

/// Makes the call that the string at `name_address` names.
pub(crate) fn dispatch(
    machine: &mut IronArc,
    name_address: u64,
    io: &mut Io,
) -> Result<(), Failure> {
    let name = read_string(&machine.state()[MEMORY], name_address)?;
    io.spend(name.len() as u64);
    let split = name.windows(2).position(|pair| pair == b"::");
    let (device, function) = split.map_or((&*name, &[][..]), |at| (&name[..at], &name[at + 2..]));
    let Some(slot) = machine.bus.named(device) else {
        let message = explain_absence(machine, device, split.is_some());
        return Err(Problem::new(ErrorCode::DEVICE_NOT_PRESENT, message).into());
    };
    let (index, info) = (slot.index, slot.info);
    let Some(function) = find_name(info.calls, function) else {
        let hint = hint(function, info.calls);
        let message = format!("{} has no call {}{hint}", info.name, quoted(function));
        return Err(Problem::new(ErrorCode::INVALID_HARDWARE_CALL, message).into());
    };
    match Call::with_device(machine, index, io, |device, call| device.call(function, call)) {
        Err(Failure::Error(Problem::Trap(trap))) => {
            Err(Problem::InCall(trap, info.name, function).into())
        }
        outcome => outcome,
    }
}

fn explain_absence(machine: &IronArc, device: &[u8], well_formed: bool) -> String {
    let attached: Vec<_> = machine.bus.slots.iter().map(|slot| slot.info.name).collect();
    let advice = match DeviceChoice::flag_for(device) {
        Some(flag) => format!("; attach one with `--device {flag}`"),
        None if well_formed => hint(device, &attached),
        None if machine.state()[ERP] == 0 => "; a call's name is `Device::Function`".into(),
        None => "; was the binary built with `--origin` at its load address?".into(),
    };
    format!("no device {} is attached{advice}", quoted(device))
}

/// A name from the guest's memory, made fit for a message.
pub(super) fn quoted(name: &[u8]) -> String {
    const LONGEST: usize = 60;
    let text = String::from_utf8_lossy(&name[..name.len().min(LONGEST)]);
    format!("`{}{}`", text.escape_debug(), if name.len() > LONGEST { "..." } else { "" })
}

fn hint(wrong: &[u8], right: &[&'static str]) -> String {
    let near = str::from_utf8(wrong).ok().and_then(|it| closest(it, right.iter().copied()));
    near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
}

fn read_string(memory: &Memory, address: u64) -> Result<Cow<'_, [u8]>, OutOfRange> {
    let length = memory.peek(Width::W32, address)?;
    memory.read(address + 4, length)
}

/// A count and then the bytes, as programs keep strings.
pub(super) fn lpstring(text: &[u8]) -> Vec<u8> {
    [&(text.len() as u32).to_le_bytes(), text].concat()
}

impl Call<'_, '_> {
    /// Lets a device at the machine. If it has to wait, its arguments go back on the stack.
    pub(crate) fn with_device(
        machine: &mut IronArc,
        index: u16,
        io: &mut Io,
        work: impl FnOnce(&mut dyn Device, &mut Call) -> Result<(), CallError>,
    ) -> Result<(), Failure> {
        let taken = machine.bus.at_mut(index).and_then(|slot| slot.device.take());
        let Some(mut device) = taken else { return Ok(()) };
        let first_esp = machine.state()[ESP];
        let result = work(&mut *device, &mut Call { machine, io, index, first_esp });
        if let Some(slot) = machine.bus.at_mut(index) {
            slot.device = Some(device);
        }
        if matches!(result, Err(CallError(Failure::Stop(_)))) {
            machine.state_mut()[ESP] = first_esp;
        }
        result.map_err(|CallError(failure)| failure)
    }

    /// Pops the call's arguments: `let (address, count): (u64, u32) = call.arguments()?`. Do this
    /// before anything else, because if they are not all there, the call must have had no effect.
    pub fn arguments<A: Arguments>(&mut self) -> Result<A, CallError> {
        self.pop(A::BYTES as u64, A::from_stack)
    }

    /// Pops bytes and hands them to `take`. If that fails, all that the call popped goes back.
    pub(crate) fn pop<T>(&mut self, length: u64, take: fn(&[u8]) -> T) -> Result<T, CallError> {
        let state = self.machine.state_mut();
        let esp = std::mem::replace(&mut state[ESP], self.first_esp);
        let Some(bottom) = esp.checked_sub(length).filter(|&bottom| bottom >= state[EBP]) else {
            let wanted = self.first_esp.wrapping_sub(esp).saturating_add(length);
            return Err(Trap::new(ErrorCode::STACK_UNDERFLOW, wanted).into());
        };
        let taken = take(&state[MEMORY].read(bottom, length)?);
        state[ESP] = bottom;
        self.io.spend(length);
        Ok(taken)
    }

    /// Pushes a result: a `u8`, `u16`, `u32` or `u64`.
    pub fn push(&mut self, result: impl Into<Number>) -> Result<(), CallError> {
        self.push_bytes(&result.into().bytes().collect::<Vec<_>>())
    }

    /// Pushes a whole string, its count first.
    pub fn push_string(&mut self, text: &[u8]) -> Result<(), CallError> {
        self.push_bytes(&lpstring(text))
    }

    fn push_bytes(&mut self, bytes: &[u8]) -> Result<(), CallError> {
        let (esp, length) = (self.machine.state()[ESP], bytes.len() as u64);
        self.write(esp, bytes).map_err(|_| Trap::access(ErrorCode::STACK_OVERFLOW, esp, length))?;
        self.machine.state_mut()[ESP] = esp + length;
        Ok(())
    }

    /// Fails unless the range is within the caller's memory.
    pub fn check(&self, address: u64, length: u64) -> Result<(), OutOfRange> {
        self.machine.state()[MEMORY].check(address, length)
    }

    /// Reads the caller's memory.
    pub fn read(&mut self, address: u64, length: u64) -> Result<Vec<u8>, OutOfRange> {
        let bytes = self.machine.state()[MEMORY].read(address, length)?;
        self.io.spend(length);
        Ok(bytes.into_owned())
    }

    /// Reads the bytes of a string: a `u32` count, and then that many.
    pub fn read_string(&mut self, address: u64) -> Result<Vec<u8>, OutOfRange> {
        let bytes = read_string(&self.machine.state()[MEMORY], address)?;
        self.io.spend(bytes.len() as u64);
        Ok(bytes.into_owned())
    }

    /// Reads a string as text. What is not UTF-8 becomes U+FFFD.
    pub fn read_text(&mut self, address: u64) -> Result<String, OutOfRange> {
        let text = String::from_utf8(self.read_string(address)?);
        Ok(text.unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
    }

    /// Writes the caller's memory: all of `bytes`, or none.
    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<(), OutOfRange> {
        self.io.spend(bytes.len() as u64);
        self.machine.state_mut()[MEMORY].write(address, bytes)
    }

    /// Writes a string, its count first.
    pub fn write_string(&mut self, address: u64, text: &[u8]) -> Result<(), OutOfRange> {
        self.write(address, &lpstring(text))
    }

    /// The device's own [memory](super::DeviceInfo::memory), from offset 0.
    pub fn device_memory(&mut self) -> Result<&mut Memory, CallError> {
        let memory = self.machine.device_memory_mut(self.index);
        memory.ok_or_else(|| CallError::hardware("the device has no memory"))
    }

    /// Raises one of the device's interrupts, as [`IronArc::raise`] does.
    pub fn raise(&mut self, interrupt: &str, arguments: &[Number]) {
        self.machine.raise(self.index, interrupt, arguments);
    }

    /// Has [`Device::wake`] called once, after that many more steps outside interrupt handlers.
    /// This replaces any earlier request; 0 just cancels it.
    pub fn wake_after(&mut self, steps: u64) {
        self.machine.bus.wake_after(self.index, NonZeroU64::new(steps).map(u64::from));
    }
}
