use smalliron_core::{EntryKind, FileAction, FolderEntry, Mount, MountKind};

use super::call::{lpstring, quoted};
use super::host_file::{HostFile, pieces};
use super::streams::Streams;
use super::{Call, CallError, Device, DeviceInfo};

const MOST_STREAMS: usize = 256;
const LONGEST_PATH: usize = 1024;
/// How many bytes one device may write in all, so that a program cannot fill the host's disk.
const ALLOWANCE: u64 = 256 << 20;
/// What making a file or a folder takes from that, since an empty one is not free either.
const CREATION_COST: u64 = 64 << 10;

/// A folder of the host, as a disk with named files.
///
/// Keeping paths within the folder is the host's job: only it can see where links lead.
#[derive(Clone, Debug)]
pub struct Folder {
    mount: Mount,
    streams: Streams<Stream, MOST_STREAMS>,
    /// What the last `List` found.
    listing: Vec<FolderEntry>,
    listing_bytes: u64,
    allowance: Allowance,
}

#[derive(Clone, Debug)]
struct Stream {
    file: HostFile,
    position: u64,
}

/// The bytes that may still be written, or `None` in a read-only folder.
#[derive(Clone, Debug)]
struct Allowance(Option<u64>);

impl Allowance {
    fn spend(&mut self, bytes: u64) -> Result<(), CallError> {
        let left = self.0.as_mut().ok_or_else(|| {
            CallError::hardware("the folder is read-only; see `--device writable-folder=DIR`")
        })?;
        *left = left.checked_sub(bytes).ok_or_else(|| {
            CallError::hardware(format!("a folder takes at most {} MiB of writes", ALLOWANCE >> 20))
        })?;
        Ok(())
    }
}

impl Folder {
    /// A folder to list and read. The host must allow the device's [`mount`](Device::mount).
    pub fn read_only(path: impl Into<String>) -> Folder {
        Folder::new(Mount { path: path.into(), kind: MountKind::Folder }, None)
    }

    /// The same, but programs can also change and add files.
    pub fn writable(path: impl Into<String>) -> Folder {
        Folder::new(Mount { path: path.into(), kind: MountKind::WritableFolder }, Some(ALLOWANCE))
    }

    fn new(mount: Mount, allowance: Option<u64>) -> Folder {
        let allowance = Allowance(allowance);
        Folder { mount, streams: Streams::new(), listing: Vec::new(), listing_bytes: 0, allowance }
    }

    /// Pops a path.
    fn named(&self, call: &mut Call) -> Result<HostFile, CallError> {
        let address = call.arguments()?;
        let path = call.read_string(address)?;
        let refuse = |why: &str| CallError::hardware(format!("the path {} {why}", quoted(&path)));
        match str::from_utf8(&path) {
            _ if path.len() > LONGEST_PATH => {
                Err(refuse(&format!("has more than {LONGEST_PATH} bytes")))
            }
            Ok(path) => Ok(HostFile { mount: self.mount.clone(), path: path.into() }),
            Err(_) => Err(refuse("is not UTF-8")),
        }
    }

    fn describe_entry(&self, call: &mut Call) -> Result<(), CallError> {
        let (number, to): (u32, u64) = call.arguments()?;
        let entry = self.listing.get(number as usize).ok_or_else(|| {
            let count = self.listing.len();
            CallError::hardware(format!("there is no entry {number}: `List` found {count}"))
        })?;
        let (size, kind) = match entry.kind {
            EntryKind::File(size) => (size, 0u32),
            EntryKind::Folder => (0, 1),
            EntryKind::Other => (0, 2),
        };
        let name = lpstring(entry.name.as_bytes());
        Ok(call.write(to, &[&size.to_le_bytes()[..], &kind.to_le_bytes(), &name].concat())?)
    }

    fn open(&mut self, create: bool, call: &mut Call) -> Result<(), CallError> {
        let file = self.named(call)?;
        let id = self.streams.open(|| {
            if create {
                self.allowance.spend(CREATION_COST)?;
                file.change(FileAction::Create, call.io)?;
            } else {
                // Only a file that can be read has a size.
                file.size(call.io)?;
            }
            Ok(Stream { file, position: 0 })
        })?;
        call.push(id)
    }

    /// Going past the end would let one written byte make a file of any size.
    fn seek(&mut self, call: &mut Call) -> Result<(), CallError> {
        let (id, position): (u32, u64) = call.arguments()?;
        let stream = self.streams.get(id)?;
        let length = stream.file.size(call.io)?;
        if position > length {
            let message = format!("cannot seek to {position}: the length is {length}");
            return Err(CallError::hardware(message));
        }
        stream.position = position;
        Ok(())
    }

    fn read(&mut self, call: &mut Call) -> Result<(), CallError> {
        let (id, to, wanted): (u32, u64, u64) = call.arguments()?;
        let stream = self.streams.get(id)?;
        call.check(to, wanted)?;
        let count = stream.file.size(call.io)?.saturating_sub(stream.position).min(wanted);
        for (done, length) in pieces(count) {
            let bytes = stream.file.read(stream.position + done, length, call.io)?;
            call.write(to + done, &bytes)?;
        }
        stream.position += count;
        call.push(count)
    }

    fn write(&mut self, call: &mut Call) -> Result<(), CallError> {
        let (id, from, count): (u32, u64, u64) = call.arguments()?;
        let stream = self.streams.get(id)?;
        call.check(from, count)?;
        self.allowance.spend(count)?;
        for (done, length) in pieces(count) {
            let (offset, bytes) = (stream.position + done, call.read(from + done, length)?);
            stream.file.change(FileAction::Write { offset, bytes }, call.io)?;
        }
        stream.position += count;
        Ok(())
    }
}

impl Device for Folder {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Folder").several().calls(&[
            "List",
            "GetEntry",
            "Open",
            "Create",
            "MakeFolder",
            "CloseStream",
            "GetStreamLength",
            "Seek",
            "Read",
            "Write",
        ])
    }

    fn footprint(&self) -> u64 {
        self.streams.footprint() + self.listing_bytes
    }

    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError> {
        match name {
            "List" => {
                self.listing = self.named(call)?.list(call.io)?;
                let bytes = |entry: &FolderEntry| (size_of_val(entry) + entry.name.len()) as u64;
                self.listing_bytes = self.listing.iter().map(bytes).sum();
                call.push(self.listing.len() as u32)
            }
            "GetEntry" => self.describe_entry(call),
            "Open" | "Create" => self.open(name == "Create", call),
            "MakeFolder" => {
                let folder = self.named(call)?;
                self.allowance.spend(CREATION_COST)?;
                folder.change(FileAction::MakeFolder, call.io)
            }
            "CloseStream" => self.streams.close(call.arguments()?),
            "GetStreamLength" => {
                let length = self.streams.get(call.arguments()?)?.file.size(call.io)?;
                call.push(length)
            }
            "Seek" => self.seek(call),
            "Read" => self.read(call),
            "Write" => self.write(call),
            _ => unreachable!("Folder has no call {name}"),
        }
    }

    fn mount(&self) -> Option<&Mount> {
        Some(&self.mount)
    }
}
