//! The output that a program can read back.

use std::sync::Arc;

use memchr::{memchr, memchr_iter};

const MOST_BYTES: usize = 16 << 20;
const PIECE: usize = 32 << 10;

/// Text that only grows, so copies share all but its last piece.
#[derive(Clone, Debug, Default)]
pub(super) struct Transcript {
    full_pieces: Vec<Arc<[u8]>>,
    /// How many line feeds there are up to the end of each.
    line_feeds: Vec<usize>,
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
            for piece in pieces {
                let before = self.line_feeds.last().copied().unwrap_or(0);
                self.line_feeds.push(before + memchr_iter(b'\n', piece).count());
                self.full_pieces.push(piece.into());
            }
            self.rest = rest;
        }
    }

    fn pieces(&self) -> impl Iterator<Item = &[u8]> {
        self.full_pieces.iter().map(|piece| &**piece).chain([&*self.rest])
    }

    /// The line after that many line feeds, without its own; empty if there is none.
    pub fn line(&self, number: usize) -> Vec<u8> {
        let skipped = self.line_feeds.partition_point(|&count| count < number);
        let mut to_pass = number - self.line_feeds[..skipped].last().unwrap_or(&0);
        let mut line = Vec::new();
        for mut piece in self.pieces().skip(skipped) {
            if let Some(last) = std::mem::take(&mut to_pass).checked_sub(1) {
                let Some(at) = memchr_iter(b'\n', piece).nth(last) else { break };
                piece = &piece[at + 1..];
            }
            let end = memchr(b'\n', piece);
            line.extend(&piece[..end.unwrap_or(piece.len())]);
            if end.is_some() {
                break;
            }
        }
        line
    }

    /// At most that many bytes from the start.
    pub fn first(&self, length: usize) -> Vec<u8> {
        let mut bytes = self.pieces().take(length.div_ceil(PIECE)).collect::<Vec<_>>().concat();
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

    #[test]
    fn lines_are_found_wherever_the_pieces_end() {
        let lengths = [0, PIECE - 2, 0, 3, 2 * PIECE, PIECE - 5, 1, 0, 7];
        let lines: Vec<Vec<u8>> = (b'a'..).zip(lengths).map(|(byte, it)| vec![byte; it]).collect();
        let mut transcript = Transcript::default();
        transcript.add(&lines.join(&b'\n'));
        for number in 0..lines.len() + 2 {
            assert_eq!(transcript.line(number), lines.get(number).cloned().unwrap_or_default());
        }
    }
}
