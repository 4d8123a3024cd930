//! How many rounds of a loop go into one tree.
//!
//! A round after the first finds most of its checks already made and its variables already loaded,
//! and does not have to finish the flags of the round before.

use super::{Node, Plan};

const MOST_ROUNDS: usize = 4;
/// The most instructions that unrolling makes of one loop, and of all the loops of a region.
const MOST_PER_LOOP: usize = 160;
const MOST_PER_REGION: usize = 480;

/// Sets the `rounds` of the loop headers, the deepest first.
pub fn choose_rounds(plan: &mut Plan) {
    let mut headers: Vec<usize> =
        (0..plan.nodes.len()).filter(|&it| plan.nodes[it].in_loop == Some(it)).collect();
    headers.sort_by_key(|&header| std::cmp::Reverse(plan.nodes[header].loop_depth));
    let mut allowance = MOST_PER_REGION;
    for header in headers {
        let Some((size, ways_round)) = measure(plan, header) else { continue };
        // Every way round is followed by a copy of the whole.
        let (mut rounds, mut total, mut copies) = (0, 0, 1);
        while rounds < MOST_ROUNDS && total + copies * size <= allowance.min(MOST_PER_LOOP) {
            (rounds, total, copies) = (rounds + 1, total + copies * size, copies * ways_round);
        }
        plan.nodes[header].rounds = rounds;
        allowance -= total;
    }
}

/// Whether the edge stays within one round of the loop.
pub fn is_within_round(plan: &Plan, header: usize, from: &Node, to: usize) -> bool {
    plan.nodes[to].in_loop == Some(header) && !from.back_edges.contains(&to)
}

/// The instructions in one round, counting each once for every path to it, and the paths that come
/// round again. `None` if the loop is large, or spends its time in other loops or in errands.
fn measure(plan: &Plan, header: usize) -> Option<(usize, usize)> {
    let (mut waiting, mut size, mut ways_round) = (vec![header], 0, 0);
    while let Some(index) = waiting.pop() {
        let node = &plan.nodes[index];
        size += 1;
        if size > MOST_PER_LOOP || !node.summary.is_local() {
            return None;
        }
        for &next in &node.successors {
            if next == header {
                ways_round += 1;
            } else if is_within_round(plan, header, node, next) {
                waiting.push(next);
            }
        }
    }
    (ways_round > 0).then_some((size, ways_round))
}
