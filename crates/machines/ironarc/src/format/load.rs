use std::sync::Arc;

use super::{COUNT_BYTES, ENTRY_FIELD, Format, FormatError, MAGIC, TABLE_FIELD, VERSION_FIELD};
use crate::isa::{Family, decode};

/// A binary file that the loader has accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Executable {
    /// Its format. Versions 0.x count as `iexe2`.
    pub format: Format,
    /// What is copied to the load address.
    pub image: Arc<[u8]>,
    /// The image offset of the first instruction.
    pub entry: u64,
    /// The image offset of each string of an old format. An `iexe1` table may hold any number,
    /// as an operand may: a bad one faults when the program uses it.
    pub strings: Vec<u64>,
}

impl Executable {
    /// Tells the file's format from its content, and checks it.
    ///
    /// `forced = Some(Format::Raw)` takes any file but an empty one as code; another forced
    /// format must match the content.
    pub fn parse(file: &[u8], forced: Option<Format>) -> Result<Executable, FormatError> {
        match forced {
            _ if file.is_empty() => Err(FormatError::Empty),
            Some(Format::Raw) => Ok(Executable::raw(file)),
            _ if file.starts_with(MAGIC) => match (forced, header_format(file)?) {
                (Some(wanted), found) if wanted != found => {
                    Err(FormatError::OtherFormat { wanted, found })
                }
                (_, format) => Executable::with_header(file, format),
            },
            Some(Format::Ifb) => Executable::ifb(file),
            Some(wanted) => Err(FormatError::NoHeader { wanted }),
            None => Executable::without_header(file),
        }
    }

    fn with_header(file: &[u8], format: Format) -> Result<Executable, FormatError> {
        let (header, length) = (format.header_size(), file.len());
        let entry = u64_at(file, ENTRY_FIELD)
            .filter(|_| length >= header)
            .ok_or(FormatError::ShortHeader { length, needed: header })?;
        if !(header as u64..length as u64).contains(&entry) {
            return Err(FormatError::Entry { entry, header, length });
        }
        let strings = if format == Format::Iexe1 { string_table(file)? } else { Vec::new() };
        Ok(Executable { format, image: file.into(), entry, strings })
    }

    fn without_header(file: &[u8]) -> Result<Executable, FormatError> {
        Executable::ifb(file).or_else(|not_ifb| match (check_raw_code(file), not_ifb) {
            (Ok(()), _) => Ok(Executable::raw(file)),
            // All its instructions were there, so it is most likely a damaged ifb.
            (_, FormatError::IfbStrings { .. } | FormatError::IfbExcess { .. }) => Err(not_ifb),
            (Err(not_raw), _) => Err(not_raw),
        })
    }

    fn ifb(file: &[u8]) -> Result<Executable, FormatError> {
        let count = u32_at(file, 0).filter(|&count| count > 0).ok_or(FormatError::IfbCount)?;
        let image_start = Format::Ifb.image_start();
        let mut offset = image_start;
        for _ in 0..count {
            let (_, length) = decode(&file[offset..], Family::Old)
                .map_err(|cause| FormatError::IfbInstruction { offset, cause })?;
            offset += length;
        }
        let string_count = u32_at(file, offset).ok_or(FormatError::IfbStrings { offset })?;
        offset += COUNT_BYTES;
        let mut strings = Vec::new();
        for _ in 0..string_count {
            let string = string_at(file, offset).ok_or(FormatError::IfbStrings { offset })?;
            strings.push((offset - image_start) as u64);
            offset += COUNT_BYTES + string.len();
        }
        if offset < file.len() {
            return Err(FormatError::IfbExcess { offset });
        }
        Ok(Executable { format: Format::Ifb, image: file[image_start..].into(), entry: 0, strings })
    }

    fn raw(file: &[u8]) -> Executable {
        Executable { format: Format::Raw, image: file.into(), entry: 0, strings: Vec::new() }
    }
}

fn header_format(file: &[u8]) -> Result<Format, FormatError> {
    let needed = Format::Iexe3.header_size();
    let version = u32_at(file, VERSION_FIELD)
        .ok_or(FormatError::ShortHeader { length: file.len(), needed })?;
    match ((version >> 16) as u16, version as u16) {
        (1, _) => Ok(Format::Iexe1),
        (0 | 2, _) => Ok(Format::Iexe2),
        (3, 0) => Ok(Format::Iexe3),
        (major, minor) => Err(FormatError::Version { major, minor }),
    }
}

/// Where an `iexe1` header puts the string table.
pub(crate) fn table_offset(file: &[u8]) -> u64 {
    u64_at(file, TABLE_FIELD).unwrap_or(u64::MAX)
}

fn string_table(file: &[u8]) -> Result<Vec<u64>, FormatError> {
    let outside = FormatError::TableOffset { table: table_offset(file), length: file.len() };
    let table = usize::try_from(table_offset(file)).map_err(|_| outside)?;
    let count = u32_at(file, table).ok_or(outside)?;
    let (room, _) = file[table + COUNT_BYTES..].as_chunks();
    let offsets = room.get(..count as usize);
    let offsets = offsets.ok_or(FormatError::TableCount { table, count, room: room.len() })?;
    Ok(offsets.iter().copied().map(u64::from_le_bytes).collect())
}

fn check_raw_code(file: &[u8]) -> Result<(), FormatError> {
    let mut offset = 0;
    while offset < file.len() {
        let (_, length) = decode(&file[offset..], Family::Old)
            .map_err(|cause| FormatError::NotABinary { offset, cause })?;
        offset += length;
    }
    Ok(())
}

/// The bytes of the string whose length stands at `offset`.
pub(crate) fn string_at(bytes: &[u8], offset: usize) -> Option<&[u8]> {
    let length = u32_at(bytes, offset)?;
    bytes[offset + COUNT_BYTES..].get(..length as usize)
}

fn u32_at(bytes: &[u8], offset: usize) -> Option<u32> {
    bytes.get(offset..)?.first_chunk().copied().map(u32::from_le_bytes)
}

fn u64_at(bytes: &[u8], offset: usize) -> Option<u64> {
    bytes.get(offset..)?.first_chunk().copied().map(u64::from_le_bytes)
}
