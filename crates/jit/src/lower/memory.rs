//! Loads, stores, and the checks that make them safe.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, Endianness, InstBuilder, MemFlagsData};
use cranelift_frontend::FunctionBuilder;
use smalliron_core::{State, Width};

use super::Emitter;
use super::expressions::int_type;
use crate::frame::{Frame, SpaceView};
use crate::tree::{Extent, Place, Step, Trees};
use crate::values::Value;

/// What a region needs of one memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum SpaceUse {
    #[default]
    None,
    Bytes,
    /// Its bytes and their guards.
    Guarded,
}

/// The memories, as the function's first block has unpacked them.
pub struct Spaces([Option<OpenSpace>; State::SPACES]);

#[derive(Clone, Copy)]
struct OpenSpace {
    usage: SpaceUse,
    bytes: ir::Value,
    guards: ir::Value,
    limits: [ir::Value; 4],
}

impl Spaces {
    pub fn open(builder: &mut FunctionBuilder, frame: ir::Value, trees: &Trees) -> Spaces {
        let mut uses = [SpaceUse::None; State::SPACES];
        let segments = trees.values().flat_map(|tree| tree.blocks()).flat_map(|it| &it.segments);
        for step in segments.flat_map(|segment| &segment.steps) {
            let (space, usage) = match step {
                Step::InBounds(extent) => (extent.space, SpaceUse::Bytes),
                Step::Unguarded(extents) => (extents[0].space, SpaceUse::Guarded),
                Step::BailIf(_) | Step::Load(..) => continue,
            };
            uses[space.index()] = uses[space.index()].max(usage);
        }
        Spaces(std::array::from_fn(|index| {
            let usage = uses[index];
            (usage != SpaceUse::None).then(|| OpenSpace::new(builder, frame, index, usage))
        }))
    }

    pub fn uses(&self) -> [SpaceUse; State::SPACES] {
        self.0.map(|open| open.map_or(SpaceUse::None, |open| open.usage))
    }
}

impl OpenSpace {
    fn new(builder: &mut FunctionBuilder, frame: ir::Value, index: usize, usage: SpaceUse) -> Self {
        let view = offset_of!(Frame, spaces) + index * size_of::<SpaceView>();
        let mut field = |offset: usize| {
            builder.ins().load(I64, MemFlagsData::trusted(), frame, (view + offset) as i32)
        };
        let bytes = field(offset_of!(SpaceView, bytes));
        let guards = field(offset_of!(SpaceView, guards));
        let limit =
            |width: Width| offset_of!(SpaceView, limits) + width as usize * size_of::<u64>();
        let limits = Width::ALL.map(|width| field(limit(width)));
        OpenSpace { usage, bytes, guards, limits }
    }
}

fn guest_flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap().with_endianness(Endianness::Little)
}

/// The widest access that fits in an extent, and the offsets of its first and last place there.
fn ends(extent: &Extent) -> (Width, i64, i64) {
    let length = extent.offsets.end.abs_diff(extent.offsets.start);
    let width = Width::ALL.into_iter().rfind(|width| width.bytes() <= length).unwrap_or(Width::W8);
    (width, extent.offsets.start, extent.offsets.end - width.bytes() as i64)
}

impl Emitter<'_, '_> {
    fn space(&self, extent: &Extent) -> OpenSpace {
        self.region.spaces.0[extent.space.index()].expect("every checked space has been opened")
    }

    /// If both ends of an extent are in the buffer, so is all between them: the extent is far too
    /// short to wrap all the way round.
    pub(super) fn check_bounds(&mut self, extent: &Extent, bail: ir::Block) {
        let (width, first, last) = ends(extent);
        let (base, limits) = (self.typed(extent.base, I64), self.space(extent).limits);
        // Where the base cannot be huge, the first end cannot have wrapped.
        let cannot_wrap = first >= 0 && self.values.possible_bits(extent.base) < 1 << 63;
        let offsets = if first == last || cannot_wrap { &[last][..] } else { &[first, last] };
        for &offset in offsets {
            let offset = self.constant(I64, offset.cast_unsigned());
            let address = self.ins().iadd(base, offset);
            let limit = limits[width as usize];
            let outside = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, address, limit);
            self.bail_if(outside, bail);
        }
        self.checked.push(extent.clone());
    }

    pub(super) fn check_guards(&mut self, extents: &[Extent], bail: ir::Block) {
        for extent in extents {
            let (width, first, last) = ends(extent);
            let base = self.host_address(extent, self.space(extent).guards);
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
        let base = self.host_address(&extent, self.space(&extent).bytes);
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
        let base = self.host_address(&extent, self.space(&extent).bytes);
        self.ins().store(guest_flags(), stored, base, place.address.offset as i32);
    }

    /// The only way to an address in one of a memory's buffers.
    fn host_address(&mut self, extent: &Extent, buffer: ir::Value) -> ir::Value {
        self.region.unchecked |= !self.checked.iter().any(|checked| checked.covers(extent));
        let base = self.typed(extent.base, I64);
        self.ins().iadd(buffer, base)
    }
}
