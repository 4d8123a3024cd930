//! The shape of a region: which instructions, and how control passes between them.

mod explore;
mod loops;
mod summary;
mod unroll;

use rustc_hash::FxHashMap;
use smalliron_core::Reg;
use smalliron_core::native::GuestCode;
use smalliron_core::record::Recording;

pub use self::summary::{Jump, Summary};
pub use self::unroll::is_within_round;

/// No path through a tree is longer than this, which bounds both recursion and quadratic work.
const DEEPEST_TREE: usize = 96;

/// One instruction of the region. Nodes are named by their index; the root is node 0.
pub struct Node {
    pub recording: Recording,
    pub summary: Summary,
    /// Where a jump through a register is expected to go, likeliest first.
    pub guesses: Vec<usize>,
    pub successors: Vec<usize>,
    /// Whether a tree starts here. Any other node has just one way in.
    pub is_head: bool,
    /// The header of the innermost loop that this is in.
    pub in_loop: Option<usize>,
    /// How many loops this is in.
    pub loop_depth: u32,
    /// The successors that close a loop.
    pub back_edges: Vec<usize>,
    /// For a loop's header, how many whole rounds its tree takes in. 0 if the loop is not unrolled.
    pub rounds: usize,
}

impl Node {
    fn new(recording: Recording, summary: Summary) -> Node {
        let (guesses, successors, is_head, in_loop, loop_depth, back_edges) = Default::default();
        Node {
            recording,
            summary,
            guesses,
            successors,
            is_head,
            in_loop,
            loop_depth,
            back_edges,
            rounds: 0,
        }
    }

    pub fn pc(&self) -> u64 {
        self.recording.at.pc
    }
}

#[derive(Default)]
pub struct Plan {
    pub nodes: Vec<Node>,
    /// The registers that are taken as constants.
    pub modes: Vec<(Reg, u64)>,
    by_pc: FxHashMap<u64, usize>,
    /// The nodes where the region can be entered.
    pub entries: Vec<usize>,
    /// Every head, each before those that it leads to other than by a back edge.
    pub heads: Vec<usize>,
}

impl Plan {
    /// Plans the region around `root`, unless that instruction cannot be compiled.
    pub fn new(code: &mut dyn GuestCode, root: u64, eager: bool) -> Option<Plan> {
        let mut modes = code.modes().to_vec();
        let (mut plan, landings) = loop {
            let (plan, landings) = explore::explore(code, modes, root, eager)?;
            // A mode that the region itself is sure to change is an ordinary register here.
            let is_kept = |mode: &&(Reg, u64)| {
                plan.nodes.iter().all(|it| !it.summary.upsets.contains(mode.0))
            };
            modes = plan.modes.iter().filter(is_kept).copied().collect();
            if modes == plan.modes {
                break (plan, landings);
            }
        };
        let order = loops::find_loops(&mut plan);
        if code.has_long_runs() {
            unroll::choose_rounds(&mut plan);
        }
        plan.choose_heads(&order, &landings);
        Some(plan)
    }

    pub fn node_at(&self, pc: u64) -> Option<usize> {
        self.by_pc.get(&pc).copied()
    }

    /// How many instructions lie between a head and the next ones.
    pub fn tree_size(&self, head: usize) -> usize {
        let inner = self.nodes[head].successors.iter().filter(|&&next| !self.nodes[next].is_head);
        1 + inner.map(|&next| self.tree_size(next)).sum::<usize>()
    }

    fn add_entry(&mut self, node: usize) {
        if !self.entries.contains(&node) {
            self.entries.push(node);
        }
    }

    /// `landings` are where control is likely to come in from outside the region.
    fn choose_heads(&mut self, order: &[usize], landings: &[usize]) {
        let mut ways_in = vec![0; self.nodes.len()];
        for &successor in self.nodes.iter().flat_map(|node| &node.successors) {
            ways_in[successor] += 1;
        }
        // With one way in, a landing is worth more as part of that tree than as an entry.
        landings.iter().filter(|&&node| ways_in[node] != 1).for_each(|&node| self.add_entry(node));
        // After an errand nothing is known, and a refused one comes back from outside.
        let errands = self.nodes.iter().filter(|node| node.summary.is_errand);
        let after_errands: Vec<_> = errands.flat_map(|node| node.successors.clone()).collect();
        after_errands.into_iter().for_each(|node| self.add_entry(node));
        // What follows an unrolled loop is not copied with each round.
        for node in &self.nodes {
            if node.in_loop.is_some_and(|header| self.nodes[header].rounds > 0) {
                let exits =
                    node.successors.iter().filter(|&&it| self.nodes[it].in_loop != node.in_loop);
                exits.for_each(|&exit| ways_in[exit] += 1);
            }
        }
        let mut depths = vec![0; self.nodes.len()];
        for &index in order {
            let node = &mut self.nodes[index];
            node.is_head = ways_in[index] != 1
                || depths[index] == DEEPEST_TREE
                || self.entries.contains(&index);
            let depth = if node.is_head { 0 } else { depths[index] };
            node.successors.iter().for_each(|&successor| depths[successor] = depth + 1);
            if node.is_head {
                self.heads.push(index);
            }
        }
    }
}
