//! Who hears of writes to a memory: the code cache, and a debugger.

use std::ops::Range;

use super::Memory;

impl Memory {
    /// Asks to hear of the next write to any of these bytes of code. Says whether that is news for
    /// any of them, or gives `None` if they cannot be guarded.
    pub(crate) fn guard(&mut self, range: Range<u64>) -> Option<bool> {
        let length = range.end.checked_sub(range.start).filter(|&length| length > 0)?;
        self.contains(range.start, length).then_some(())?;
        let range = self.reach(range.start, length).ok()?.1;
        self.cast_shadow()?;
        Some(self.guards.raise(range))
    }

    /// The runs of bytes that are guarded as code.
    pub(crate) fn guarded_code(&self) -> Vec<Range<u64>> {
        self.guards.code()
    }

    /// Takes one range in which guarded code was written.
    #[inline(always)]
    pub(crate) fn take_hit(&mut self) -> Option<Range<u64>> {
        self.guards.hits.pop()
    }

    /// Whether guarded code was written.
    #[inline(always)]
    pub(crate) fn has_hits(&self) -> bool {
        !self.guards.hits.is_empty()
    }

    /// Watches these ranges and no others. One that is not within memory is passed over.
    pub(crate) fn watch(&mut self, ranges: &[Range<u64>]) {
        self.guards.unwatch_all();
        self.windows.iter_mut().for_each(|(_, window)| window.guards.unwatch_all());
        for range in ranges {
            if let Ok((memory, range)) =
                self.reach(range.start, range.end.saturating_sub(range.start))
                && memory.cast_shadow().is_some()
            {
                memory.guards.watch(range);
            }
        }
    }

    /// Whether any byte is watched.
    pub(crate) fn is_watched(&self) -> bool {
        !self.guards.watched.is_empty() || self.windows.iter().any(|(_, it)| it.is_watched())
    }

    /// Whether a watched byte was written.
    pub(crate) fn has_watch_hits(&self) -> bool {
        !self.guards.watch_hits.is_empty() || self.windows.iter().any(|(_, it)| it.has_watch_hits())
    }

    /// Takes the written ranges that held watched bytes.
    pub(crate) fn take_watch_hits(&mut self) -> Vec<Range<u64>> {
        let mut hits = std::mem::take(&mut self.guards.watch_hits);
        for (base, window) in &mut self.windows {
            hits.extend(
                window.take_watch_hits().iter().map(|hit| *base + hit.start..*base + hit.end),
            );
        }
        hits
    }

    pub(super) fn cast_shadow(&mut self) -> Option<()> {
        if self.guards.shadow.len() < self.bytes.len() {
            self.guards.shadow = self.guards.shadow.grown(self.bytes.len())?;
        }
        Some(())
    }
}
