use std::ops::Range;

use super::buffer::Buffer;

/// The one check that stores make: a shadow byte for each byte of memory, which is not zero where
/// somebody wants to hear of a write.
///
/// Pages would be too coarse, because programs keep their variables right beside their code.
#[derive(Clone, Debug, Default)]
pub(super) struct Guards {
    /// Empty until something is guarded; from then on as long as the memory's own buffer.
    pub shadow: Buffer,
    /// Encloses every guarded byte, so that a huge write need not scan a huge shadow.
    hull: Range<usize>,
    /// Written ranges that held guarded bytes, since they were last taken.
    pub hits: Vec<Range<u64>>,
}

impl Guards {
    /// Guards a range that the shadow covers. Returns whether any of it was unguarded.
    pub fn raise(&mut self, range: Range<usize>) -> bool {
        self.hull = match self.hull.is_empty() {
            true => range.clone(),
            false => self.hull.start.min(range.start)..self.hull.end.max(range.end),
        };
        let shadow = &mut self.shadow[range];
        let news = shadow.contains(&0);
        shadow.fill(1);
        news
    }

    /// Notes a write. A guard fires once, which also bounds the list of hits.
    pub fn written(&mut self, range: Range<usize>) {
        let (start, end) = (range.start.max(self.hull.start), range.end.min(self.hull.end));
        let Some(shadow) = self.shadow.get_mut(start..end) else { return };
        let Some(first) = shadow.iter().position(|&guard| guard != 0) else { return };
        let last = shadow.iter().rposition(|&guard| guard != 0).unwrap_or(first);
        shadow[first..=last].fill(0);
        self.hits.push((start + first) as u64..(start + last + 1) as u64);
    }
}
