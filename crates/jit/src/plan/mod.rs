//! The shape of a region: which instructions, and how control passes between them.

mod explore;
mod loops;
mod summary;

use rustc_hash::FxHashMap;
use smalliron_core::native::GuestCode;
use smalliron_core::record::{JumpKind, Recording};

pub use self::summary::{Jump, Summary};

/// No path through a tree is longer than this, which bounds both recursion and quadratic work.
const DEEPEST_TREE: usize = 96;
/// The most edges that copying one return into each tree that reaches it may make.
const MOST_COPIED_EDGES: usize = 16;

/// One instruction of the region. Nodes are named by their index; the root is node 0.
pub struct Node {
    pub recording: Recording,
    pub summary: Summary,
    /// Where a jump through a register is expected to go, likeliest first.
    pub guesses: Vec<usize>,
    pub successors: Vec<usize>,
    /// Whether a tree starts here. Any other node is part of each tree that reaches it.
    pub is_head: bool,
    /// The header of the innermost loop that this is in.
    pub in_loop: Option<usize>,
    /// How many loops this is in.
    pub loop_depth: u32,
    /// The successors that close a loop.
    pub back_edges: Vec<usize>,
}

impl Node {
    fn new(recording: Recording, summary: Summary) -> Node {
        let (guesses, successors, is_head, in_loop, loop_depth, back_edges) = Default::default();
        Node { recording, summary, guesses, successors, is_head, in_loop, loop_depth, back_edges }
    }

    pub fn pc(&self) -> u64 {
        self.recording.at.pc
    }
}

pub struct Plan {
    pub nodes: Vec<Node>,
    by_pc: FxHashMap<u64, usize>,
    /// The nodes where the region can be entered.
    pub entries: Vec<usize>,
    /// Every head, each before those that it leads to other than by a back edge.
    pub heads: Vec<usize>,
}

impl Plan {
    /// Plans the region around `root`, unless that instruction cannot be compiled.
    pub fn new(code: &mut dyn GuestCode, root: u64, eager: bool) -> Option<Plan> {
        let mut plan = explore::explore(code, root, eager)?;
        let order = loops::find_loops(&mut plan);
        plan.choose_heads(&order);
        Some(plan)
    }

    pub fn node_at(&self, pc: u64) -> Option<usize> {
        self.by_pc.get(&pc).copied()
    }

    fn add_entry(&mut self, node: usize) {
        if !self.entries.contains(&node) {
            self.entries.push(node);
        }
    }

    fn choose_heads(&mut self, order: &[usize]) {
        let mut ways_in = vec![0; self.nodes.len()];
        for &successor in self.nodes.iter().flat_map(|node| &node.successors) {
            ways_in[successor] += 1;
        }
        let mut depths = vec![0; self.nodes.len()];
        for &index in order {
            let node = &mut self.nodes[index];
            // A return overwrites so much that it is best seen along with what came before it.
            let is_copied = node.summary.is(JumpKind::Return)
                && (1..=MOST_COPIED_EDGES).contains(&(ways_in[index] * node.successors.len()));
            node.is_head = ways_in[index] != 1 && !is_copied
                || depths[index] >= DEEPEST_TREE
                || self.entries.contains(&index);
            let depth = if node.is_head { 0 } else { depths[index] };
            node.successors.iter().for_each(|&successor| depths[successor] = depth + 1);
            if node.is_head {
                self.heads.push(index);
            }
        }
    }
}
