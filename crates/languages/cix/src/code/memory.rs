//! Finding objects, and reading, writing, copying and clearing them.

use super::frame::Mark;
use super::function::Generator;
use super::operand::{Address, EBP, Operand, Register, SPARE};
use crate::typed::Number::{self, Byte, Long, UInt, ULong, UShort};
use crate::typed::{Arithmetic, Effects, Expr, Kind};

/// An instruction holds an offset of up to 2^31, and the rest is room for a member's.
const LONGEST_OFFSET: u64 = 1 << 30;
/// Up to this many bytes are cleared without a loop.
const MOST_CLEARED_INLINE: u64 = 64;

/// Where an object is.
#[derive(Clone, Copy)]
pub enum Site {
    Register(Register),
    Memory(Address),
}

impl Site {
    /// The operand that names it, unless that needs an instruction first.
    pub fn as_operand(self) -> Option<Operand> {
        match self {
            Site::Register(register) => Some(Operand::Register(register)),
            Site::Memory(Address { base: Operand::Register(base), offset }) => {
                Some(Operand::Memory(base, offset))
            }
            Site::Memory(_) => None,
        }
    }
}

impl<'a> Generator<'a, '_> {
    pub fn site(&mut self, object: &'a Expr) -> Site {
        match *object.kind {
            Kind::Local(local) => self.homes[local],
            _ => Site::Memory(self.address(object)),
        }
    }

    /// Where an object is in memory. A struct that is only a value is put in the frame.
    pub fn address(&mut self, object: &'a Expr) -> Address {
        let mark = self.frame.mark();
        match &*object.kind {
            Kind::Local(local) => match self.homes[*local] {
                Site::Memory(address) => address,
                Site::Register(_) => {
                    unreachable!("a local whose address is needed gets no register")
                }
            },
            Kind::Global(id) => Address::from(Register::ERP, self.linker.global(*id)),
            Kind::Dereference(pointer) => self.pointer(pointer),
            Kind::Part(whole, offset) => {
                let whole = self.address(whole);
                self.displaced(whole, *offset, mark)
            }
            Kind::Comma(first, second) => {
                self.effect(first);
                self.address(second)
            }
            Kind::Assign { target, value, .. } => self.assign_struct(target, value),
            _ => {
                let room =
                    Address::from(Register::EBP, self.frame.allocate(self.types.size(object.ty)));
                self.put_struct(object, room);
                room
            }
        }
    }

    /// Where a pointer points, with as much of the sum as possible left to the instruction's offset.
    pub fn pointer(&mut self, pointer: &'a Expr) -> Address {
        let mark = self.frame.mark();
        match &*pointer.kind {
            Kind::AddressOf(object) => self.address(object),
            Kind::Convert(inner) if self.types.is_address(inner.ty) => self.pointer(inner),
            Kind::Arithmetic(Arithmetic::Add, start, distance) => {
                let start = self.pointer(start);
                if let Some(distance) = distance.as_constant() {
                    return self.displaced(start, distance, mark);
                }
                let base = self.hold(start.base, ULong, mark, distance.effects);
                let distance = self.value(distance);
                let sum = self.result(mark, None);
                self.emit("addl", ULong, &[base, distance, sum]);
                Address { base: sum, ..start }
            }
            _ => match self.value(pointer) {
                base @ (Operand::Register(_) | Operand::Spilled(_)) => Address { base, offset: 0 },
                other => Address { base: self.copy_of(other, ULong, mark), offset: 0 },
            },
        }
    }

    fn displaced(&mut self, address: Address, distance: u64, mark: Mark) -> Address {
        let offset = address.offset.wrapping_add(distance.cast_signed());
        let moved = Address { offset, ..address };
        if offset.unsigned_abs() <= LONGEST_OFFSET {
            return moved;
        }
        Address { base: self.as_pointer(moved, mark, None), offset: 0 }
    }

    /// An address as a value.
    pub fn as_pointer(&mut self, address: Address, mark: Mark, into: Option<Operand>) -> Operand {
        if address.offset == 0 {
            return self.deliver(address.base, ULong, mark, into);
        }
        let result = self.result(mark, into);
        self.emit(
            "addl",
            Long,
            &[address.base, Operand::Integer(address.offset.cast_unsigned()), result],
        );
        result
    }

    /// The same address, safe from what is evaluated next.
    pub fn hold_address(&mut self, address: Address, mark: Mark, later: Effects) -> Address {
        Address { base: self.hold(address.base, ULong, mark, later), ..address }
    }

    /// An operand for a site, good for the next instruction only.
    pub fn reach(&mut self, site: Site) -> Operand {
        match site {
            Site::Register(register) => Operand::Register(register),
            Site::Memory(Address { base: Operand::Register(base), offset }) => {
                Operand::Memory(base, offset)
            }
            Site::Memory(Address { base, offset }) => {
                self.emit("mov", ULong, &[base, SPARE]);
                Operand::Memory(Register::SPARE, offset)
            }
        }
    }

    pub fn read(&mut self, site: Site, ty: Number, mark: Mark, into: Option<Operand>) -> Operand {
        let operand = self.reach(site);
        match (site.as_operand(), into) {
            (None, None) => self.copy_of(operand, ty, mark),
            _ => self.deliver(operand, ty, mark, into),
        }
    }

    pub fn copy(&mut self, from: Address, to: Address, bytes: u64) {
        let mark = self.frame.mark();
        let [from, to] = [from, to].map(|address| match address.base {
            Operand::Register(base) => Operand::At(base, address.offset),
            _ => self.as_pointer(address, self.frame.mark(), None),
        });
        self.emit_unsized("movln", &[from, to, Operand::Integer(bytes)]);
        self.frame.release(mark);
    }

    /// Zeroes bytes of the frame.
    pub fn clear(&mut self, offset: i64, bytes: u64) {
        let mut done = 0;
        if bytes > MOST_CLEARED_INLINE {
            done = bytes & !7;
            let (again, left) = (self.label("clear"), self.frame.temporary());
            self.emit("mov", ULong, &[Operand::Integer(done), left]);
            self.code.loop_head(again);
            self.emit("addl", ULong, &[EBP, left, SPARE]);
            self.emit(
                "mov",
                ULong,
                &[Operand::Integer(0), Operand::Memory(Register::SPARE, offset - 8)],
            );
            self.emit("subl", ULong, &[left, Operand::Integer(8), left]);
            self.emit("cmpl", ULong, &[left, Operand::Integer(0)]);
            self.code.jump("jne", again);
        }
        for piece in [ULong, UInt, UShort, Byte] {
            while bytes - done >= piece.bytes() {
                self.emit(
                    "mov",
                    piece,
                    &[Operand::Integer(0), Operand::Memory(Register::EBP, offset + done as i64)],
                );
                done += piece.bytes();
            }
        }
    }

    /// Gives the target's address.
    pub fn assign_struct(&mut self, target: &'a Expr, value: &'a Expr) -> Address {
        let (mark, address) = (self.frame.mark(), self.address(target));
        let address = self.hold_address(address, mark, value.effects);
        self.put_struct(value, address);
        address
    }

    fn put_struct(&mut self, value: &'a Expr, to: Address) {
        let (mark, bytes) = (self.frame.mark(), self.types.size(value.ty));
        match &*value.kind {
            Kind::Call(callee, arguments) => {
                self.call(callee, arguments);
                self.copy(Address::from(Register::ESP, -(bytes as i64)), to, bytes);
                self.drop_bytes(bytes);
            }
            Kind::Conditional(test, yes, no) => {
                self.choose(test, |it| it.put_struct(yes, to), |it| it.put_struct(no, to));
            }
            _ => {
                let from = self.address(value);
                self.copy(from, to, bytes);
            }
        }
        self.frame.release(mark);
    }
}
