//! When a tree grows on through another head, instead of ending there.
//!
//! Calls and returns save and restore registers through memory. A tree that sees both ends can
//! forward the one to the other, and knows where the return goes.

use smalliron_core::record::JumpKind;

use crate::plan::{Node, Plan, is_within_round};

/// The most instructions that are copied into one tree, and into one region.
const MOST_PER_TREE: usize = 64;
const MOST_PER_REGION: usize = 400;

/// How many instructions each tree may copy.
pub fn allowance(plan: &Plan) -> usize {
    (MOST_PER_REGION / plan.heads.len()).min(MOST_PER_TREE)
}

/// What one path through a tree has grown through.
#[derive(Clone, Default)]
pub struct Inlined {
    heads: Vec<usize>,
    open_calls: usize,
    /// The loop that the tree unrolls, while the path is in it, and how many rounds are to come.
    unrolling: Option<(usize, usize)>,
    /// Whether it has followed a back edge, and so owes a check of the fuel.
    pub has_looped: bool,
}

impl Inlined {
    pub fn at(plan: &Plan, head: usize) -> Inlined {
        let unrolling = plan.nodes[head].rounds.checked_sub(1).map(|more| (head, more));
        Inlined { unrolling, ..Inlined::default() }
    }

    /// Follows the edge from `from` to `to`. Says whether the tree goes on there, and if that means
    /// copying, takes it from the allowance.
    pub fn follow(&mut self, plan: &Plan, from: &Node, to: usize, allowance: &mut usize) -> bool {
        self.unrolling = self.unrolling.and_then(|(header, more)| match to == header {
            true => Some((header, more.checked_sub(1)?)),
            false => is_within_round(plan, header, from, to).then_some((header, more)),
        });
        if self.unrolling.is_some() {
            return true;
        }
        let node = &plan.nodes[to];
        let is_return = |node: &Node| node.summary.is(JumpKind::Return);
        let closes_own_loop = from.back_edges.contains(&to);
        self.has_looped |= closes_own_loop;
        let wanted = if from.summary.is(JumpKind::Call) {
            self.open_calls += 1;
            true
        } else if is_return(from) {
            let was_open = self.open_calls > 0;
            self.open_calls -= usize::from(was_open);
            was_open
        } else {
            is_return(node) || self.open_calls > 0 && !closes_own_loop
        };
        if !node.is_head {
            return true;
        }
        let left = (wanted && !self.heads.contains(&to))
            .then(|| allowance.checked_sub(plan.tree_size(to)));
        let Some(left) = left.flatten() else { return false };
        *allowance = left;
        self.heads.push(to);
        true
    }
}
