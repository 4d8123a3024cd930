//! Trees: the code from one head to the next, run through symbolically.
//!
//! A straight piece of a tree is cut into *segments*. A segment is a transaction: it does all its
//! checks and loads first, and its stores last. So it needs only one way to bail, back to its own
//! start; checks can be merged freely; and a store that is overwritten is never made.

mod checks;
mod equalities;
mod grow;
mod inlining;
mod memory;

use std::ops::Range;

use rustc_hash::FxHashMap;
use smalliron_core::native::GuestCode;
use smalliron_core::{Errand, Location, Reg, Space, Width};

use crate::plan::Plan;
use crate::registers::RegisterSet;
use crate::values::{Address, Value, Values};

/// The trees of a region, by their heads.
pub type Trees = FxHashMap<usize, Tree>;

pub fn grow_all(plan: &Plan, code: &dyn GuestCode) -> Trees {
    let allowance = inlining::allowance(plan);
    let grow = |head: usize, given| (head, grow::grow(plan, code, head, given, allowance));
    let mut trees: Trees = plan.heads.iter().map(|&head| grow(head, Vec::new())).collect();
    let constants = constants_at_heads(&trees).into_iter().filter(|(_, given)| !given.is_empty());
    let better: Vec<_> = constants.map(|(head, given)| grow(head, given)).collect();
    let first: Vec<_> = better
        .into_iter()
        .filter_map(|(head, tree)| Some((head, trees.insert(head, tree)?)))
        .collect();
    // A tree that has been grown again may end in other places.
    let constants = constants_at_heads(&trees);
    let still_holds = |head, given| constants.get(head).is_none_or(|all| all.contains(given));
    if !trees.iter().all(|(head, tree)| tree.given.iter().all(|it| still_holds(head, it))) {
        trees.extend(first);
    }
    reachable(plan, trees)
}

/// Leaves out the heads that every other tree grows through.
fn reachable(plan: &Plan, mut all: Trees) -> Trees {
    let (mut kept, mut waiting) = (Trees::default(), plan.entries.clone());
    while let Some(head) = waiting.pop() {
        let Some(tree) = all.remove(&head) else { continue };
        for leaf in tree.leaves() {
            if let Leaf::Edge(edge) = leaf {
                waiting.push(edge.head);
            }
        }
        kept.insert(head, tree);
    }
    kept
}

/// The registers that every edge into a head sets to one and the same constant.
fn constants_at_heads(trees: &Trees) -> FxHashMap<usize, Vec<(Reg, u64)>> {
    let mut constants = FxHashMap::<usize, Vec<_>>::default();
    for tree in trees.values() {
        for leaf in tree.leaves() {
            let Leaf::Edge(Edge { state, head, .. }) = leaf else { continue };
            let constant = |&(register, value)| Some((register, tree.values.as_constant(value)?));
            let set: Vec<_> = state.registers.iter().filter_map(constant).collect();
            constants
                .entry(*head)
                .and_modify(|all| all.retain(|it| set.contains(it)))
                .or_insert(set);
        }
    }
    constants
}

pub struct Tree {
    /// Registers that are known to hold these constants at the head. They count as written, so the
    /// edges into it need not pass them on. Entering here from outside has to check them.
    pub given: Vec<(Reg, u64)>,
    pub values: Values,
    pub root: Block,
}

/// Straight code, and where it goes.
pub struct Block {
    pub segments: Vec<Segment>,
    pub end: End,
}

pub enum End {
    /// Goes to `unlikely` if the condition holds.
    Branch {
        condition: Value,
        unlikely: Box<Block>,
        likely: Box<Block>,
    },
    /// A jump through a register, to the guess that proves right.
    Switch {
        target: Value,
        guesses: Vec<(u64, Block)>,
        otherwise: Exit,
    },
    /// A call of the helper. `after` is an edge or an exit, with nothing left to write back.
    Errand {
        errand: Errand,
        at: Location,
        before: Exit,
        after: Box<Block>,
    },
    Goto(Edge),
    Leave(Exit),
}

/// The way to another tree.
pub struct Edge {
    pub state: Snapshot,
    pub head: usize,
    pub closes_loop: bool,
}

/// A way out of the region.
pub struct Exit {
    pub state: Snapshot,
    pub pc: Value,
    /// As [`smalliron_core::native::Exit::from`].
    pub from: Option<u64>,
}

/// How the machine differs from what it was at the head of the tree, memory apart.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub registers: Vec<(Reg, Value)>,
    pub steps: u64,
}

impl Snapshot {
    pub fn get(&self, register: Reg) -> Option<Value> {
        self.registers.iter().find(|(written, _)| *written == register).map(|&(_, value)| value)
    }

    pub fn written(&self) -> RegisterSet {
        self.registers.iter().map(|&(register, _)| register).collect()
    }
}

pub struct Segment {
    /// Where a failed check goes.
    pub bail: Exit,
    pub steps: Vec<Step>,
    pub stores: Vec<(Place, Value)>,
}

impl Segment {
    pub fn can_bail(&self) -> bool {
        self.steps.iter().any(|step| !matches!(step, Step::Load(..)))
    }
}

pub enum Step {
    BailIf(Value),
    /// Bails unless the bytes are in the memory's buffer.
    InBounds(Extent),
    /// Bails if any of the bytes, which are known to be in bounds, is guarded.
    Unguarded(Vec<Extent>),
    Load(Place, Value),
}

/// What one load or store touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub space: Space,
    pub address: Address,
    pub width: Width,
}

impl Place {
    pub fn extent(self) -> Extent {
        let Address { base, offset } = self.address;
        Extent { space: self.space, base, offsets: offset..offset + self.width.bytes() as i64 }
    }
}

/// A run of bytes, by their offsets from one base.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extent {
    pub space: Space,
    pub base: Value,
    pub offsets: Range<i64>,
}

impl Extent {
    pub fn length(&self) -> u64 {
        self.offsets.end.abs_diff(self.offsets.start)
    }

    pub fn is_beside(&self, other: &Extent) -> bool {
        self.space == other.space && self.base == other.base
    }

    pub fn covers(&self, other: &Extent) -> bool {
        let (own, others) = (&self.offsets, &other.offsets);
        self.is_beside(other) && own.start <= others.start && others.end <= own.end
    }

    pub fn may_overlap(&self, other: &Extent) -> bool {
        let (own, others) = (&self.offsets, &other.offsets);
        let apart = self.base == other.base && (own.end <= others.start || others.end <= own.start);
        self.space == other.space && !apart
    }

    /// Grows to take in an extent with the same base, and all between them.
    fn absorb(&mut self, other: &Extent) {
        let (own, others) = (&self.offsets, &other.offsets);
        self.offsets = own.start.min(others.start)..own.end.max(others.end);
    }
}

/// A way out of a tree.
pub enum Leaf<'a> {
    Edge(&'a Edge),
    Exit(&'a Exit),
}

impl<'a> Leaf<'a> {
    pub fn state(&self) -> &'a Snapshot {
        match self {
            Leaf::Edge(edge) => &edge.state,
            Leaf::Exit(exit) => &exit.state,
        }
    }
}

impl Tree {
    pub fn blocks(&self) -> Vec<&Block> {
        let mut blocks = vec![&self.root];
        let mut done = 0;
        while let Some(&block) = blocks.get(done) {
            match &block.end {
                End::Branch { unlikely, likely, .. } => blocks.extend([&**unlikely, &**likely]),
                End::Switch { guesses, .. } => blocks.extend(guesses.iter().map(|(_, it)| it)),
                End::Errand { after, .. } => blocks.push(after),
                End::Goto(_) | End::Leave(_) => {}
            }
            done += 1;
        }
        blocks
    }

    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        let mut leaves = Vec::new();
        for block in self.blocks() {
            let risky = block.segments.iter().filter(|segment| segment.can_bail());
            leaves.extend(risky.map(|segment| Leaf::Exit(&segment.bail)));
            match &block.end {
                End::Branch { .. } => {}
                End::Switch { otherwise, .. } => {
                    leaves.push(Leaf::Exit(otherwise));
                }
                End::Errand { before, .. } => leaves.push(Leaf::Exit(before)),
                End::Goto(edge) => leaves.push(Leaf::Edge(edge)),
                End::Leave(exit) => leaves.push(Leaf::Exit(exit)),
            }
        }
        leaves
    }

    /// Every value that the tree's code needs, each once.
    pub fn needed_values(&self) -> Vec<Value> {
        let mut waiting = Vec::new();
        for leaf in self.leaves() {
            waiting.extend(leaf.state().registers.iter().map(|&(_, value)| value));
            if let Leaf::Exit(exit) = leaf {
                waiting.push(exit.pc);
            }
        }
        for block in self.blocks() {
            if let End::Branch { condition, .. } = block.end {
                waiting.push(condition);
            }
            for segment in &block.segments {
                waiting.extend(segment.stores.iter().map(|&(_, value)| value));
                waiting.extend(segment.steps.iter().filter_map(|step| match step {
                    Step::BailIf(condition) => Some(*condition),
                    Step::InBounds(extent) => Some(extent.base),
                    Step::Unguarded(_) | Step::Load(..) => None,
                }));
            }
        }
        let (mut needed, mut seen) = (Vec::new(), vec![false; self.values.len()]);
        while let Some(value) = waiting.pop() {
            if !std::mem::replace(&mut seen[value.index()], true) {
                needed.push(value);
                waiting.extend(self.values[value].inputs());
            }
        }
        needed
    }
}
