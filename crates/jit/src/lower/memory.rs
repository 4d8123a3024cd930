//! Loads, stores, and the checks that make them safe.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, Endianness, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind,
};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;
use smalliron_core::native::GuestCode;
use smalliron_core::{Space, State, Width};

use super::Emitter;
use super::expressions::int_type;
use crate::frame::{Frame, SpaceView};
use crate::tree::{Extent, Place, Step, Trees};
use crate::values::Value;

/// What a region needs of a memory that it uses, beyond its bytes.
#[derive(Clone, Copy, Debug)]
pub struct SpaceUse {
    pub guarded: bool,
    pub windowed: bool,
}

/// The memories, as the function's first block has unpacked them.
pub struct Spaces {
    frame: ir::Value,
    open: [Option<(SpaceUse, View)>; State::SPACES],
    /// The [limit](View::limit) for each space and each length that is checked. They lie on the host's
    /// stack, so that they take no register from the guest.
    limits: FxHashMap<(Space, u64), ir::StackSlot>,
}

/// A [`SpaceView`] that has been loaded.
#[derive(Clone, Copy)]
struct View {
    buffers: Buffers,
    length: ir::Value,
}

/// What to add to a guest address to find its byte, and its guard.
#[derive(Clone, Copy)]
pub struct Buffers {
    bytes: ir::Value,
    guards: ir::Value,
}

impl Spaces {
    pub fn open(
        builder: &mut FunctionBuilder,
        frame: ir::Value,
        code: &dyn GuestCode,
        trees: &Trees,
    ) -> Spaces {
        let (mut uses, mut lengths) = ([None; State::SPACES], Vec::new());
        let segments = trees.values().flat_map(|tree| tree.blocks()).flat_map(|it| &it.segments);
        for step in segments.flat_map(|segment| &segment.steps) {
            let (space, guarded) = match step {
                Step::InBounds(extent) => {
                    lengths.push((extent.space, extent.length()));
                    (extent.space, false)
                }
                Step::Unguarded(extents) => (extents[0].space, true),
                Step::BailIf(_) | Step::Load(..) => continue,
            };
            let windowed = code.has_window(space);
            uses[space.index()].get_or_insert(SpaceUse { guarded, windowed }).guarded |= guarded;
        }
        let open = |index: usize| {
            Some((uses[index]?, View::load(builder, frame, offset_of!(Frame, spaces), index)))
        };
        let open: [_; State::SPACES] = std::array::from_fn(open);
        let mut limits = FxHashMap::default();
        for (space, length) in lengths {
            let Some((_, view)) = open[space.index()] else { continue };
            limits.entry((space, length)).or_insert_with(|| {
                let word = StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3);
                let (slot, limit) =
                    (builder.create_sized_stack_slot(word), view.limit(builder, length));
                builder.ins().stack_store(I64, limit, slot, 0);
                slot
            });
        }
        Spaces { frame, open, limits }
    }

    pub fn uses(&self) -> [Option<SpaceUse>; State::SPACES] {
        self.open.map(|open| Some(open?.0))
    }
}

impl View {
    /// Loads element `index` of the array of views that lies at `array` in the frame.
    fn load(builder: &mut FunctionBuilder, frame: ir::Value, array: usize, index: usize) -> View {
        let view = array + index * size_of::<SpaceView>();
        let mut field = |offset: usize| {
            builder.ins().load(I64, MemFlagsData::trusted(), frame, (view + offset) as i32)
        };
        let bytes = field(offset_of!(SpaceView, bytes));
        let guards = field(offset_of!(SpaceView, guards));
        View { buffers: Buffers { bytes, guards }, length: field(offset_of!(SpaceView, length)) }
    }

    /// The first address at which that many bytes, at least one, do not fit.
    fn limit(self, builder: &mut FunctionBuilder, bytes: u64) -> ir::Value {
        let beyond_first = builder.ins().iconst(I64, (bytes - 1).cast_signed());
        let enough = builder.ins().umax(self.length, beyond_first);
        builder.ins().isub(enough, beyond_first)
    }
}

fn guest_flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap().with_endianness(Endianness::Little)
}

/// The widest access that fits in an extent, and the offsets of its first and last place there.
fn ends(extent: &Extent) -> (Width, i64, i64) {
    let length = extent.length();
    let width = Width::ALL.into_iter().rfind(|width| width.bytes() <= length).unwrap_or(Width::W8);
    (width, extent.offsets.start, extent.offsets.end - width.bytes() as i64)
}

impl Emitter<'_, '_> {
    pub(super) fn check_bounds(&mut self, extent: &Extent, bail: ir::Block) {
        let open = self.region.spaces.open[extent.space.index()];
        let (usage, view) = open.expect("every checked space has been opened");
        let base = self.typed(extent.base, I64);
        let slot = self.region.spaces.limits[&(extent.space, extent.length())];
        let limit = self.ins().stack_load(I64, I64, slot, 0);
        if !usage.windowed {
            self.check_start(extent, base, limit, bail);
            return self.checked.push((extent.clone(), view.buffers));
        }
        let (try_window, found) = (self.cold_block(), self.continuation());
        let [bytes, guards] = [(); 2].map(|()| self.region.builder.append_block_param(found, I64));
        self.check_start(extent, base, limit, try_window);
        self.ins().jump(found, &[view.buffers.bytes.into(), view.buffers.guards.into()]);

        self.region.builder.switch_to_block(try_window);
        let (frame, index) = (self.region.spaces.frame, extent.space.index());
        let window = View::load(&mut self.region.builder, frame, offset_of!(Frame, windows), index);
        let start = offset_of!(Frame, window_bases) + index * size_of::<u64>();
        let start = self.ins().load(I64, MemFlagsData::trusted(), frame, start as i32);
        let within = self.ins().isub(base, start);
        let limit = window.limit(&mut self.region.builder, extent.length());
        self.check_start(extent, within, limit, bail);
        let buffers = [window.buffers.bytes, window.buffers.guards];
        let buffers = buffers.map(|buffer| self.ins().isub(buffer, start).into());
        self.ins().jump(found, &buffers);

        self.region.builder.switch_to_block(found);
        self.checked.push((extent.clone(), Buffers { bytes, guards }));
    }

    /// An extent fits if its first address, which may have wrapped, is below the limit for its length.
    fn check_start(
        &mut self,
        extent: &Extent,
        base: ir::Value,
        limit: ir::Value,
        outside: ir::Block,
    ) {
        let offset = self.constant(I64, extent.offsets.start.cast_unsigned());
        let start = self.ins().iadd(base, offset);
        let beyond = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, start, limit);
        self.bail_if(beyond, outside);
    }

    pub(super) fn check_guards(&mut self, extents: &[Extent], bail: ir::Block) {
        for extent in extents {
            let (width, first, last) = ends(extent);
            let base = self.host_address(extent, |buffers| buffers.guards);
            let mut any = None;
            for offset in (first..last).step_by(width.bytes() as usize).chain([last]) {
                let guards = self.ins().load(int_type(width), guest_flags(), base, offset as i32);
                any = Some(any.map_or(guards, |any| self.ins().bor(any, guards)));
            }
            if let Some(any) = any {
                self.bail_if(any, bail);
            }
        }
    }

    pub(super) fn load(&mut self, value: Value) -> ir::Value {
        let load = self.loads.iter().find(|(loaded, _)| *loaded == value);
        let &(_, place) = load.expect("a load's step comes before every use of its value");
        let extent = place.extent();
        let base = self.host_address(&extent, |buffers| buffers.bytes);
        let offset = place.address.offset as i32;
        self.ins().load(int_type(place.width), guest_flags(), base, offset)
    }

    pub(super) fn store(&mut self, place: Place, value: Value) {
        let (extent, ty) = (place.extent(), int_type(place.width));
        // A load is put off until its value is needed, but not past a store that may change it.
        for index in 0..self.loads.len() {
            let (earlier, its) = self.loads[index];
            if its.extent().may_overlap(&extent) {
                self.natural(earlier);
            }
        }
        let mut stored = self.natural(value);
        if self.type_of(stored).bits() != ty.bits() {
            stored = self.typed(value, ty);
        }
        let base = self.host_address(&extent, |buffers| buffers.bytes);
        self.ins().store(guest_flags(), stored, base, place.address.offset as i32);
    }

    /// The only way to an address in one of a memory's buffers: through the check that covers it.
    fn host_address(&mut self, extent: &Extent, buffer: fn(Buffers) -> ir::Value) -> ir::Value {
        let base = self.typed(extent.base, I64);
        let Some(&(_, buffers)) = self.checked.iter().find(|(checked, _)| checked.covers(extent))
        else {
            self.region.unchecked = true;
            return base;
        };
        self.ins().iadd(buffer(buffers), base)
    }
}
