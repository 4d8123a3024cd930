//! The ROM file: a header, and then data and code, all mapped from address 0.

use std::sync::Arc;

use crate::isa::Instruction;
use crate::layout::SPACE_BYTES;

pub const HEADER_BYTES: usize = 16;
/// The label at which a program starts.
pub const ENTRY_LABEL: &str = "_START";

const MAGIC: u8 = 0x69;
const VERSION: u8 = 1;
const PADDING: u8 = 0xCC;

/// Why a file is not a ROM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    /// It has only this many bytes.
    #[error(
        "TruncatedHeader: a ROM has a header of {HEADER_BYTES} bytes, and the file has only {0}"
    )]
    TruncatedHeader(usize),
    /// It has this many bytes.
    #[error("RomTooLarge: a ROM has at most {SPACE_BYTES} bytes, and the file has {0}")]
    RomTooLarge(usize),
    /// It starts with this byte.
    #[error("BadMagic: a ROM starts with the byte {MAGIC:#04x}, and the file with {0:#04x}")]
    BadMagic(u8),
    /// It is of this version.
    #[error("UnsupportedVersion: the ROM is of version {0}, and only version {VERSION} is known")]
    UnsupportedVersion(u8),
}

/// What a header says.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub entry: u16,
    pub has_records: bool,
}

impl Header {
    /// The header of a file that is a ROM.
    pub fn check(file: &[u8]) -> Result<Header, LoadError> {
        match file.first_chunk::<HEADER_BYTES>() {
            None => Err(LoadError::TruncatedHeader(file.len())),
            Some(_) if file.len() > SPACE_BYTES => Err(LoadError::RomTooLarge(file.len())),
            Some(&[MAGIC, VERSION, low, high, .., records]) => {
                Ok(Header { entry: u16::from_le_bytes([low, high]), has_records: records != 0 })
            }
            Some(&[MAGIC, version, ..]) => Err(LoadError::UnsupportedVersion(version)),
            Some(&[magic, ..]) => Err(LoadError::BadMagic(magic)),
        }
    }

    pub fn to_bytes(self) -> [u8; HEADER_BYTES] {
        let [low, high] = self.entry.to_le_bytes();
        let mut bytes = [PADDING; HEADER_BYTES];
        bytes[..4].copy_from_slice(&[MAGIC, VERSION, low, high]);
        bytes[HEADER_BYTES - 1] = self.has_records.into();
        bytes
    }
}

/// A file that has been checked.
#[derive(Clone, Debug)]
pub struct Rom {
    pub header: Header,
    pub file: Arc<[u8]>,
}

/// A label's name, as a ROM holds it.
pub struct Record<'a> {
    pub start: usize,
    /// The label's address.
    pub end: usize,
    pub name: &'a [u8],
}

impl Rom {
    pub fn load(file: &[u8]) -> Result<Rom, LoadError> {
        Ok(Rom { header: Header::check(file)?, file: file.into() })
    }

    /// The byte at an address, which may lie past the end of the file.
    pub fn byte(&self, address: u16) -> u8 {
        self.file.get(usize::from(address)).map_or(0, |&byte| byte)
    }

    /// A copy with `bytes` at `address`, if they fit. The file grows to reach them.
    pub fn patched(&self, address: u64, bytes: &[u8]) -> Option<Rom> {
        let start = usize::try_from(address).ok()?;
        let end = start.checked_add(bytes.len()).filter(|&end| end <= SPACE_BYTES)?;
        let mut file = self.file.to_vec();
        file.resize(file.len().max(end), 0);
        file[start..end].copy_from_slice(bytes);
        Some(Rom { header: self.header, file: file.into() })
    }

    /// The label records, if the header says to look for them.
    pub fn records(&self) -> Vec<Record<'_>> {
        let mut records = Vec::new();
        let mut start = usize::from(self.header.entry);
        while self.header.has_records && start < self.file.len() {
            let instruction = Instruction::within(&self.file, start);
            let end = start + instruction.map_or(1, Instruction::length);
            if instruction.is_some_and(Instruction::is_record) {
                records.push(Record { start, end, name: &self.file[start + 2..end - 1] });
            }
            start = end;
        }
        records
    }

    /// Every label that the ROM names, and its address.
    pub fn labels(&self) -> Vec<(String, u64)> {
        let entry = self.header.has_records.then(|| (ENTRY_LABEL.into(), self.header.entry.into()));
        let named =
            |record: Record| (String::from_utf8_lossy(record.name).into(), record.end as u64);
        entry.into_iter().chain(self.records().into_iter().map(named)).collect()
    }
}
