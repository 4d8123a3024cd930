//! What all our own file formats have in common:
//!
//! ```text
//! magic: 8 bytes   version: u32   body   CRC-32 of all that: u32
//! ```
//!
//! Numbers are little-endian, and the body is encoded by the crate `postcard`.

use serde::Serialize;

/// One such format.
#[derive(Clone, Copy, Debug)]
pub struct StoredFormat {
    /// How its files begin.
    pub magic: &'static [u8; 8],
    /// The latest, counted from 1.
    pub version: u32,
}

/// Why a file's body is not worth reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum StoredError {
    #[error("it is of another format")]
    Foreign,
    #[error("it is of the later version {0}")]
    Newer(u32),
    #[error("it is damaged or cut short")]
    Damaged,
}

impl StoredFormat {
    /// A file of the latest version.
    pub fn write(self, body: &impl Serialize) -> Vec<u8> {
        let header = [&self.magic[..], &self.version.to_le_bytes()].concat();
        let mut file = postcard::to_extend(body, header).expect("a vector has room");
        file.extend(crc32fast::hash(&file).to_le_bytes());
        file
    }

    /// A file's version, and its body.
    pub fn open(self, file: &[u8]) -> Result<(u32, &[u8]), StoredError> {
        let rest = file.strip_prefix(self.magic).ok_or(StoredError::Foreign)?;
        let (version, rest) = rest.split_first_chunk().ok_or(StoredError::Damaged)?;
        let version = u32::from_le_bytes(*version);
        if version > self.version {
            return Err(StoredError::Newer(version));
        }
        let (body, checksum) = rest.split_last_chunk::<4>().ok_or(StoredError::Damaged)?;
        let is_whole = crc32fast::hash(&file[..file.len() - 4]).to_le_bytes() == *checksum;
        if is_whole && version > 0 { Ok((version, body)) } else { Err(StoredError::Damaged) }
    }
}
