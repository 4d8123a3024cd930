//! Choosing a region's instructions: the hottest that can be reached from its root, up to a budget.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use smalliron_core::Reg;
use smalliron_core::native::GuestCode;
use smalliron_core::record::JumpKind;

use super::{Jump, Node, Plan, Summary};

/// The most targets that one jump through a register is compiled for.
const MOST_GUESSES: usize = 256;
/// The size up to which a region takes in code that can be entered elsewhere.
const RECOMPILE_BUDGET: usize = 150;
/// The heat of every instruction when compiling eagerly.
const EAGER_HEAT: u32 = 1;

/// The size up to which a region takes in code of a given heat. A small region can afford code
/// that has never run, and so saves being compiled again when that code does.
fn budget(heat: u32) -> usize {
    match heat {
        0 => 48,
        1..16 => 200,
        _ => 600,
    }
}

/// Returns a plan that has its nodes and edges, and the nodes where control is likely to come in.
pub fn explore(
    code: &mut dyn GuestCode,
    modes: Vec<(Reg, u64)>,
    root: u64,
    eager: bool,
) -> Option<(Plan, Vec<usize>)> {
    let plan = Plan { modes, ..Plan::default() };
    let mut explorer = Explorer {
        code,
        eager,
        plan,
        waiting: BinaryHeap::new(),
        seen: vec![],
        landings: vec![],
        routines: vec![],
    };
    explorer.visit(root, u32::MAX);
    explorer.plan.node_at(root)?;
    let mut tried = FxHashSet::from_iter([root]);
    while let Some((heat, Reverse(pc))) = explorer.waiting.pop() {
        let budget = if explorer.code.is_entry(pc) {
            budget(heat).min(RECOMPILE_BUDGET)
        } else {
            budget(heat)
        };
        if explorer.plan.nodes.len() < budget && tried.insert(pc) {
            explorer.visit(pc, heat);
        }
    }
    Some(explorer.connect())
}

struct Explorer<'a> {
    code: &'a mut dyn GuestCode,
    eager: bool,
    plan: Plan,
    waiting: BinaryHeap<(u32, Reverse<u64>)>,
    /// For each node, where its jump has been seen to go.
    seen: Vec<Vec<u64>>,
    /// Where control is likely to come in from outside the region.
    landings: Vec<u64>,
    /// Where the routines that it calls begin. Other regions will want to call them too.
    routines: Vec<u64>,
}

impl Explorer<'_> {
    fn visit(&mut self, pc: u64, heat: u32) {
        let Some(recording) = self.code.record(pc) else { return };
        let next = recording.at.next;
        let Some(summary) = Summary::of(&recording, &self.plan.modes) else {
            // The machine performs this one, and then most likely comes back after it.
            self.landings.push(next);
            return self.queue(next, heat);
        };
        if summary.falls_through {
            self.queue(next, heat);
        }
        if summary.is(JumpKind::Call) {
            self.landings.push(next);
            self.routines.extend(summary.jump.and_then(|jump| jump.target));
            self.queue(next, 0);
        }
        let mut seen = Vec::new();
        match summary.jump.map(|jump| jump.target) {
            Some(Some(target)) => self.queue(target, 0),
            Some(None) => {
                seen = self.code.targets_seen(pc);
                seen.truncate(MOST_GUESSES);
                seen.iter().for_each(|&target| self.queue(target, 0));
                self.landings.extend(&seen);
            }
            None => {}
        }
        self.seen.push(seen);
        self.plan.by_pc.insert(pc, self.plan.nodes.len());
        self.plan.nodes.push(Node::new(recording, summary));
    }

    /// Only jumps are counted, so an instruction that has run is taken to be as hot as the one
    /// that falls into it.
    fn queue(&mut self, pc: u64, heat_before: u32) {
        let heat = match self.code.heat(pc) {
            _ if self.eager => EAGER_HEAT,
            0 => 0,
            heat => heat.max(heat_before),
        };
        self.waiting.push((heat, Reverse(pc)));
    }

    fn connect(self) -> (Plan, Vec<usize>) {
        let Explorer { mut plan, seen, landings, routines, .. } = self;
        for (index, seen) in seen.iter().enumerate() {
            plan.nodes[index].guesses = seen.iter().filter_map(|&pc| plan.node_at(pc)).collect();
        }
        guess_returns(&mut plan);
        for index in 0..plan.nodes.len() {
            plan.nodes[index].successors = successors(&plan, &plan.nodes[index]).collect();
        }
        plan.add_entry(0);
        for pc in routines {
            plan.node_at(pc).into_iter().for_each(|node| plan.add_entry(node));
        }
        let landings = landings.into_iter().filter_map(|pc| plan.node_at(pc)).collect();
        (plan, landings)
    }
}

fn successors(plan: &Plan, node: &Node) -> impl Iterator<Item = usize> {
    let next = plan.node_at(node.recording.at.next).filter(|_| node.summary.falls_through);
    jump_targets(plan, node).chain(next)
}

fn jump_targets(plan: &Plan, node: &Node) -> impl Iterator<Item = usize> {
    let known = node.summary.jump.and_then(|jump| plan.node_at(jump.target?));
    known.into_iter().chain(node.guesses.iter().copied())
}

/// Expects every return of a routine to go back to each place that calls the routine.
fn guess_returns(plan: &mut Plan) {
    for call in 0..plan.nodes.len() {
        let node = &plan.nodes[call];
        let after = plan.node_at(node.recording.at.next);
        let Some(after) = after.filter(|_| node.summary.is(JumpKind::Call)) else { continue };
        for exit in returns_from(plan, jump_targets(plan, node).collect()) {
            let guesses = &mut plan.nodes[exit].guesses;
            if !guesses.contains(&after) && guesses.len() < MOST_GUESSES {
                guesses.push(after);
            }
        }
    }
}

/// The returns that can be reached from the start of a routine, stepping over its own calls.
fn returns_from(plan: &Plan, mut waiting: Vec<usize>) -> Vec<usize> {
    let mut reached = vec![false; plan.nodes.len()];
    let mut returns = Vec::new();
    while let Some(index) = waiting.pop() {
        if std::mem::replace(&mut reached[index], true) {
            continue;
        }
        let node = &plan.nodes[index];
        match node.summary.jump {
            Some(Jump { kind: JumpKind::Return, target: None }) => returns.push(index),
            Some(Jump { kind: JumpKind::Call, .. }) => {
                waiting.extend(plan.node_at(node.recording.at.next));
            }
            _ => waiting.extend(successors(plan, node)),
        }
    }
    returns
}
