//! Running through recordings symbolically, to grow one tree.

use smalliron_core::native::GuestCode;
use smalliron_core::record::Operation;
use smalliron_core::{Errand, IntOp, Reg, Width};

use super::checks::Proven;
use super::equalities::Equalities;
use super::inlining::Inlined;
use super::memory::{KnownMemory, add_store};
use super::{Block, Edge, End, Exit, Place, Segment, Snapshot, Step, Tree};
use crate::plan::{Node, Plan};
use crate::values::{Expr, Value, Values};

pub fn grow(
    plan: &Plan,
    code: &dyn GuestCode,
    head: usize,
    given: Vec<(Reg, u64)>,
    allowance: usize,
) -> Tree {
    let mut grower = Grower { plan, code, values: Values::default(), allowance };
    let mut path = Path { inlined: Inlined::at(plan, head), ..Path::default() };
    let known = given.iter().map(|&(register, number)| (register, grower.values.constant(number)));
    path.state.registers.extend(known);
    let root = grower.block(path, Progress::at(head));
    Tree { given, values: grower.values, root }
}

struct Grower<'a> {
    plan: &'a Plan,
    code: &'a dyn GuestCode,
    values: Values,
    /// How many more instructions may be copied from other trees.
    allowance: usize,
}

/// What is known on the way from the head to one instruction.
#[derive(Clone, Default)]
struct Path {
    state: Snapshot,
    memory: KnownMemory,
    proven: Proven,
    equalities: Equalities,
    inlined: Inlined,
}

impl Path {
    /// Takes one side of a branch. The flag that decided it is a constant from here on.
    fn assume(&mut self, values: &mut Values, condition: Value, holds: bool) {
        self.equalities.learn(values, condition, holds);
        for (_, value) in &mut self.state.registers {
            let simpler = self.equalities.simplest(*value);
            if values.as_constant(simpler).is_some() {
                *value = simpler;
            }
        }
    }
}

/// How far one instruction has got. Its effects join the path only when it is complete.
#[derive(Default)]
struct Progress {
    node: usize,
    results: Vec<Value>,
    steps: Vec<Step>,
    registers: Vec<(Reg, Value)>,
    stores: Vec<(Place, Value)>,
    target: Option<Value>,
}

impl Progress {
    fn at(node: usize) -> Progress {
        Progress { node, ..Progress::default() }
    }
}

/// Why going through an instruction's operations stopped.
enum Pause {
    Complete,
    Bail,
    Errand(Errand),
    /// The rest happens only if this holds.
    Fork(Value),
}

/// Where control goes after an instruction.
enum Onward {
    Within(usize),
    End(End),
}

impl Grower<'_> {
    fn block(&mut self, mut path: Path, mut progress: Progress) -> Block {
        let mut segments = Vec::new();
        let end = loop {
            let node = &self.plan.nodes[progress.node];
            let pause = self.operations(&mut path, &mut progress);
            self.place_steps(&mut segments, &path, &mut progress);
            match pause {
                Pause::Bail => break End::Leave(self.bail(&path, node)),
                Pause::Errand(errand) => break self.errand(&path, node, errand),
                Pause::Fork(condition) => {
                    path.proven.simplify(&mut segments, &mut self.values);
                    return Block { segments, end: self.fork(path, progress, condition) };
                }
                Pause::Complete => {}
            }
            self.commit(&mut segments, &mut path, &progress);
            if let Some(target) =
                progress.target.filter(|&it| self.values.as_constant(it).is_none())
            {
                path.proven.simplify(&mut segments, &mut self.values);
                return Block { segments, end: self.switch(&path, node, target) };
            }
            let pc = progress.target.and_then(|target| self.values.as_constant(target));
            match self.onward(&mut path, node, pc.unwrap_or(node.recording.at.next)) {
                Onward::Within(next) => progress = Progress::at(next),
                Onward::End(end) => break end,
            }
        };
        path.proven.simplify(&mut segments, &mut self.values);
        Block { segments, end }
    }

    /// The block that starts where `node` passes control to `pc`.
    fn block_after(&mut self, mut path: Path, node: &Node, pc: u64) -> Block {
        match self.onward(&mut path, node, pc) {
            Onward::Within(next) => self.block(path, Progress::at(next)),
            Onward::End(end) => Block { segments: Vec::new(), end },
        }
    }

    fn switch(&mut self, path: &Path, node: &Node, target: Value) -> End {
        let plan = self.plan;
        let pcs = node.guesses.iter().map(|&guess| plan.nodes[guess].pc());
        let guesses = pcs.map(|pc| (pc, self.block_after(path.clone(), node, pc))).collect();
        let otherwise = Exit { state: path.state.clone(), pc: target, from: Some(node.pc()) };
        End::Switch { target, guesses, otherwise }
    }

    fn errand(&mut self, path: &Path, node: &Node, errand: Errand) -> End {
        let (at, state) =
            (node.recording.at, Snapshot { registers: Vec::new(), steps: path.state.steps + 1 });
        let end = match node.successors.first() {
            Some(&head) => {
                let closes_loop = path.inlined.has_looped || node.back_edges.contains(&head);
                End::Goto(Edge { state, head, closes_loop })
            }
            None => {
                End::Leave(Exit { state, pc: self.values.constant(at.next), from: Some(at.pc) })
            }
        };
        End::Errand {
            errand,
            at,
            before: self.bail(path, node),
            after: Box::new(Block { segments: Vec::new(), end }),
        }
    }

    fn fork(&mut self, mut path: Path, progress: Progress, condition: Value) -> End {
        let node = &self.plan.nodes[progress.node];
        let mut taken = path.clone();
        taken.assume(&mut self.values, condition, true);
        let yes = self.block(taken, progress);
        path.assume(&mut self.values, condition, false);
        path.state.steps += 1;
        let no = self.block_after(path, node, node.recording.at.next);
        // The way that stays deeper in loops is taken to be the usual one.
        let depth = |pc: Option<u64>| Some(self.plan.nodes[self.plan.node_at(pc?)?].loop_depth);
        let target = node.summary.jump.and_then(|jump| jump.target);
        let (condition, unlikely, likely) = if depth(target) > depth(Some(node.recording.at.next)) {
            (self.values.int_with(IntOp::Eq, Width::W64, condition, 0), no, yes)
        } else {
            (condition, yes, no)
        };
        End::Branch { condition, unlikely: Box::new(unlikely), likely: Box::new(likely) }
    }

    fn operations(&mut self, path: &mut Path, progress: &mut Progress) -> Pause {
        let operations = &self.plan.nodes[progress.node].recording.operations;
        while let Some(&operation) = operations.get(progress.results.len()) {
            let mut result = self.values.pure(operation, &progress.results);
            let mut input = |input| self.values.input(input, &progress.results);
            let (mut bail_if, mut only_if) = (None, None);
            match operation {
                Operation::Get(register) => result = self.register(path, progress, register),
                Operation::Set(register, value) => {
                    let value = input(value);
                    match self.mode(register) {
                        Some(mode) => {
                            bail_if =
                                Some(self.values.int_with(IntOp::Ne, Width::W64, value, mode));
                        }
                        None => progress.registers.push((register, value)),
                    }
                }
                Operation::Load(space, width, address) => {
                    let address = input(address);
                    let place = Place { space, width, address: self.values.address(address) };
                    result = self.load(path, progress, place);
                }
                Operation::Store(space, width, address, value) => {
                    let (address, value) = (input(address), input(value));
                    let place = Place { space, width, address: self.values.address(address) };
                    self.store(path, progress, place, value);
                }
                Operation::BailIf(condition) => bail_if = Some(input(condition)),
                Operation::Errand(errand) => return Pause::Errand(errand),
                Operation::SkipUnless(condition) => only_if = Some(input(condition)),
                Operation::Jump(_, target) => progress.target = Some(input(target)),
                _ => bail_if = self.host_would_trap(result),
            }
            progress.results.push(path.equalities.simplest(result));
            for condition in bail_if.map_or(Vec::new(), |it| self.values.alternatives(it)) {
                let condition = path.equalities.simplest(condition);
                match self.values.as_constant(condition) {
                    Some(0) => {}
                    Some(_) => return Pause::Bail,
                    None => {
                        progress.steps.push(Step::BailIf(condition));
                        path.equalities.learn(&mut self.values, condition, false);
                    }
                }
            }
            match only_if.map(|condition| (condition, self.values.as_constant(condition))) {
                Some((condition, None)) => return Pause::Fork(condition),
                Some((_, Some(0))) => break,
                _ => {}
            }
        }
        Pause::Complete
    }

    fn mode(&self, register: Reg) -> Option<u64> {
        self.plan.modes.iter().find(|(mode, _)| *mode == register).map(|&(_, value)| value)
    }

    fn register(&mut self, path: &Path, progress: &Progress, register: Reg) -> Value {
        let just_set = progress.registers.iter().rfind(|(set, _)| *set == register);
        let written = just_set.map(|&(_, value)| value).or(path.state.get(register));
        written.unwrap_or_else(|| match self.mode(register) {
            Some(mode) => self.values.constant(mode),
            None => self.values.incoming(register),
        })
    }

    fn load(&mut self, path: &mut Path, progress: &mut Progress, place: Place) -> Value {
        path.memory.read(place, &mut self.values).unwrap_or_else(|| {
            let value = self.values.loaded(place.width);
            progress.steps.extend([Step::InBounds(place.extent()), Step::Load(place, value)]);
            path.memory.loaded(place, value);
            value
        })
    }

    fn store(&mut self, path: &Path, progress: &mut Progress, place: Place, value: Value) {
        let guarded = self.code.is_guarded(place.space);
        let overwritten =
            progress.stores.iter().any(|it| it.0.extent().may_overlap(&place.extent()));
        if !guarded && !overwritten && path.memory.read(place, &mut self.values) == Some(value) {
            return;
        }
        progress.steps.push(Step::InBounds(place.extent()));
        if guarded {
            progress.steps.push(Step::Unguarded(vec![place.extent()]));
        }
        progress.stores.push((place, value));
    }

    /// When the host's own division would trap, whatever the machine has or has not checked.
    fn host_would_trap(&mut self, result: Value) -> Option<Value> {
        let Expr::Int(op, width, a, b) = self.values[result] else { return None };
        let by_zero = match op {
            IntOp::Div | IntOp::Rem | IntOp::SignedDiv | IntOp::SignedRem => {
                self.values.int_with(IntOp::Eq, width, b, 0)
            }
            _ => return None,
        };
        if op != IntOp::SignedDiv {
            return Some(by_zero);
        }
        let most_negative = self.values.int_with(IntOp::Eq, width, a, 1 << (width.bits() - 1));
        let by_minus_one = self.values.int_with(IntOp::Eq, width, b, u64::MAX);
        let overflows = self.values.int(IntOp::And, Width::W8, most_negative, by_minus_one);
        Some(self.values.int(IntOp::Or, Width::W8, by_zero, overflows))
    }

    /// Adds an instruction's checks and loads to the last segment, or to a new one if a load has
    /// to wait for that segment's stores.
    fn place_steps(&mut self, segments: &mut Vec<Segment>, path: &Path, progress: &mut Progress) {
        let must_wait = |segment: &Segment| {
            progress.steps.iter().any(|step| {
                let Step::Load(place, _) = step else { return false };
                segment.stores.iter().any(|(store, _)| store.extent().may_overlap(&place.extent()))
            })
        };
        match segments.last_mut() {
            _ if progress.steps.is_empty() => {}
            Some(last) if !must_wait(last) => {
                last.steps.append(&mut progress.steps);
            }
            _ => segments.push(Segment {
                bail: self.bail(path, &self.plan.nodes[progress.node]),
                steps: std::mem::take(&mut progress.steps),
                stores: Vec::new(),
            }),
        }
    }

    fn commit(&mut self, segments: &mut [Segment], path: &mut Path, progress: &Progress) {
        path.state.steps += 1;
        for &(register, value) in &progress.registers {
            path.state.registers.retain(|&(written, _)| written != register);
            if self.values[value] != Expr::Incoming(register) {
                path.state.registers.push((register, value));
            }
        }
        // A store always comes with a bounds check, and so with a segment.
        let Some(segment) = segments.last_mut() else { return };
        for &(place, value) in &progress.stores {
            path.memory.stored(place, value);
            add_store(&mut segment.stores, place, value);
        }
    }

    fn bail(&mut self, path: &Path, node: &Node) -> Exit {
        Exit { state: path.state.clone(), pc: self.values.constant(node.pc()), from: None }
    }

    /// Passes control from `node` to `pc`.
    fn onward(&mut self, path: &mut Path, node: &Node, pc: u64) -> Onward {
        // Only a planned edge is known to have a fuel check in any loop that it closes.
        let Some(next) = self.plan.node_at(pc).filter(|next| node.successors.contains(next)) else {
            let (state, pc) = (path.state.clone(), self.values.constant(pc));
            return Onward::End(End::Leave(Exit { state, pc, from: Some(node.pc()) }));
        };
        if path.inlined.follow(self.plan, node, next, &mut self.allowance) {
            return Onward::Within(next);
        }
        let (state, closes_loop) = (path.state.clone(), path.inlined.has_looped);
        Onward::End(End::Goto(Edge { state, head: next, closes_loop }))
    }
}
