//! The output that a program can read back.

use std::sync::Arc;

const MOST_BYTES: usize = 16 << 20;
const PIECE: usize = 32 << 10;

/// Text that only grows, so copies share all but its last piece.
#[derive(Clone, Debug, Default)]
pub(super) struct Transcript {
    full_pieces: Vec<Arc<[u8]>>,
    rest: Vec<u8>,
}

impl Transcript {
    pub fn len(&self) -> usize {
        self.full_pieces.len() * PIECE + self.rest.len()
    }

    /// Keeps as much as there is room for.
    pub fn add(&mut self, bytes: &[u8]) {
        self.rest.extend_from_slice(&bytes[..bytes.len().min(MOST_BYTES - self.len())]);
        if self.rest.len() >= PIECE {
            let pieces = self.rest.chunks_exact(PIECE);
            let rest = pieces.remainder().to_vec();
            self.full_pieces.extend(pieces.map(Arc::from));
            self.rest = rest;
        }
    }

    /// At most that many bytes from the start.
    pub fn first(&self, length: usize) -> Vec<u8> {
        let pieces = self.full_pieces.iter().map(|piece| &**piece).chain([&*self.rest]);
        let mut bytes = pieces.take(length.div_ceil(PIECE)).collect::<Vec<_>>().concat();
        bytes.truncate(length);
        bytes
    }

    /// The bytes of host memory that no other copy has too.
    pub fn own_footprint(&self) -> usize {
        let own = self.full_pieces.iter().filter(|piece| Arc::strong_count(piece) == 1).count();
        own * PIECE + size_of_val(&self.full_pieces[..]) + self.rest.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_comes_back_whole_and_copies_share_it() {
        let text: Vec<u8> = (0..5 * PIECE + 7).map(|index| (index % 251) as u8).collect();
        let mut transcript = Transcript::default();
        text.chunks(2 * PIECE + 3).for_each(|part| transcript.add(part));
        for length in [0, 1, PIECE, PIECE + 1, text.len(), usize::MAX] {
            assert_eq!(transcript.first(length), text[..length.min(text.len())]);
        }
        assert!(transcript.own_footprint() >= text.len());
        assert!(transcript.clone().own_footprint() < PIECE);
    }
}
