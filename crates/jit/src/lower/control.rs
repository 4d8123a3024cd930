//! Blocks, branches, edges between trees and exits from the region.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_frontend::Switch;
use smalliron_core::Reg;

use super::{Emitter, carried_type};
use crate::frame::BAILED;
use crate::registers::RegisterSet;
use crate::tree::{Block, Edge, End, Exit, Segment, Snapshot, Step};
use crate::values::Value;

/// Up to this many guesses are tried one by one, likeliest first.
const MOST_TRIED_IN_TURN: usize = 4;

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
                Step::Load(place, value) => self.load(*place, *value),
            }
        }
        for &(place, value) in &segment.stores {
            self.store(place, value);
        }
        self.segments(rest, end);
    }

    fn cold_block(&mut self) -> ir::Block {
        let block = self.region.builder.create_block();
        self.region.builder.set_cold_block(block);
        block
    }

    /// Branches to `bail` if `condition` holds, and goes on in a new block.
    pub(super) fn bail_if(&mut self, condition: ir::Value, bail: ir::Block) {
        let onward = self.region.builder.create_block();
        self.ins().brif(condition, bail, &[], onward, &[]);
        self.region.builder.switch_to_block(onward);
    }

    fn end(&mut self, end: &End) {
        match end {
            End::Branch { condition, yes, no } => {
                let condition = self.condition(*condition);
                let [on_yes, on_no] = [yes, no].map(|block| match block.end {
                    End::Leave(_) => self.cold_block(),
                    _ => self.region.builder.create_block(),
                });
                self.ins().brif(condition, on_yes, &[], on_no, &[]);
                self.within(on_no, |this| this.block(no));
                self.within(on_yes, |this| this.block(yes));
            }
            End::Switch { target, guesses, otherwise } => self.switch(*target, guesses, otherwise),
            End::Goto(edge) => self.edge(edge),
            End::Leave(exit) => self.exit(exit),
        }
    }

    fn switch(&mut self, target: Value, guesses: &[(u64, Edge)], otherwise: &Exit) {
        let target = self.typed(target, I64);
        let blocks: Vec<_> = guesses.iter().map(|_| self.region.builder.create_block()).collect();
        let cases = guesses.iter().map(|&(pc, _)| pc).zip(blocks.iter().copied());
        let miss = self.cold_block();
        if guesses.len() <= MOST_TRIED_IN_TURN {
            for (pc, block) in cases {
                let pc = self.constant(I64, pc);
                let right = self.ins().icmp(IntCC::Equal, target, pc);
                self.bail_if(right, block);
            }
            self.ins().jump(miss, &[]);
        } else {
            let mut switch = Switch::new();
            cases.for_each(|(pc, block)| switch.set_entry(pc.into(), block));
            switch.emit(&mut self.region.builder, target, miss);
        }
        for ((_, edge), block) in guesses.iter().zip(blocks) {
            self.within(block, |this| this.edge(edge));
        }
        self.within(miss, |this| this.exit(otherwise));
    }

    fn edge(&mut self, edge: &Edge) {
        let beyond = &self.region.boundaries[&edge.head];
        let fuel = self.fuel_after(&edge.state);
        if edge.closes_loop {
            let least = self.constant(I64, beyond.least_fuel);
            let too_little = self.ins().icmp(IntCC::UnsignedLessThan, fuel, least);
            let (out, onward) = (self.cold_block(), self.region.builder.create_block());
            self.ins().brif(too_little, out, &[], onward, &[]);
            self.within(out, |this| {
                let pc = this.constant(I64, this.region.plan.nodes[edge.head].pc());
                this.leave(&edge.state, pc, BAILED);
            });
            self.region.builder.switch_to_block(onward);
        }
        let mut arguments = vec![fuel.into()];
        for register in beyond.carried.iter() {
            let ty = carried_type(beyond, register);
            let value = match self.register(&edge.state, register) {
                Some(value) => self.convert(value, ty),
                None => self.region.read_register(register, ty),
            };
            arguments.push(value.into());
        }
        self.write_back(&edge.state, beyond.live - beyond.dirty);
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
        // Computing a value may read the register file, so all are computed before any is stored.
        let values: Vec<_> = changed.iter().map(|it| (it, self.register(state, it))).collect();
        for (register, value) in values {
            if let Some(value) = value {
                let whole = self.whole(value);
                self.region.write_register(register, whole);
            }
        }
    }
}
