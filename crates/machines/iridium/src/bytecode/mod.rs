//! The bytecode file: a header, the read-only data, and the code.

mod edit;

use std::collections::BTreeMap;

pub(crate) use self::edit::OWN_CONSTANT;
use crate::isa::{INSTRUCTION_BYTES, Instruction};

/// What the assembler starts a file with.
pub const MAGIC: [u8; 4] = *b"EPIE";
/// The same four numbers, 45 50 49 45, taken as decimal. Early tools wrote this.
pub const DECIMAL_MAGIC: [u8; 4] = [45, 50, 49, 45];
/// The size of the header, whose last four bytes are the length of the data.
pub const HEADER_BYTES: usize = 68;

const LENGTH_OFFSET: usize = HEADER_BYTES - 4;
const MOST_STRIPPED_DATA: u32 = 1 << 16;
/// Jump targets are signed 32-bit numbers, and the end of the file is one.
const MOST_FILE_BYTES: usize = i32::MAX as usize;

/// The header that the assembler writes for this much data.
pub fn header(data_length: u32) -> [u8; HEADER_BYTES] {
    let mut header = [0; HEADER_BYTES];
    header[..MAGIC.len()].copy_from_slice(&MAGIC);
    header[LENGTH_OFFSET..].copy_from_slice(&data_length.to_le_bytes());
    header
}

/// Why a file is not Iridium bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    /// The file, of this length, ends inside the header.
    #[error("BadLength: the file has {0} bytes, but an Iridium header alone takes {HEADER_BYTES}")]
    TooShort(usize),
    /// The file, of this length, has offsets that no register can hold.
    #[error("BadLength: the file has {0} bytes, but Iridium can address only {MOST_FILE_BYTES}")]
    TooLong(usize),
    /// The file starts with these bytes.
    #[error("BadMagic: Iridium bytecode starts with `EPIE`, not with `{}`", .0.escape_ascii())]
    BadMagic([u8; 4]),
    /// What follows the header is not data and whole instructions, nor instructions alone.
    #[error(
        "BadLength: the {body} bytes after the header cannot be {data} bytes of data and then \
         4-byte instructions; was the file cut short?"
    )]
    BadLength {
        /// The bytes after the header.
        body: usize,
        /// The length of the data, as the header has it.
        data: u32,
    },
}

/// A file that has been found to be bytecode. Its instructions are checked only as they run.
#[derive(Clone, Debug)]
pub struct Bytecode {
    /// The file, and after it any code that was typed into a debugger.
    bytes: Vec<u8>,
    code_start: usize,
    code_end: usize,
    /// The constants of typed instructions, by the instruction's offset.
    own_constants: BTreeMap<u64, f64>,
    missing_data: Option<u32>,
}

impl Bytecode {
    /// Checks a file, and keeps a copy.
    pub fn parse(file: &[u8]) -> Result<Bytecode, LoadError> {
        let (header, body) =
            file.split_first_chunk::<HEADER_BYTES>().ok_or(LoadError::TooShort(file.len()))?;
        let four_at = |start: usize| std::array::from_fn(|index| header[start + index]);
        let (magic, data) = (four_at(0), u32::from_le_bytes(four_at(LENGTH_OFFSET)));
        if magic != MAGIC && magic != DECIMAL_MAGIC {
            return Err(LoadError::BadMagic(magic));
        }
        if file.len() > MOST_FILE_BYTES {
            return Err(LoadError::TooLong(file.len()));
        }
        let is_code = |bytes: &[u8]| bytes.len().is_multiple_of(INSTRUCTION_BYTES as usize);
        let (code_start, missing_data) = if body.get(data as usize..).is_some_and(is_code) {
            (HEADER_BYTES + data as usize, None)
        } else if is_code(body) && data <= MOST_STRIPPED_DATA {
            (HEADER_BYTES, Some(data))
        } else {
            return Err(LoadError::BadLength { body: body.len(), data });
        };
        let (code_end, own_constants) = (file.len(), BTreeMap::new());
        Ok(Bytecode { bytes: file.into(), code_start, code_end, own_constants, missing_data })
    }

    /// The header, as it stands in the file.
    pub fn header(&self) -> &[u8] {
        &self.bytes[..HEADER_BYTES]
    }

    /// The read-only data.
    pub fn data(&self) -> &[u8] {
        &self.bytes[HEADER_BYTES..self.code_start]
    }

    /// If the file is *stripped*, the length of the data that its header promises and it lacks.
    pub fn missing_data(&self) -> Option<u32> {
        self.missing_data
    }

    /// The offset of the first instruction.
    #[inline(always)]
    pub fn code_start(&self) -> u64 {
        self.code_start as u64
    }

    /// The offset after the last instruction. A program that gets there has halted.
    #[inline(always)]
    pub fn code_end(&self) -> u64 {
        self.code_end as u64
    }

    /// The last offset that can be jumped to: the end of any typed code, or else of the program.
    #[inline(always)]
    pub(crate) fn last_target(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// Every instruction's offset and bytes. A word that starts none counts as one.
    pub fn code(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut next = self.code_start();
        std::iter::from_fn(move || {
            let (offset, bytes) = (next, self.fetch(next)?);
            next += Instruction::decode(bytes).map_or(INSTRUCTION_BYTES, |it| it.form().bytes());
            Some((offset, &bytes[..(next - offset) as usize]))
        })
    }

    /// Whether an instruction starts at `offset`, or the code ends there.
    pub fn is_target(&self, offset: u64) -> bool {
        (self.code_start()..=self.last_target()).contains(&offset)
            && (offset - self.code_start()).is_multiple_of(INSTRUCTION_BYTES)
    }

    /// The code from `offset` on, if an instruction can start there.
    pub fn fetch(&self, offset: u64) -> Option<&[u8]> {
        let end = if offset > self.code_end() { self.bytes.len() } else { self.code_end };
        (self.is_target(offset) && offset < end as u64).then(|| &self.bytes[offset as usize..end])
    }

    /// The instruction at `offset`, if there is one.
    pub fn instruction_at(&self, offset: u64) -> Option<Instruction> {
        Instruction::decode(self.fetch(offset)?).ok()
    }

    /// As [`string`](Self::string), but the offset may lie beyond the data. Code that is typed into
    /// a debugger has its strings among its instructions.
    pub fn far_string(&self, offset: u64) -> Option<&[u8]> {
        let rest = self.bytes[HEADER_BYTES..].get(usize::try_from(offset).ok()?..)?;
        Some(std::ffi::CStr::from_bytes_until_nul(rest).ok()?.to_bytes())
    }

    /// The data from `offset` up to the next zero byte, if there is one.
    pub fn string(&self, offset: u16) -> Option<&[u8]> {
        let rest = self.data().get(offset.into()..)?;
        Some(&rest[..rest.iter().position(|&byte| byte == 0)?])
    }

    /// The float at `offset` in the data, if all of it is there.
    pub fn constant(&self, offset: u16) -> Option<f64> {
        self.data().get(offset.into()..)?.first_chunk().copied().map(f64::from_le_bytes)
    }
}
