//! Copies of the one meaning, specialised for the interpreter.
//!
//! Deciding at every step what the opcode, size and operand kinds are takes longer than the work
//! itself. Each handler here has them as constants, so the optimiser leaves only the work.

use std::marker::PhantomData;

use smalliron_core::{Ended, Handler, Interpreter, Location, Reg, Specialised, Width};

use super::operands::{Argument, Literal, Plain, Through, is_plain};
use super::{IronArcIsa, Step};
use crate::isa::{Action, FORMS, Instruction, Operand};
use crate::layout::named;

/// An instruction, with its operands' fields laid out for a handler that knows their kinds.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Prepared {
    registers: [Reg; 3],
    numbers: [u64; 3],
    pub(crate) instruction: Instruction,
}

impl Prepared {
    pub(super) fn new(instruction: Instruction) -> Prepared {
        let fields = instruction.operands.map(|operand| match operand {
            Operand::Register(it) | Operand::ThroughRegister(it) => (named(it), 0),
            Operand::ThroughRegisterPlus(it, offset) => {
                (named(it), i64::from(offset).cast_unsigned())
            }
            Operand::Literal(number) => (Reg::new(0), number),
            _ => (Reg::new(0), 0),
        });
        Prepared { registers: fields.map(|it| it.0), numbers: fields.map(|it| it.1), instruction }
    }

    #[inline(always)]
    fn operand<S: Shape>(&self, index: usize) -> S {
        S::from_fields(self.registers[index], self.numbers[index])
    }
}

/// A kind of operand that has handlers.
trait Shape: Argument {
    fn fits(operand: Operand) -> bool;
    fn from_fields(register: Reg, number: u64) -> Self;
}

impl Shape for Plain {
    fn fits(operand: Operand) -> bool {
        matches!(operand, Operand::Register(it) if is_plain(it))
    }

    #[inline(always)]
    fn from_fields(register: Reg, _: u64) -> Self {
        Plain(register)
    }
}

impl Shape for Through {
    fn fits(operand: Operand) -> bool {
        matches!(operand, Operand::ThroughRegister(it) | Operand::ThroughRegisterPlus(it, _) if is_plain(it))
    }

    #[inline(always)]
    fn from_fields(register: Reg, offset: u64) -> Self {
        Through(register, offset)
    }
}

/// Also the shape of an operand that the instruction does not have.
impl Shape for Literal {
    fn fits(operand: Operand) -> bool {
        matches!(operand, Operand::Literal(_))
    }

    #[inline(always)]
    fn from_fields(_: Reg, number: u64) -> Self {
        Literal(number)
    }
}

/// The instructions with one opcode, size and triple of shapes.
struct Exactly<const OPCODE: u16, const SIZE: usize, Shapes>(PhantomData<Shapes>);

impl<const OPCODE: u16, const SIZE: usize, A: Shape, B: Shape, C: Shape> Specialised<IronArcIsa>
    for Exactly<OPCODE, SIZE, (A, B, C)>
{
    #[inline(always)]
    fn execute(
        isa: &IronArcIsa,
        ops: &mut Interpreter,
        it: &Prepared,
        at: Location,
    ) -> Result<(), Ended> {
        let (a, b, c): (A, B, C) = (it.operand(0), it.operand(1), it.operand(2));
        Step::new(isa, ops, at.next).execute(
            const { action_of(OPCODE) },
            const { Width::ALL[SIZE] },
            a,
            b,
            c,
        )
    }
}

const fn action_of(opcode: u16) -> Action {
    let mut row = 0;
    while FORMS[row].opcode != opcode {
        row += 1;
    }
    FORMS[row].action
}

type Choice = Option<Handler<IronArcIsa>>;

/// Some of the types [`Exactly`].
trait Group {
    /// Hands the one that is right for the instruction to `taker`, if the group has it.
    fn pick(it: &Instruction, taker: impl Taker) -> Choice;
}

trait Taker: Copy {
    fn take<S: Specialised<IronArcIsa>>(self) -> Choice;
}

/// Makes the handler of one instruction.
#[derive(Clone, Copy)]
struct Alone;

/// Goes on to pick the second instruction of a pair from a group.
struct First<'a, G>(&'a Instruction, PhantomData<G>);

/// Makes the handler of a pair whose first instruction is `A`.
struct Second<A>(PhantomData<A>);

impl Taker for Alone {
    fn take<S: Specialised<IronArcIsa>>(self) -> Choice {
        Some(Handler::of::<S>())
    }
}

impl<G: Group> Taker for &First<'_, G> {
    fn take<A: Specialised<IronArcIsa>>(self) -> Choice {
        G::pick(self.0, &Second::<A>(PhantomData))
    }
}

impl<A: Specialised<IronArcIsa>> Taker for &Second<A> {
    fn take<B: Specialised<IronArcIsa>>(self) -> Choice {
        Some(Handler::of_pair::<A, B>())
    }
}

/// Defines groups, each row of which is a product of opcodes, sizes and shapes.
macro_rules! groups {
    ($($name:ident { $([$($opcode:literal)+] $sizes:tt $shapes:tt;)+ })+) => {$(
        struct $name;

        impl Group for $name {
            fn pick(it: &Instruction, taker: impl Taker) -> Choice {
                $($(if it.form.opcode == $opcode {
                    groups!(@sizes it taker $opcode $sizes $shapes);
                })+)+
                None
            }
        }
    )+};
    (@sizes $it:ident $taker:ident $opcode:literal [$($size:ident)+] $shapes:tt) => {
        $(if $it.width == Width::$size { groups!(@shapes $it $taker $opcode $size $shapes); })+
    };
    (@shapes $it:ident $taker:ident $opcode:literal $size:ident [$(($a:ident $b:ident $c:ident))+]) => {
        $(if $a::fits($it.operands[0]) && $b::fits($it.operands[1]) && $c::fits($it.operands[2]) {
            return $taker.take::<Exactly<$opcode, { Width::$size as usize }, ($a, $b, $c)>>();
        })+
    };
}

type L = Literal;
type R = Plain;
type M = Through;

groups! {
    Common {
        // nop, jumps, call and ret
        [0x000 0x002 0x003 0x004 0x005 0x006 0x007 0x008 0x009 0x00A] [W64] [(L L L)];
        // mov, push and pop
        [0x100] [W8 W32 W64] [(R R L) (L R L) (M R L) (R M L) (L M L) (M M L)];
        [0x102] [W8 W32 W64] [(R L L) (L L L) (M L L)];
        [0x103] [W8 W32 W64] [(R L L) (M L L)];
        // Stack arithmetic, cmp and floats
        [0x200 0x201 0x202 0x203 0x204 0x207 0x211] [W32 W64] [(L L L)];
        [0x280 0x281 0x282 0x283 0x285] [W32 W64] [(L L L)];
        // Long arithmetic, incl and decl, and cmpl
        [0x212 0x213 0x214 0x215 0x216 0x219 0x21A 0x21B 0x21D 0x21E] [W32 W64] [(R R R) (R L R)];
        [0x217 0x218] [W32 W64] [(R R L) (M M L)];
        [0x223] [W8 W32 W64] [(R R L) (R L L) (M L L)];
    }
    Comparisons {
        [0x223] [W32 W64] [(R R L) (R L L) (M L L)];
        [0x211 0x285] [W32 W64] [(L L L)];
    }
    Branches {
        [0x005 0x006 0x007 0x008 0x009 0x00A] [W64] [(L L L)];
    }
    Pushes {
        [0x102] [W32 W64] [(R L L)];
    }
    AfterPushes {
        [0x102] [W32 W64] [(R L L)];
        [0x200 0x201 0x202] [W32 W64] [(L L L)];
        [0x280 0x281 0x282 0x283] [W64] [(L L L)];
    }
    StackArithmetic {
        [0x200 0x201 0x202] [W32 W64] [(L L L)];
        [0x280 0x281 0x282 0x283] [W64] [(L L L)];
    }
    AfterStackArithmetic {
        [0x102 0x103] [W64] [(R L L)];
        [0x103] [W32] [(R L L)];
    }
}

pub(super) fn choose(it: &Instruction) -> Handler<IronArcIsa> {
    Common::pick(it, Alone).unwrap_or(Handler::GENERAL)
}

/// In these pairs, the second instruction takes what the first has made.
pub(super) fn choose_pair(first: &Instruction, second: &Instruction) -> Choice {
    fn pair<A: Group, B: Group>(first: &Instruction, second: &Instruction) -> Choice {
        A::pick(first, &First::<B>(second, PhantomData))
    }
    pair::<Comparisons, Branches>(first, second)
        .or_else(|| pair::<Pushes, AfterPushes>(first, second))
        .or_else(|| pair::<StackArithmetic, AfterStackArithmetic>(first, second))
}
