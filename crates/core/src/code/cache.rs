use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::region::{Entry, Region};
use super::rewrites::Rewrites;
use super::strand::{HOT, Strand, Strands};
use crate::InstructionSet;
use crate::handler::Slot;

/// A place is compiled again, with all that has been learnt since, at this many times the heat.
const REVIEW: u64 = 300;
/// A cache that grows past this many bytes starts again.
const MOST_FOOTPRINT: usize = 64 << 20;
/// The table of recent lookups has at least this many places for each strand.
const RECENT_PER_STRAND: usize = 32;

/// Decoded and compiled code, by address.
pub(crate) struct Cache<I: InstructionSet> {
    pub strands: Vec<Strand<I>>,
    by_start: BTreeMap<u64, u32>,
    /// Guesses at `by_start`, indexed by an address's low bits. Its length is a power of two.
    recent: Vec<u32>,
    /// The most bytes that any strand covers, which bounds the search for those at an address.
    longest: u64,
    pub regions: Vec<Arc<Region>>,
    /// The addresses of the instructions that have run.
    visited: FxHashSet<u64>,
    pub rewrites: Rewrites,
    /// How much compiling the program has earned, in interpreted steps.
    pub credit: i64,
    pub footprint: usize,
}

impl<I: InstructionSet> Default for Cache<I> {
    fn default() -> Self {
        Cache {
            strands: Vec::new(),
            by_start: BTreeMap::new(),
            recent: vec![0],
            longest: 0,
            regions: Vec::new(),
            visited: FxHashSet::default(),
            rewrites: Rewrites::default(),
            credit: 0,
            footprint: 0,
        }
    }
}

impl<I: InstructionSet> Cache<I> {
    /// The index of the strand that starts at `pc`; a new one is empty.
    #[inline(always)]
    pub fn strand_at(&mut self, pc: u64) -> usize {
        let recent = self.view().recent(pc).map(|(index, _)| index);
        recent.unwrap_or_else(|| self.look_up(pc))
    }

    #[inline(always)]
    pub fn view(&self) -> Strands<'_, I> {
        Strands { all: &self.strands, guesses: &self.recent }
    }

    fn look_up(&mut self, pc: u64) -> usize {
        let index = *self.by_start.entry(pc).or_insert_with(|| {
            self.strands.push(Strand::new(pc));
            self.footprint += 2 * (size_of::<Strand<I>>() + RECENT_PER_STRAND * size_of::<u32>());
            self.strands.len() as u32 - 1
        });
        let places = (self.strands.len() * RECENT_PER_STRAND).next_power_of_two();
        self.recent.resize(places, 0);
        self.recent[pc as usize & (places - 1)] = index;
        index as usize
    }

    /// How often a jump has landed on `pc`, plus one if it has run at all.
    pub fn heat(&self, pc: u64) -> u32 {
        let landings =
            self.by_start.get(&pc).map_or(0, |&index| self.strands[index as usize].heat());
        u32::try_from(landings + u64::from(self.visited.contains(&pc))).unwrap_or(u32::MAX)
    }

    /// Adds the instruction that follows a strand.
    pub fn extend(&mut self, index: usize, mut slot: Slot<I>) {
        let strand = &mut self.strands[index];
        self.longest = self.longest.max(slot.decoded.at.next.saturating_sub(strand.start));
        self.footprint += size_of::<Slot<I>>();
        let pc = slot.decoded.at.pc;
        slot.place = (index as u32, strand.slots.len() as u8);
        if let Some(before) = strand.slots.last_mut() {
            let first = &before.decoded.instruction;
            before.handler =
                I::pair(first, &slot.decoded.instruction).unwrap_or_else(|| I::handler(first));
        }
        strand.slots.push(slot);
        self.footprint += usize::from(self.visited.insert(pc)) * 2 * size_of::<u64>();
    }

    /// Makes a region the way to run the code at each of its entries.
    pub fn install(&mut self, region: Arc<Region>) {
        for (index, point) in region.compiled.entries.iter().enumerate() {
            let strand = self.strand_at(point.pc);
            let strand = &mut self.strands[strand];
            let needs = &region.compiled.modes;
            let is_covered =
                |old: &Entry| needs.iter().all(|it| old.region.compiled.modes.contains(it));
            strand.entries.retain(|old| !is_covered(old));
            strand.make_due_at(strand.heat().max(HOT).saturating_mul(REVIEW));
            if strand.has_room_for_a_version() {
                strand.entries.insert(0, Entry::new(Arc::clone(&region), index));
            }
        }
        self.footprint += region.compiled.footprint;
        self.regions.push(region);
    }

    pub fn has_entry(&self, pc: u64) -> bool {
        self.by_start
            .get(&pc)
            .is_some_and(|&index| !self.strands[index as usize].entries.is_empty())
    }

    /// Whether any region holds the instruction at `pc`.
    pub fn has_compiled(&self, pc: u64) -> bool {
        self.regions.iter().any(|region| region.source.iter().any(|bytes| bytes.start == pc))
    }

    /// Forgets all that was made from bytes in `written`.
    pub fn invalidate(&mut self, written: &Range<u64>) {
        let mut rewritten = Vec::new();
        let nearby = written.start.saturating_sub(self.longest)..written.end;
        for (_, &index) in self.by_start.range(nearby) {
            let strand = &mut self.strands[index as usize];
            // Other code lies here now.
            if written.contains(&strand.start) {
                strand.cool();
            }
            let slots = &mut strand.slots;
            let Some(first) = slots.iter().position(|slot| slot.decoded.at.next > written.start)
            else {
                continue;
            };
            self.footprint -= (slots.len() - first) * size_of::<Slot<I>>();
            let dropped = slots.drain(first..).map(|slot| slot.decoded.at.pc);
            rewritten.extend(dropped.filter(|&pc| pc < written.end));
        }
        let stale: Vec<_> = self
            .regions
            .extract_if(.., |region| region.instructions_in(written).next().is_some())
            .collect();
        for region in stale {
            rewritten.extend(region.instructions_in(written));
            self.remove_entries(&region);
        }
        rewritten.sort_unstable();
        rewritten.dedup();
        self.footprint -= self.rewrites.footprint();
        rewritten.into_iter().for_each(|pc| self.rewrites.note(pc));
        self.footprint += self.rewrites.footprint();
    }

    fn remove_entries(&mut self, region: &Arc<Region>) {
        self.footprint -= region.compiled.footprint;
        for point in &region.compiled.entries {
            let strand = self.strand_at(point.pc);
            let strand = &mut self.strands[strand];
            strand.entries.retain(|entry| !Arc::ptr_eq(&entry.region, region));
            strand.cool();
        }
    }

    #[inline(always)]
    pub fn is_overfull(&self) -> bool {
        self.footprint > MOST_FOOTPRINT
    }

    #[inline(always)]
    pub fn has_plenty_of_room(&self) -> bool {
        self.footprint < MOST_FOOTPRINT / 4
    }

    pub fn clear(&mut self) {
        *self = Cache { credit: self.credit, ..Cache::default() };
    }
}
