//! Long operations, a piece to a step.
//!
//! An operation that runs out of allowance is simply started again by the next step, and finds in a
//! log how far each of its loops had got. That keeps its state plain data, which a snapshot can
//! copy. In return, what it does outside those loops must do no harm when it is done twice: it
//! allocates through [`once`](Cpu::once), and changes lengths last.

use std::ops::Range;

use smalliron_iridium::values::{Value, WORD};

use super::{Cpu, Done, Interrupt};

/// How many elements one step deals with, or words of bytes.
const ALLOWANCE: isize = 8192;
const ALLOWANCE_UNDER_STRESS: isize = 2;
/// Between operations, a draft keeps no more memory than this.
const LONGEST_IDLE_DRAFT: usize = 4096;

/// Where a loop has got to. Each gives the parts its own meaning.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub at: usize,
    pub count: usize,
    pub value: Value,
}

#[derive(Clone, Default)]
pub struct Progress {
    /// Each loop so far, and whether it has ended.
    log: Vec<(Cursor, bool)>,
    /// How many of those this step has come to.
    reached: usize,
    /// Whether a loop is running, so that any within it must run to their ends.
    is_nested: bool,
    /// Every step takes at least one turn, whatever it has spent on getting there.
    has_advanced: bool,
    allowance: isize,
    spent: isize,
    /// The text that is being made.
    pub draft: Vec<u8>,
}

impl Progress {
    #[inline(always)]
    pub fn begin_step(&mut self, stress: bool) {
        (self.reached, self.spent, self.has_advanced) = (0, 0, false);
        self.allowance = if stress { ALLOWANCE_UNDER_STRESS } else { ALLOWANCE };
    }

    #[inline(always)]
    pub fn forget(&mut self) {
        self.log.clear();
        self.draft.clear();
        if self.draft.capacity() > LONGEST_IDLE_DRAFT {
            self.draft = Vec::new();
        }
    }

    pub fn shrink(&mut self) {
        self.log.shrink_to_fit();
        self.draft.shrink_to_fit();
    }

    #[inline(always)]
    pub fn spend(&mut self, elements: usize) {
        self.spent = self.spent.saturating_add_unsigned(elements);
    }

    #[inline(always)]
    pub fn spend_bytes(&mut self, bytes: usize) {
        self.spend(bytes / WORD as usize);
    }

    #[inline(always)]
    fn can_go_on(&self) -> bool {
        self.spent < self.allowance || !self.has_advanced
    }

    /// What this step has done, in the host's measure.
    pub fn work(&self) -> u64 {
        (self.spent as u64 + 1) * WORD
    }

    /// The most bytes that one turn of a loop should take on.
    pub fn piece(&self) -> usize {
        self.allowance as usize * WORD as usize
    }
}

impl Cpu<'_> {
    /// Runs `turn` until it gives false.
    #[inline(always)]
    pub fn stepwise(
        &mut self,
        start: Cursor,
        mut turn: impl FnMut(&mut Self, &mut Cursor) -> Done<bool>,
    ) -> Done<Cursor> {
        let progress = &mut self.kept.progress;
        let (index, was_nested) = (progress.reached, progress.is_nested);
        let (mut cursor, mut has_ended) = (start, false);
        if !was_nested {
            progress.reached += 1;
            (cursor, has_ended) = progress.log.get(index).copied().unwrap_or((start, false));
        }
        self.at_once(|cpu| -> Done<()> {
            while !has_ended && (was_nested || cpu.kept.progress.can_go_on()) {
                has_ended = !turn(cpu, &mut cursor)?;
                cpu.kept.progress.spent += 1;
                cpu.kept.progress.has_advanced |= !was_nested;
            }
            Ok(())
        })?;
        if !was_nested {
            match self.kept.progress.log.get_mut(index) {
                Some(entry) => *entry = (cursor, has_ended),
                None => self.kept.progress.log.push((cursor, has_ended)),
            }
        }
        if has_ended { Ok(cursor) } else { Err(Interrupt::Unfinished) }
    }

    /// Does some work within this step, however long it takes.
    #[inline(always)]
    pub fn at_once<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let was_nested = std::mem::replace(&mut self.kept.progress.is_nested, true);
        let result = work(self);
        self.kept.progress.is_nested = was_nested;
        result
    }

    /// Does some work in one step only, and gives its result in the later ones too.
    #[inline(always)]
    pub fn once(&mut self, mut work: impl FnMut(&mut Self) -> Done) -> Done {
        let turn = |cpu: &mut Self, cursor: &mut Cursor| {
            cursor.value = work(cpu)?;
            Ok(false)
        };
        self.stepwise(Cursor::default(), turn).map(|cursor| cursor.value)
    }

    /// Does something for each index below `count`.
    #[inline(always)]
    pub fn for_each(
        &mut self,
        count: usize,
        mut turn: impl FnMut(&mut Self, usize) -> Done<()>,
    ) -> Done<()> {
        let turn = |cpu: &mut Self, cursor: &mut Cursor| {
            if cursor.at < count {
                turn(cpu, cursor.at)?;
            }
            cursor.at += 1;
            Ok(cursor.at < count)
        };
        self.stepwise(Cursor::default(), turn).map(drop)
    }

    /// Does something for each piece of that many bytes.
    #[inline(always)]
    pub fn in_pieces(
        &mut self,
        bytes: usize,
        mut turn: impl FnMut(&mut Self, Range<usize>) -> Done<()>,
    ) -> Done<()> {
        let piece = self.kept.progress.piece();
        self.for_each(if bytes <= piece { 1 } else { bytes.div_ceil(piece) }, |cpu, index| {
            let range = index * piece..bytes.min((index + 1) * piece);
            cpu.kept.progress.spend_bytes(range.len());
            turn(cpu, range)
        })
    }

    /// Runs a part of an operation that later steps will find no need for, such as making room.
    pub fn as_preparation(&mut self, work: impl FnOnce(&mut Self) -> Done<()>) -> Done<()> {
        let before = self.kept.progress.reached;
        work(self)?;
        let progress = &mut self.kept.progress;
        if !progress.is_nested {
            progress.log.truncate(before);
            progress.reached = before;
        }
        Ok(())
    }
}
