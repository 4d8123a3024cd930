//! Blocks, branches, edges between trees and exits from the region.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_frontend::FunctionBuilder;
use smalliron_core::{Errand, Help, Location, Reg};

use super::{Emitter, carried_type};
use crate::frame::{BAILED, Frame};
use crate::registers::RegisterSet;
use crate::tree::{Block, Edge, End, Exit, Segment, Snapshot, Step};
use crate::values::Value;

/// Up to this many guesses are tried one by one, likeliest first.
const MOST_TRIED_IN_TURN: usize = 4;

/// Branches to the block whose number `value` is; `cases` has the likeliest first.
///
/// This uses only conditional branches. A jump table can be far slower, because hosts that guard
/// against speculation attacks may not predict indirect branches.
pub(super) fn search(
    builder: &mut FunctionBuilder,
    value: ir::Value,
    mut cases: Vec<(u64, ir::Block)>,
    otherwise: ir::Block,
) {
    if cases.len() <= MOST_TRIED_IN_TURN {
        for (number, block) in cases {
            branch_if(builder, IntCC::Equal, value, number, block);
        }
        builder.ins().jump(otherwise, &[]);
        return;
    }
    cases.sort_unstable_by_key(|&(number, _)| number);
    let upper = cases.split_off(cases.len() / 2);
    let high = builder.create_block();
    branch_if(builder, IntCC::UnsignedGreaterThanOrEqual, value, upper[0].0, high);
    search(builder, value, cases, otherwise);
    builder.switch_to_block(high);
    search(builder, value, upper, otherwise);
}

/// Branches to `yes` if `value` passes the test against `number`, and goes on in a new block.
pub(super) fn branch_if(
    builder: &mut FunctionBuilder,
    test: IntCC,
    value: ir::Value,
    number: u64,
    yes: ir::Block,
) {
    let number = builder.ins().iconst(I64, number.cast_signed());
    let (holds, no) = (builder.ins().icmp(test, value, number), builder.create_block());
    builder.ins().brif(holds, yes, &[], no, &[]);
    builder.switch_to_block(no);
}

impl Emitter<'_, '_> {
    pub(super) fn block(&mut self, block: &Block) {
        self.segments(&block.segments, &block.end);
    }

    fn segments(&mut self, segments: &[Segment], end: &End) {
        let Some((segment, rest)) = segments.split_first() else { return self.end(end) };
        let bail = self.cold_block();
        // The exit comes first, so that it uses nothing that a failed check has skipped.
        if segment.can_bail() {
            let onward = self.region.builder.create_block();
            self.ins().jump(onward, &[]);
            self.within(bail, |this| this.exit(&segment.bail));
            self.region.builder.switch_to_block(onward);
        }
        for step in &segment.steps {
            match step {
                Step::BailIf(condition) => {
                    let condition = self.condition(*condition);
                    self.bail_if(condition, bail);
                }
                Step::InBounds(extent) => self.check_bounds(extent, bail),
                Step::Unguarded(extents) => self.check_guards(extents, bail),
                Step::Load(place, value) => self.loads.push((*value, *place)),
            }
        }
        for &(place, value) in &segment.stores {
            self.store(place, value);
        }
        self.segments(rest, end);
    }

    /// A new block that is as cold as the current one.
    pub(super) fn continuation(&mut self) -> ir::Block {
        let builder = &self.region.builder;
        let is_cold = builder.current_block().is_some_and(|it| builder.func.layout.is_cold(it));
        if is_cold { self.cold_block() } else { self.region.builder.create_block() }
    }

    pub(super) fn cold_block(&mut self) -> ir::Block {
        let block = self.region.builder.create_block();
        self.region.builder.set_cold_block(block);
        block
    }

    /// Branches to `bail` if `condition` holds, and goes on in a new block.
    pub(super) fn bail_if(&mut self, condition: ir::Value, bail: ir::Block) {
        let onward = self.continuation();
        self.ins().brif(condition, bail, &[], onward, &[]);
        self.region.builder.switch_to_block(onward);
    }

    fn end(&mut self, end: &End) {
        match end {
            End::Branch { condition, unlikely, likely } => {
                let condition = self.condition(*condition);
                let [taken, onward] = [unlikely, likely].map(|block| match block.end {
                    End::Leave(_) => self.cold_block(),
                    _ => self.region.builder.create_block(),
                });
                // Cranelift lays the second target out next.
                self.ins().brif(condition, taken, &[], onward, &[]);
                self.within(onward, |this| this.block(likely));
                self.within(taken, |this| this.block(unlikely));
            }
            End::Switch { target, guesses, otherwise } => self.switch(*target, guesses, otherwise),
            End::Errand { errand, at, before, after } => self.errand(*errand, *at, before, after),
            End::Goto(edge) => self.edge(edge),
            End::Leave(exit) => self.exit(exit),
        }
    }

    fn switch(&mut self, target: Value, guesses: &[(u64, Block)], otherwise: &Exit) {
        let target = self.typed(target, I64);
        let blocks: Vec<_> = guesses.iter().map(|_| self.region.builder.create_block()).collect();
        let cases = guesses.iter().map(|&(pc, _)| pc).zip(blocks.iter().copied());
        let miss = self.cold_block();
        search(&mut self.region.builder, target, cases.collect(), miss);
        for ((_, guess), block) in guesses.iter().zip(blocks) {
            self.within(block, |this| this.block(guess));
        }
        self.within(miss, |this| this.exit(otherwise));
    }

    /// The helper works on the register file, so from the call on nothing is carried.
    fn errand(&mut self, errand: Errand, at: Location, before: &Exit, after: &Block) {
        self.write_back(&before.state, RegisterSet::ALL);
        let carried = std::mem::take(&mut self.carried);
        let (frame, call_conv) = (self.region.frame, self.region.builder.func.signature.call_conv);
        let word = AbiParam::new(I64);
        let signature = Signature { params: vec![word; 5], returns: vec![word], call_conv };
        let signature = self.region.builder.import_signature(signature);
        let field = |this: &mut Self, offset: usize| {
            this.ins().load(I64, MemFlagsData::trusted(), frame, offset as i32)
        };
        let routine = field(self, offset_of!(Frame, run_errand));
        let [first, second, pc, next] =
            [errand.0, errand.1, at.pc, at.next].map(|it| self.constant(I64, it));
        let call = self.ins().call_indirect(signature, routine, &[frame, first, second, pc, next]);
        let (help, unusual, refused) =
            (self.region.builder.inst_results(call)[0], self.cold_block(), self.cold_block());
        branch_if(&mut self.region.builder, IntCC::NotEqual, help, Help::Done as u64, unusual);
        let done = self.region.builder.create_block();
        self.ins().jump(done, &[]);
        self.within(done, |this| this.block(after));

        let after_steps =
            |steps| Snapshot { registers: Vec::new(), steps: before.state.steps + steps };
        self.within(unusual, |this| {
            branch_if(&mut this.region.builder, IntCC::Equal, help, Help::Refused as u64, refused);
            let target = field(this, offset_of!(Frame, pc));
            this.leave(&after_steps(1), target, at.pc);
        });
        self.within(refused, |this| this.leave(&after_steps(0), pc, BAILED));
        self.carried = carried;
    }

    fn edge(&mut self, edge: &Edge) {
        let beyond = &self.region.boundaries[&edge.head];
        if edge.closes_loop {
            let (least, out) = (edge.state.steps + beyond.least_fuel, self.cold_block());
            branch_if(&mut self.region.builder, IntCC::UnsignedLessThan, self.fuel, least, out);
            let onward = self.region.builder.create_block();
            self.ins().jump(onward, &[]);
            self.within(out, |this| {
                let pc = this.constant(I64, this.region.plan.nodes[edge.head].pc());
                this.leave(&edge.state, pc, BAILED);
            });
            self.region.builder.switch_to_block(onward);
        }
        self.write_back(&edge.state, beyond.live - beyond.dirty);
        let mut arguments = vec![self.fuel_after(&edge.state).into()];
        for register in beyond.carried.iter() {
            let ty = carried_type(beyond, register);
            let value = match self.register(&edge.state, register) {
                Some(value) => self.convert(value, ty),
                None => self.region.read_register(register, ty),
            };
            arguments.push(value.into());
        }
        let block = self.region.heads[&edge.head];
        self.ins().jump(block, &arguments);
    }

    fn exit(&mut self, exit: &Exit) {
        let pc = self.typed(exit.pc, I64);
        self.leave(&exit.state, pc, exit.from.unwrap_or(BAILED));
    }

    fn leave(&mut self, state: &Snapshot, pc: ir::Value, from: u64) {
        self.write_back(state, RegisterSet::ALL);
        let arguments = [self.fuel_after(state), pc, self.constant(I64, from)];
        let finish = self.region.finish;
        self.ins().jump(finish, &arguments.map(Into::into));
    }

    fn fuel_after(&mut self, state: &Snapshot) -> ir::Value {
        let (fuel, steps) = (self.fuel, self.constant(I64, state.steps.wrapping_neg()));
        self.ins().iadd(fuel, steps)
    }

    /// A register's value, unless it is only in the register file.
    fn register(&mut self, state: &Snapshot, register: Reg) -> Option<ir::Value> {
        match state.get(register) {
            Some(value) => Some(self.natural(value)),
            None => self.carried.get(&register).copied(),
        }
    }

    /// Brings the register file up to date for those of `wanted` that have changed.
    fn write_back(&mut self, state: &Snapshot, wanted: RegisterSet) {
        let changed = (state.written() | self.boundary.dirty) & wanted;
        // Values are computed as late as possible, but some need what is about to be overwritten.
        for old in changed.iter().filter_map(|register| self.values.find_incoming(register)) {
            self.natural(old);
        }
        for register in changed.iter() {
            if let Some(value) = self.register(state, register) {
                let whole = self.whole(value);
                self.region.write_register(register, whole);
            }
        }
    }
}
