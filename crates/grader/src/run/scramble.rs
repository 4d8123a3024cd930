//! The rubbish that a routine finds in registers and memory.

/// SplitMix64. Grades depend on its sequence, so it is here rather than in a crate that may change it.
pub struct Scrambler(pub u64);

impl Scrambler {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        let mut words = vec![[0; 8]; count.div_ceil(8)];
        words.iter_mut().for_each(|word| *word = self.word().to_le_bytes());
        let mut bytes = words.into_flattened();
        bytes.truncate(count);
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::Scrambler;

    #[test]
    fn the_sequence_never_changes() {
        let mut scrambler = Scrambler(0);
        assert_eq!(scrambler.word(), 0xE220_A839_7B1D_CDAF);
        assert_eq!(scrambler.bytes(3), 0x6E78_9E6A_A1B9_65F4_u64.to_le_bytes()[..3]);
    }
}
