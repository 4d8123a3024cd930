//! Finding loops by a depth-first search. Guest code can jump anywhere, so none of this assumes
//! that a loop has only one way in.

use std::ops::Range;

use super::Plan;

/// Marks back edges and each node's innermost loop, and makes every loop header an entry, because
/// that is where the interpreter comes back in. Returns the nodes in reverse postorder.
pub fn find_loops(plan: &mut Plan) -> Vec<usize> {
    let (order, spans) = search(plan);
    let mut predecessors = vec![Vec::new(); plan.nodes.len()];
    for (index, node) in plan.nodes.iter().enumerate() {
        node.successors.iter().for_each(|&successor| predecessors[successor].push(index));
    }
    // An outer header comes before those inside its loop, which then overwrite its marks.
    for &header in &order {
        let closes_loop = |&&node: &&usize| plan.nodes[node].back_edges.contains(&header);
        let mut waiting: Vec<usize> =
            predecessors[header].iter().filter(closes_loop).copied().collect();
        if waiting.is_empty() {
            continue;
        }
        plan.add_entry(header);
        plan.nodes[header].in_loop = Some(header);
        plan.nodes[header].loop_depth += 1;
        while let Some(index) = waiting.pop() {
            let below_header = spans[header].contains(&spans[index].start);
            if below_header && plan.nodes[index].in_loop.replace(header) != Some(header) {
                plan.nodes[index].loop_depth += 1;
                waiting.extend(&predecessors[index]);
            }
        }
    }
    order
}

/// Marks back edges. Returns the reverse postorder, and for each node the preorder numbers of
/// itself and its descendants.
fn search(plan: &mut Plan) -> (Vec<usize>, Vec<Range<usize>>) {
    const OPEN: usize = usize::MAX;
    let mut spans: Vec<Option<Range<usize>>> = vec![None; plan.nodes.len()];
    let (mut order, mut count) = (Vec::new(), 0);
    // Starting low finds a loop's header where its author put it, whichever part became hot first.
    let mut starts: Vec<usize> = (0..plan.nodes.len()).collect();
    starts.sort_by_key(|&start| plan.nodes[start].pc());
    for start in starts {
        let mut stack = Vec::new();
        let mut reached = Some(start);
        loop {
            if let Some(node) = reached.take().filter(|&node| spans[node].is_none()) {
                spans[node] = Some(count..OPEN);
                count += 1;
                stack.push((node, 0));
            }
            let Some((node, tried)) = stack.last_mut() else { break };
            let node = *node;
            reached = plan.nodes[node].successors.get(*tried).copied();
            *tried += 1;
            match reached {
                Some(next) if spans[next].as_ref().is_some_and(|span| span.end == OPEN) => {
                    plan.nodes[node].back_edges.push(next);
                }
                Some(_) => {}
                None => {
                    spans[node] = spans[node].take().map(|span| span.start..count);
                    order.push(node);
                    stack.pop();
                }
            }
        }
    }
    order.reverse();
    (order, spans.into_iter().map(Option::unwrap_or_default).collect())
}
