use super::{COUNT_BYTES, Format, MAGIC};

/// Everything that goes into a binary file. The size limit on sources keeps each count and
/// length within its 32 bits.
pub(crate) struct Contents<'a> {
    pub format: Format,
    /// `None` and `Some(0)` differ only in the version that `iexe1` gets.
    pub globals: Option<usize>,
    pub code: &'a [u8],
    pub instruction_count: usize,
    pub strings: &'a [&'a str],
}

impl Contents<'_> {
    /// The image offset of each string.
    pub fn string_offsets(&self) -> Vec<u64> {
        let table_size = match self.format {
            Format::Iexe1 => COUNT_BYTES + size_of::<u64>() * self.strings.len(),
            Format::Ifb => COUNT_BYTES,
            Format::Iexe3 | Format::Iexe2 | Format::Raw => 0,
        };
        let mut next = self.code_end() + table_size;
        let offset_of = |string: &&str| {
            let offset = next as u64;
            next += COUNT_BYTES + string.len();
            offset
        };
        self.strings.iter().map(offset_of).collect()
    }

    pub fn to_file(&self) -> Vec<u8> {
        let mut file = match self.format {
            Format::Iexe3 => self.header_and_globals(3, 0),
            Format::Iexe2 => self.header_and_globals(2, 0),
            Format::Iexe1 => self.header_and_globals(1, if self.globals.is_some() { 2 } else { 1 }),
            Format::Ifb => count(self.instruction_count).to_vec(),
            Format::Raw => return self.code.to_vec(),
        };
        file.extend(self.code);
        if matches!(self.format, Format::Iexe1 | Format::Ifb) {
            file.extend(count(self.strings.len()));
        }
        if self.format == Format::Iexe1 {
            file.extend(self.string_offsets().into_iter().flat_map(u64::to_le_bytes));
        }
        for string in self.strings {
            file.extend(count(string.len()));
            file.extend(string.as_bytes());
        }
        file
    }

    fn header_and_globals(&self, major: u32, minor: u32) -> Vec<u8> {
        let version = (major << 16 | minor).to_le_bytes();
        let mut file = [*MAGIC, version, version].concat();
        file.extend((self.code_start() as u64).to_le_bytes());
        if self.format == Format::Iexe1 {
            file.extend((self.code_end() as u64).to_le_bytes());
        }
        file.resize(self.code_start(), 0);
        file
    }

    fn code_start(&self) -> usize {
        self.format.header_size() + self.globals.unwrap_or(0)
    }

    fn code_end(&self) -> usize {
        self.code_start() + self.code.len()
    }
}

fn count(number: usize) -> [u8; COUNT_BYTES] {
    (number as u32).to_le_bytes()
}
