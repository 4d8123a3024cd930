//! The binary file: `B32`, the load address, the entry address, and the image.

use std::sync::Arc;

use crate::MEMORY_BYTES;

const MAGIC: &[u8] = b"B32";
/// The size of all that comes before the image.
pub const HEADER_BYTES: usize = 7;

/// A program that fits in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Executable {
    pub(crate) origin: u16,
    pub(crate) entry: u16,
    pub(crate) image: Arc<[u8]>,
}

/// Why a file is not a B32 program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FormatError {
    /// It does not start with `B32`.
    #[error("BadMagic: a B32 binary starts with the letters `B32`, and this file does not")]
    BadMagic,
    /// It has only this many bytes.
    #[error("TruncatedHeader: the file ends after {0} of its header's {HEADER_BYTES} bytes")]
    TruncatedHeader(usize),
    /// The image runs past the end of memory.
    #[error("ProgramTooLarge: an image of {length} bytes at ${origin:04X} runs past $FFFF")]
    ProgramTooLarge {
        /// The load address.
        origin: u16,
        /// The image's size.
        length: usize,
    },
}

impl Executable {
    /// Reads a file.
    pub fn parse(file: &[u8]) -> Result<Executable, FormatError> {
        let rest = file.strip_prefix(MAGIC).ok_or(FormatError::BadMagic)?;
        let Some((&[a, b, c, d], image)) = rest.split_first_chunk() else {
            return Err(FormatError::TruncatedHeader(file.len()));
        };
        let (origin, entry) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        if image.len() > MEMORY_BYTES - usize::from(origin) {
            return Err(FormatError::ProgramTooLarge { origin, length: image.len() });
        }
        Ok(Executable { origin, entry, image: image.into() })
    }

    /// Writes the file.
    pub fn to_bytes(&self) -> Vec<u8> {
        [MAGIC, &self.origin.to_le_bytes(), &self.entry.to_le_bytes(), &self.image].concat()
    }

    /// Where an address lies in the image, if it does.
    pub(crate) fn offset_of(&self, address: u64) -> Option<usize> {
        let offset = usize::try_from(address.checked_sub(self.origin.into())?).ok()?;
        (offset < self.image.len()).then_some(offset)
    }
}
