//! Device 0, through which programs set their handlers and learn about the other devices.

use smalliron_core::Memory;

use super::bus::Slot;
use super::call::{lpstring, quoted};
use super::{Call, CallError, Device, DeviceInfo, find_name};
use crate::ErrorCode;
use crate::layout::ERP;
use crate::machine::Problem;

#[derive(Clone, Copy)]
pub(crate) struct System;

impl Device for System {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("System")
            .calls(&[
                "RegisterInterruptHandler",
                "UnregisterInterruptHandler",
                "RaiseError",
                "Fail",
                "RegisterErrorHandler",
                "UnregisterErrorHandler",
                "GetLastErrorDescriptionSize",
                "GetLastErrorDescription",
                "GetHardwareDeviceCount",
                "GetHardwareDeviceDescriptionSize",
                "GetHardwareDeviceDescription",
                "GetAllHardwareDeviceDescriptionsSize",
                "GetAllHardwareDeviceDescriptions",
                "ReadHardwareMemory",
                "WriteHardwareMemory",
                "RemoveHardwareDevice",
                "ClearHardwareNumbers",
            ])
            .interrupts(&[
                "HardwareDeviceAttached",
                "HardwareDeviceConnected",
                "HWMemoryMapped",
                "HardwareDeviceRemoved",
                "HardwareNumberSpaceExhausted",
            ])
    }

    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError> {
        match name {
            "RegisterInterruptHandler" => register_interrupt_handler(call)?,
            "UnregisterInterruptHandler" => unregister_interrupt_handler(call)?,
            "RaiseError" => {
                let code = call.arguments()?;
                let message = format!("the program raised error {code}");
                return Err(CallError::raise(ErrorCode(code), message));
            }
            "Fail" => {
                let status = call.arguments::<u32>()?.cast_signed();
                let message = format!("the program exited with status {status}");
                return Err(CallError::raise(ErrorCode::GENERAL, message));
            }
            "RegisterErrorHandler" => {
                let (handler, code) = call.arguments()?;
                call.machine.contexts.check_hidden_bytes()?;
                let handler = relocated(call, handler);
                call.machine.contexts.current.error_handlers.insert(ErrorCode(code), handler);
            }
            "UnregisterErrorHandler" => {
                let code = ErrorCode(call.arguments()?);
                call.machine.contexts.current.error_handlers.remove(&code);
            }
            "GetLastErrorDescriptionSize" => call.push(describe_error(call, 0).len() as u64)?,
            "GetLastErrorDescription" => {
                let to = call.arguments()?;
                call.write(to, &describe_error(call, to))?;
            }
            "GetHardwareDeviceCount" => call.push(call.machine.bus.slots.len() as u32)?,
            "GetHardwareDeviceDescriptionSize" => {
                let device = call.arguments()?;
                let size = describe_device(attached(call, device)?, 0).len();
                call.push(size as u64)?;
            }
            "GetHardwareDeviceDescription" => {
                let (to, device) = call.arguments()?;
                let description = describe_device(attached(call, device)?, to);
                call.write(to, &description)?;
            }
            "GetAllHardwareDeviceDescriptionsSize" => {
                call.push(describe_all(call, 0).len() as u64)?
            }
            "GetAllHardwareDeviceDescriptions" => {
                let to = call.arguments()?;
                call.write(to, &describe_all(call, to))?;
            }
            "ReadHardwareMemory" => {
                let (count, to, offset, device): (u32, _, _, _) = call.arguments()?;
                let memory = device_memory(call, device, offset, count)?;
                let bytes = memory.read(offset, count.into())?.into_owned();
                call.write(to, &bytes)?;
            }
            "WriteHardwareMemory" => {
                let (count, offset, from, device): (u32, _, _, _) = call.arguments()?;
                device_memory(call, device, offset, count)?;
                let bytes = call.read(from, count.into())?;
                device_memory(call, device, offset, count)?.write(offset, &bytes)?;
            }
            "RemoveHardwareDevice" => match call.arguments()? {
                0 => return Err(CallError::hardware("System cannot be removed")),
                device => {
                    let index = attached(call, device)?.index;
                    call.machine.remove_device(index);
                }
            },
            "ClearHardwareNumbers" => call.machine.bus.reuse_indices(),
            _ => unreachable!("System has no call {name}"),
        }
        Ok(())
    }
}

fn relocated(call: &Call, handler: u64) -> u64 {
    handler.wrapping_add(call.machine.state()[ERP])
}

fn slot<'a>(call: &'a mut Call, device: u32) -> Result<&'a mut Slot, String> {
    let slot = u16::try_from(device).ok().and_then(|index| call.machine.bus.at_mut(index));
    slot.ok_or_else(|| format!("no device has index {device}; `--device` attaches more"))
}

fn attached<'a>(call: &'a mut Call, device: u32) -> Result<&'a mut Slot, CallError> {
    slot(call, device).map_err(CallError::hardware)
}

fn register_interrupt_handler(call: &mut Call) -> Result<(), CallError> {
    let (handler, name, device) = call.arguments()?;
    call.machine.contexts.require_system()?;
    let (name, handler) = (call.read_string(name)?, relocated(call, handler));
    let number = slot(call, device).and_then(|slot| {
        let interrupt = find_name(slot.info.interrupts, &name)
            .ok_or_else(|| format!("{} has no interrupt {}", slot.info.name, quoted(&name)))?;
        slot.register(interrupt, handler).ok_or_else(|| format!("{interrupt} has 256 handlers"))
    });
    call.push(number.map_err(|message| Problem::fatal(ErrorCode::HARDWARE, message))?)
}

fn unregister_interrupt_handler(call: &mut Call) -> Result<(), CallError> {
    let (number, name, device) = call.arguments()?;
    call.machine.contexts.require_system()?;
    let name = call.read_string(name)?;
    if attached(call, device)?.unregister(&name, number) {
        return Ok(());
    }
    Err(CallError::hardware(format!("{} has no handler {number}", quoted(&name))))
}

/// A device's memory, if it holds the range.
fn device_memory<'a>(
    call: &'a mut Call,
    device: u32,
    offset: u64,
    count: u32,
) -> Result<&'a mut Memory, CallError> {
    let Slot { index, info, .. } = *attached(call, device)?;
    let refuse = |why: String| CallError::hardware(format!("{} has {why}", info.name));
    let memory = call.machine.device_memory_mut(index).ok_or_else(|| refuse("no memory".into()))?;
    if offset.checked_add(count.into()).is_none_or(|end| end > memory.size()) {
        return Err(refuse(format!("{} bytes, so not {count} at offset {offset}", memory.size())));
    }
    Ok(memory)
}

/// A record to lie at `address`: a pointer to its text, the other fields, and then the text.
fn record(address: u64, fields: &[u8], text: &str) -> Vec<u8> {
    let pointer = address.wrapping_add((size_of::<u64>() + fields.len()) as u64);
    [&pointer.to_le_bytes(), fields, &lpstring(text.as_bytes())].concat()
}

fn describe_error(call: &Call, address: u64) -> Vec<u8> {
    let (code, name) = call.machine.last_error.map_or((0, ""), |error| (error.0, error.name()));
    record(address, &code.to_le_bytes(), name)
}

fn describe_device(slot: &Slot, address: u64) -> Vec<u8> {
    let size = slot.info.memory.map_or(0, |(_, size)| size);
    let fields = [&u32::from(slot.index).to_le_bytes()[..], &size.to_le_bytes()].concat();
    record(address, &fields, slot.info.name)
}

fn describe_all(call: &Call, address: u64) -> Vec<u8> {
    let slots = &call.machine.bus.slots;
    let (mut pointers, mut descriptions) = (Vec::new(), Vec::new());
    for slot in slots {
        let place =
            address.wrapping_add((size_of::<u64>() * slots.len() + descriptions.len()) as u64);
        pointers.extend(place.to_le_bytes());
        descriptions.extend(describe_device(slot, place));
    }
    [pointers, descriptions].concat()
}
