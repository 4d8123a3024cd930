//! Writing a region as one Cranelift function.
//!
//! Guest calls are jumps within it, so guest recursion never touches the host's stack.

mod control;
mod expressions;
mod memory;

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;
use smalliron_core::native::GuestCode;
use smalliron_core::{Reg, State};

pub use self::memory::SpaceUse;
use self::memory::{Buffers, Spaces};
use crate::boundary::{Boundaries, Boundary};
use crate::frame::Frame;
use crate::plan::Plan;
use crate::tree::{Extent, Place, Trees};
use crate::values::{Value, Values};

pub struct Lowered {
    pub function: ir::Function,
    pub spaces: [Option<SpaceUse>; State::SPACES],
    /// Whether a bounds check was emitted ahead of every access. This does not rely on the
    /// reasoning that merged the checks, so a mistake there cannot let a guest out.
    pub all_accesses_checked: bool,
}

pub fn lower(
    isa: &dyn TargetIsa,
    code: &dyn GuestCode,
    plan: &Plan,
    trees: &Trees,
    boundaries: &Boundaries,
) -> Lowered {
    let mut signature = Signature::new(isa.default_call_conv());
    signature.params.extend([I64; 3].map(AbiParam::new));
    let mut function = ir::Function::with_name_signature(Default::default(), signature);
    let mut context = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut function, &mut context);

    let start = builder.create_block();
    builder.append_block_params_for_function_params(start);
    builder.switch_to_block(start);
    let [registers, frame, entry] = [0, 1, 2].map(|index| builder.block_params(start)[index]);
    let spaces = Spaces::open(&mut builder, frame, code, trees);
    let heads = plan.heads.iter().map(|head| (*head, head_block(&mut builder, &boundaries[head])));
    let heads = heads.collect();
    let finish = builder.create_block();
    let mut region = Region {
        builder,
        plan,
        boundaries,
        heads,
        finish,
        frame,
        registers,
        spaces,
        unchecked: false,
    };

    region.entries(frame, entry, trees);
    for head in &plan.heads {
        let tree = &trees[head];
        Emitter::begin(&mut region, *head, &tree.values).block(&tree.root);
    }
    region.finish(frame);

    let Region { mut builder, spaces, unchecked, .. } = region;
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());
    Lowered { function, spaces: spaces.uses(), all_accesses_checked: !unchecked }
}

/// A head's block takes the fuel, and then the carried registers in order.
fn head_block(builder: &mut FunctionBuilder, boundary: &Boundary) -> ir::Block {
    let block = builder.create_block();
    builder.append_block_param(block, I64);
    for register in boundary.carried.iter() {
        builder.append_block_param(block, carried_type(boundary, register));
    }
    block
}

fn carried_type(boundary: &Boundary, register: Reg) -> ir::Type {
    if boundary.floats.contains(register) { F64 } else { I64 }
}

fn register_offset(register: Reg) -> i32 {
    (register.index() * size_of::<u64>()) as i32
}

/// What is common to the whole function.
struct Region<'a> {
    builder: FunctionBuilder<'a>,
    plan: &'a Plan,
    boundaries: &'a Boundaries,
    heads: FxHashMap<usize, ir::Block>,
    /// The one block that returns. It takes the fuel, the program counter and the last jump.
    finish: ir::Block,
    frame: ir::Value,
    /// The address of the register file.
    registers: ir::Value,
    spaces: Spaces,
    unchecked: bool,
}

impl Region<'_> {
    fn entries(&mut self, frame: ir::Value, entry: ir::Value, trees: &Trees) {
        let fuel_offset = offset_of!(Frame, fuel) as i32;
        let fuel = self.builder.ins().load(I64, MemFlagsData::trusted(), frame, fuel_offset);
        let stubs: Vec<_> = self.plan.entries.iter().map(|_| self.builder.create_block()).collect();
        // Returning at once leaves the frame saying that the code bailed after no steps.
        let refuse = self.builder.create_block();
        self.builder.set_cold_block(refuse);
        control::search(
            &mut self.builder,
            entry,
            (0..).zip(stubs.iter().copied()).collect(),
            refuse,
        );
        self.builder.switch_to_block(refuse);
        self.builder.ins().return_(&[]);

        for (head, stub) in self.plan.entries.iter().zip(stubs) {
            self.builder.switch_to_block(stub);
            for &(register, number) in &trees[head].given {
                let value = self.read_register(register, I64);
                control::branch_if(&mut self.builder, IntCC::NotEqual, value, number, refuse);
            }
            let boundary = &self.boundaries[head];
            let mut arguments = vec![fuel.into()];
            for register in boundary.carried.iter() {
                arguments
                    .push(self.read_register(register, carried_type(boundary, register)).into());
            }
            self.builder.ins().jump(self.heads[head], &arguments);
        }
    }

    fn finish(&mut self, frame: ir::Value) {
        self.builder.set_cold_block(self.finish);
        let fields = [offset_of!(Frame, fuel), offset_of!(Frame, pc), offset_of!(Frame, from)];
        let values = fields.map(|_| self.builder.append_block_param(self.finish, I64));
        self.builder.switch_to_block(self.finish);
        for (value, offset) in values.into_iter().zip(fields) {
            self.builder.ins().store(MemFlagsData::trusted(), value, frame, offset as i32);
        }
        self.builder.ins().return_(&[]);
    }

    fn read_register(&mut self, register: Reg, ty: ir::Type) -> ir::Value {
        let offset = register_offset(register);
        self.builder.ins().load(ty, MemFlagsData::trusted(), self.registers, offset)
    }

    fn write_register(&mut self, register: Reg, value: ir::Value) {
        let offset = register_offset(register);
        self.builder.ins().store(MemFlagsData::trusted(), value, self.registers, offset);
    }
}

/// Writes one tree.
struct Emitter<'r, 'a> {
    region: &'r mut Region<'a>,
    boundary: &'a Boundary,
    values: &'a Values,
    /// The fuel at the head.
    fuel: ir::Value,
    carried: FxHashMap<Reg, ir::Value>,
    /// The values that have been computed on the way to the current block.
    computed: FxHashMap<Value, ir::Value>,
    /// The keys of `computed`, oldest first.
    computed_order: Vec<Value>,
    /// The bounds checks that have been emitted on that way.
    checked: Vec<(Extent, Buffers)>,
    /// The loads on that way, whether or not they have been emitted yet.
    loads: Vec<(Value, Place)>,
}

impl<'r, 'a> Emitter<'r, 'a> {
    fn begin(region: &'r mut Region<'a>, head: usize, values: &'a Values) -> Self {
        let (block, boundary) = (region.heads[&head], &region.boundaries[&head]);
        region.builder.switch_to_block(block);
        let parameters = region.builder.block_params(block);
        let fuel = parameters[0];
        let carried = boundary.carried.iter().zip(parameters[1..].iter().copied()).collect();
        let (computed, computed_order, checked, loads) = Default::default();
        Emitter {
            region,
            boundary,
            values,
            fuel,
            carried,
            computed,
            computed_order,
            checked,
            loads,
        }
    }

    fn ins(&mut self) -> cranelift_frontend::FuncInstBuilder<'_, 'a> {
        self.region.builder.ins()
    }

    /// Fills `block`, and then forgets what was learnt in it, which holds for no other.
    fn within(&mut self, block: ir::Block, fill: impl FnOnce(&mut Self)) {
        let (computed, checked, loads) =
            (self.computed_order.len(), self.checked.len(), self.loads.len());
        self.region.builder.switch_to_block(block);
        fill(self);
        for value in self.computed_order.drain(computed..) {
            self.computed.remove(&value);
        }
        self.checked.truncate(checked);
        self.loads.truncate(loads);
    }

    fn remember(&mut self, value: Value, computed: ir::Value) {
        self.computed.insert(value, computed);
        self.computed_order.push(value);
    }
}
