use smalliron_core::{FileAction, Io, Limit, Memory, Mount, MountKind, Stop};

use super::host_file::{HostFile, pieces};
use super::streams::Streams;
use super::{Call, CallError, Device, DeviceInfo};

const MOST_STREAMS: usize = 1 << 16;

/// A fixed number of bytes, which programs reach through streams.
#[derive(Clone, Debug)]
pub struct Storage {
    medium: Medium,
    streams: Streams<Stream, MOST_STREAMS>,
}

#[derive(Clone, Debug)]
enum Medium {
    Memory(Memory),
    /// The size is asked for once, when it is first needed.
    File(HostFile, Option<u64>),
}

/// A range of the storage, with a position in it.
#[derive(Clone, Copy, Debug)]
struct Stream {
    start: u64,
    length: u64,
    position: u64,
}

impl Storage {
    /// `size` zero bytes, which take no room until they are written.
    pub fn in_memory(size: u64) -> Storage {
        Storage { medium: Medium::Memory(Memory::new(size)), streams: Streams::new() }
    }

    /// A file of the host, which must allow the device's [`mount`](Device::mount).
    pub fn in_file(path: impl Into<String>) -> Storage {
        let mount = Mount { path: path.into(), kind: MountKind::File };
        let file = HostFile { mount, path: String::new() };
        Storage { medium: Medium::File(file, None), streams: Streams::new() }
    }

    fn open(&mut self, call: &mut Call) -> Result<(), CallError> {
        let (start, length): (u64, u64) = call.arguments()?;
        let size = self.medium.size(call.io)?;
        check_range("open", start, length, "storage", size)?;
        call.push(self.streams.open(|| Ok(Stream { start, length, position: 0 }))?)
    }

    fn seek(&mut self, call: &mut Call) -> Result<(), CallError> {
        let (id, position): (u32, u64) = call.arguments()?;
        let stream = self.streams.get(id)?;
        if position >= stream.length {
            let message = format!("cannot seek to {position}: the length is {}", stream.length);
            return Err(CallError::hardware(message));
        }
        stream.position = position;
        Ok(())
    }

    fn transfer(&mut self, writing: bool, call: &mut Call) -> Result<(), CallError> {
        let (id, buffer, count): (u32, u64, u64) = call.arguments()?;
        let stream = self.streams.get(id)?;
        let verb = if writing { "write" } else { "read" };
        check_range(verb, stream.position, count, "stream", stream.length)?;
        call.check(buffer, count).map_err(|error| CallError::hardware(error.to_string()))?;
        for (done, length) in pieces(count) {
            let (offset, address) = (stream.start + stream.position + done, buffer + done);
            if writing {
                self.medium.write(offset, call.read(address, length)?, call.io)?;
            } else {
                let bytes = self.medium.read(offset, length, call.io)?;
                call.write(address, &bytes)?;
            }
        }
        stream.position += count;
        Ok(())
    }
}

fn check_range(verb: &str, at: u64, count: u64, whole: &str, size: u64) -> Result<(), CallError> {
    let message = match at.checked_add(count) {
        _ if count == 0 => format!("cannot {verb} 0 bytes"),
        Some(end) if end <= size => return Ok(()),
        _ => format!("cannot {verb} a range of {count} at {at}: the {whole}'s length is {size}"),
    };
    Err(CallError::hardware(message))
}

impl Device for Storage {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Storage").aliases(&["StorageDevice"]).several().calls(&[
            "OpenStream",
            "CloseStream",
            "GetStreamLength",
            "Seek",
            "Read",
            "Write",
        ])
    }

    fn footprint(&self) -> u64 {
        let medium = if let Medium::Memory(memory) = &self.medium { memory.footprint() } else { 0 };
        medium + self.streams.footprint()
    }

    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError> {
        match name {
            "OpenStream" => self.open(call),
            "CloseStream" => self.streams.close(call.arguments()?),
            "GetStreamLength" => {
                let stream = self.streams.get(call.arguments()?)?;
                call.push(stream.length)
            }
            "Seek" => self.seek(call),
            "Read" | "Write" => self.transfer(name == "Write", call),
            _ => unreachable!("Storage has no call {name}"),
        }
    }

    fn mount(&self) -> Option<&Mount> {
        match &self.medium {
            Medium::Memory(_) => None,
            Medium::File(file, _) => Some(&file.mount),
        }
    }
}

/// Ranges have been checked by now, so a memory can fail only for want of the host's.
const STARVED: Stop = Stop::Limit(Limit::HostMemory);

impl Medium {
    fn size(&mut self, io: &mut Io) -> Result<u64, CallError> {
        match self {
            Medium::Memory(memory) => Ok(memory.size()),
            Medium::File(_, Some(size)) => Ok(*size),
            Medium::File(file, unknown) => Ok(*unknown.insert(file.size(io)?)),
        }
    }

    fn read(&self, offset: u64, length: u64, io: &mut Io) -> Result<Vec<u8>, CallError> {
        match self {
            Medium::Memory(memory) => Ok(memory.read(offset, length).map_err(|_| STARVED)?.into()),
            Medium::File(file, _) => file.read(offset, length, io),
        }
    }

    fn write(&mut self, offset: u64, bytes: Vec<u8>, io: &mut Io) -> Result<(), CallError> {
        match self {
            Medium::Memory(memory) => Ok(memory.write(offset, &bytes).map_err(|_| STARVED)?),
            Medium::File(file, _) => file.change(FileAction::Write { offset, bytes }, io),
        }
    }
}
