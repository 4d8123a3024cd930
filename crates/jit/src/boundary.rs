//! What passes from one tree to the next.
//!
//! Between trees a guest register is either in the machine's register file or *carried* in a host
//! register. Each loop carries the registers that it uses itself, so an inner loop is not crowded
//! by those of the loops around it, and its exits have few to write back.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smalliron_core::{Precision, Reg, State};

use crate::plan::Plan;
use crate::registers::RegisterSet;
use crate::tree::{Leaf, Tree, Trees};
use crate::values::{Expr, Value};

/// The terms on which a head is entered.
#[derive(Debug, Default)]
pub struct Boundary {
    pub carried: RegisterSet,
    /// Carried registers whose copy in the register file may be out of date.
    pub dirty: RegisterSet,
    /// Carried registers that are best kept in the host's float registers.
    pub floats: RegisterSet,
    /// Registers whose values matter at all. The others are overwritten before anyone can look.
    pub live: RegisterSet,
    /// The most steps from here to the next check of the fuel.
    pub least_fuel: u64,
}

pub type Boundaries = FxHashMap<usize, Boundary>;

/// How many guest registers of each kind a loop carries at most. The host has about 14 of each, and
/// needs some for fuel and memory. Any more would be spilled, which costs more than the register file.
const MOST_INTEGERS: usize = 8;
const MOST_FLOATS: usize = 13;

/// How the code of one loop, apart from loops inside it, uses the registers.
struct Usage {
    reads: RegisterSet,
    writes: RegisterSet,
    /// How often each goes into or comes out of arithmetic, as an integer and as a float.
    uses: [[u32; 2]; State::REGISTERS],
}

impl Default for Usage {
    fn default() -> Self {
        let (reads, writes) = Default::default();
        Usage { reads, writes, uses: [[0; 2]; State::REGISTERS] }
    }
}

impl Usage {
    fn count(&mut self, tree: &Tree, needed: &[Value], leaves: &[Leaf]) {
        let mut count = |register: Reg, expr: Expr| match expr {
            Expr::Float(_, Precision::Double, ..)
            | Expr::FloatTest(_, Precision::Double, ..)
            | Expr::FloatUnary(_, Precision::Double, _) => {
                self.uses[register.index()][1] += 1;
            }
            Expr::Constant(_) | Expr::Incoming(_) | Expr::Loaded(..) | Expr::Select(..) => {}
            _ => self.uses[register.index()][0] += 1,
        };
        for expr in needed.iter().map(|&value| tree.values[value]) {
            expr.inputs().filter_map(|input| incoming(tree, input)).for_each(|it| count(it, expr));
        }
        for leaf in leaves.iter().filter(|leaf| matches!(leaf, Leaf::Edge(_))) {
            for &(register, value) in &leaf.state().registers {
                if !matches!(tree.values[value], Expr::FloatTest(..)) {
                    count(register, tree.values[value]);
                }
            }
        }
    }

    /// Those of `wanted` that fit in host registers: the integers, and the floats.
    fn busiest(&self, wanted: RegisterSet) -> (RegisterSet, RegisterSet) {
        let mut ranked: Vec<Reg> = wanted.iter().collect();
        ranked.sort_by_key(|it| Reverse(self.uses[it.index()].iter().sum::<u32>()));
        let (floats, mut integers): (Vec<_>, Vec<_>) =
            ranked.into_iter().partition(|it| self.uses[it.index()][1] > self.uses[it.index()][0]);
        if integers.len() > MOST_INTEGERS {
            integers.retain(|it| self.uses[it.index()] != [0, 0]);
        }
        (
            integers.into_iter().take(MOST_INTEGERS).collect(),
            floats.into_iter().take(MOST_FLOATS).collect(),
        )
    }
}

pub fn choose(plan: &Plan, trees: &Trees) -> Boundaries {
    let leaves: FxHashMap<_, _> = trees.iter().map(|(&head, tree)| (head, tree.leaves())).collect();
    let mut usages = FxHashMap::<Option<usize>, Usage>::default();
    for node in &plan.nodes {
        let usage = usages.entry(node.in_loop).or_default();
        usage.reads |= node.summary.reads;
        usage.writes |= node.summary.writes;
    }
    let mut read = FxHashMap::default();
    for (&head, tree) in trees {
        let needed = tree.needed_values();
        let usage = usages.entry(plan.nodes[head].in_loop).or_default();
        usage.count(tree, &needed, &leaves[&head]);
        read.insert(head, needed.iter().filter_map(|&value| incoming(tree, value)).collect());
    }
    let live = propagate(plan, &leaves, read.clone(), RegisterSet::ALL);
    let read = propagate(plan, &leaves, read, RegisterSet::default());

    let mut boundaries = Boundaries::default();
    for &head in plan.heads.iter().rev() {
        let steps_through = |leaf: &Leaf| match leaf {
            Leaf::Edge(edge) if !edge.closes_loop => {
                edge.state.steps + boundaries[&edge.head].least_fuel
            }
            _ => leaf.state().steps,
        };
        let least_fuel = leaves[&head].iter().map(steps_through).max().unwrap_or(0);
        let mut boundary = Boundary { live: live[&head], least_fuel, ..Boundary::default() };
        if let in_loop @ Some(_) = plan.nodes[head].in_loop {
            let usage = &usages[&in_loop];
            // A register that the trees only ever put back as it was need not be carried.
            let changed = changed_in(plan, &leaves, in_loop);
            let dirty = usage.writes & changed & boundary.live;
            let (integers, floats) = usage.busiest(dirty | usage.reads & read[&head]);
            boundary.carried = integers | floats;
            boundary.floats = floats;
            boundary.dirty = dirty & boundary.carried;
        }
        boundaries.insert(head, boundary);
    }
    boundaries
}

type Leaves<'a> = FxHashMap<usize, Vec<Leaf<'a>>>;

/// The registers that differ on some edge into a head of the loop.
fn changed_in(plan: &Plan, leaves: &Leaves, in_loop: Option<usize>) -> RegisterSet {
    let is_inside = |head: usize| plan.nodes[head].in_loop == in_loop;
    leaves.values().flatten().fold(RegisterSet::default(), |changed, leaf| match leaf {
        Leaf::Edge(edge) if is_inside(edge.head) => changed | edge.state.written(),
        _ => changed,
    })
}

/// Grows each head's set by what its successors want and it does not write itself. Whatever can
/// leave the region wants `at_exits`.
fn propagate(
    plan: &Plan,
    leaves: &Leaves,
    mut wanted: FxHashMap<usize, RegisterSet>,
    at_exits: RegisterSet,
) -> FxHashMap<usize, RegisterSet> {
    let mut settled = false;
    while !std::mem::replace(&mut settled, true) {
        for head in plan.heads.iter().rev() {
            let after = leaves[head].iter().fold(wanted[head], |all, leaf| {
                let beyond = match leaf {
                    Leaf::Edge(edge) if edge.closes_loop => wanted[&edge.head] | at_exits,
                    Leaf::Edge(edge) => wanted[&edge.head],
                    Leaf::Exit(_) => at_exits,
                };
                all | (beyond - leaf.state().written())
            });
            settled &= wanted.insert(*head, after) == Some(after);
        }
    }
    wanted
}

fn incoming(tree: &Tree, value: Value) -> Option<Reg> {
    match tree.values[value] {
        Expr::Incoming(register) => Some(register),
        _ => None,
    }
}
