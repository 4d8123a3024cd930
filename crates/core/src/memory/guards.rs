use std::ops::Range;

use super::buffer::Buffer;

/// Something has been decoded from this byte. Such a guard fires once.
const CODE: u8 = 1;
/// A debugger watches this byte.
const WATCH: u8 = 2;
/// The most watched writes that are remembered from one step.
const MOST_WATCH_HITS: usize = 64;

/// The one check that stores make: a shadow byte for each byte of memory, which is not zero where
/// somebody wants to hear of a write.
///
/// Pages would be too coarse, because programs keep their variables right beside their code.
#[derive(Clone, Debug, Default)]
pub(super) struct Guards {
    /// Empty until something is guarded; from then on as long as the memory's own buffer.
    pub shadow: Buffer,
    /// Encloses all guarded code, so that a huge write need not scan a huge shadow.
    hull: Range<usize>,
    /// Written ranges that held guarded code, since they were last taken.
    pub hits: Vec<Range<u64>>,
    pub watched: Vec<Range<usize>>,
    /// Written ranges that held watched bytes.
    pub watch_hits: Vec<Range<u64>>,
}

impl Guards {
    /// Guards code that the shadow covers. Returns whether any of it was unguarded.
    pub fn raise(&mut self, range: Range<usize>) -> bool {
        self.hull = match self.hull.is_empty() {
            true => range.clone(),
            false => self.hull.start.min(range.start)..self.hull.end.max(range.end),
        };
        let shadow = &mut self.shadow[range];
        let news = shadow.iter().any(|guard| guard & CODE == 0);
        shadow.iter_mut().for_each(|guard| *guard |= CODE);
        news
    }

    /// A large shadow is mostly pages that have never been touched.
    pub fn footprint(&self) -> usize {
        const SMALL: usize = 256 << 10;
        self.shadow.len().min(self.hull.len() + SMALL)
    }

    /// Nothing is guarded from here on.
    pub fn end(&self) -> usize {
        self.watched.iter().map(|range| range.end).fold(self.hull.end, usize::max)
    }

    /// The runs of guarded code.
    pub fn code(&self) -> Vec<Range<u64>> {
        let mut end = self.hull.start as u64;
        let runs = self.shadow[self.hull.clone()].chunk_by(|a, b| a & CODE == b & CODE);
        let place = |run: &[u8]| {
            end += run.len() as u64;
            (run[0] & CODE != 0).then(|| end - run.len() as u64..end)
        };
        runs.filter_map(place).collect()
    }

    /// Watches a range that the shadow covers.
    pub fn watch(&mut self, range: Range<usize>) {
        self.shadow[range.clone()].iter_mut().for_each(|guard| *guard |= WATCH);
        self.watched.push(range);
    }

    pub fn unwatch_all(&mut self) {
        for range in self.watched.drain(..) {
            self.shadow[range].iter_mut().for_each(|guard| *guard &= !WATCH);
        }
        self.watch_hits.clear();
    }

    /// Notes a write.
    pub fn written(&mut self, range: Range<usize>) {
        let overlaps =
            |watched: &Range<usize>| watched.start < range.end && range.start < watched.end;
        if self.watched.iter().any(overlaps) && self.watch_hits.len() < MOST_WATCH_HITS {
            self.watch_hits.push(range.start as u64..range.end as u64);
        }
        let (start, end) = (range.start.max(self.hull.start), range.end.min(self.hull.end));
        let Some(shadow) = self.shadow.get_mut(start..end) else { return };
        let Some(first) = shadow.iter().position(|guard| guard & CODE != 0) else { return };
        let last = shadow.iter().rposition(|guard| guard & CODE != 0).unwrap_or(first);
        shadow[first..=last].iter_mut().for_each(|guard| *guard &= !CODE);
        self.hits.push((start + first) as u64..(start + last + 1) as u64);
    }
}
