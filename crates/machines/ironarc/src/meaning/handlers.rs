//! Copies of the one meaning, specialised for the interpreter.
//!
//! Deciding at every step what the opcode, size and operand kinds are takes longer than the work
//! itself. Each handler here has them as constants, so the optimiser leaves only the work.

use smalliron_core::{Decoded, Flow, Handler, Interpreter, State, Width, general_handler};

use super::operands::is_plain;
use super::{IronArcIsa, Step};
use crate::isa::{Action, FORMS, Instruction, Operand};

/// The kinds of operand that have handlers.
type Shape = u8;
const REGISTER: Shape = 0;
/// Also an operand that the instruction does not have.
const LITERAL: Shape = 1;
const THROUGH_REGISTER: Shape = 2;

/// The operand, in a form whose kind the optimiser can see, if it has that shape.
#[inline(always)]
fn as_shape(shape: Shape, operand: Operand) -> Option<Operand> {
    match (shape, operand) {
        (REGISTER, Operand::Register(it)) if is_plain(it) => Some(Operand::Register(it)),
        (LITERAL, Operand::Literal(number)) => Some(Operand::Literal(number)),
        (THROUGH_REGISTER, Operand::ThroughRegisterPlus(it, offset)) if is_plain(it) => {
            Some(Operand::ThroughRegisterPlus(it, offset))
        }
        (THROUGH_REGISTER, Operand::ThroughRegister(it)) if is_plain(it) => {
            Some(Operand::ThroughRegisterPlus(it, 0))
        }
        _ => None,
    }
}

const fn action_of(opcode: u16) -> Action {
    let mut row = 0;
    while FORMS[row].opcode != opcode {
        row += 1;
    }
    FORMS[row].action
}

fn specialised<
    const OPCODE: u16,
    const SIZE: usize,
    const A: Shape,
    const B: Shape,
    const C: Shape,
>(
    isa: &IronArcIsa,
    state: &mut State,
    decoded: &Decoded<Instruction>,
) -> Flow {
    let [a, b, c] = decoded.instruction.operands;
    let (Some(a), Some(b), Some(c)) = (as_shape(A, a), as_shape(B, b), as_shape(C, c)) else {
        return general_handler(isa, state, decoded);
    };
    let (action, width) = const { (action_of(OPCODE), Width::ALL[SIZE]) };
    let mut ops = Interpreter::new(state, decoded.at.next);
    let result = Step::new(isa, &mut ops, decoded.at.next).execute(action, width, a, b, c);
    ops.finish(result)
}

/// Returns the handler for `$key`, if it is among the product of opcodes, sizes and shapes.
macro_rules! offer {
    ($key:ident: [$($opcode:literal)+] $sizes:tt $shapes:tt) => {
        $(if $key.0 == $opcode { offer!(@sizes $key $opcode $sizes $shapes); })+
    };
    (@sizes $key:ident $opcode:literal [$($size:ident)+] $shapes:tt) => {
        $(if $key.1 == Width::$size { offer!(@shapes $key $opcode $size $shapes); })+
    };
    (@shapes $key:ident $opcode:literal $size:ident [$(($a:ident $b:ident $c:ident))+]) => {
        $(if $key.2 == [Some($a), Some($b), Some($c)] {
            return specialised::<$opcode, { Width::$size as usize }, $a, $b, $c>;
        })+
    };
}

pub(super) fn choose(instruction: &Instruction) -> Handler<IronArcIsa> {
    use self::{LITERAL as L, REGISTER as R, THROUGH_REGISTER as M};
    let shape = |operand| [R, L, M].into_iter().find(|&shape| as_shape(shape, operand).is_some());
    let key = (instruction.form.opcode, instruction.width, instruction.operands.map(shape));

    // nop, jumps, call and ret
    offer!(key: [0x000 0x002 0x003 0x004 0x005 0x006 0x007 0x008 0x009 0x00A] [W64] [(L L L)]);
    // mov, push and pop
    offer!(key: [0x100] [W8 W32 W64] [(R R L) (L R L) (M R L) (R M L) (L M L)]);
    offer!(key: [0x102] [W8 W32 W64] [(R L L) (L L L) (M L L)]);
    offer!(key: [0x103] [W8 W32 W64] [(R L L) (M L L)]);
    // Stack arithmetic, cmp and floats
    offer!(key: [0x200 0x201 0x202 0x203 0x204 0x207 0x211] [W32 W64] [(L L L)]);
    offer!(key: [0x280 0x281 0x282 0x283 0x285] [W32 W64] [(L L L)]);
    // Long arithmetic, incl and decl, and cmpl
    offer!(key: [0x212 0x213 0x214 0x215 0x216 0x219 0x21A 0x21B 0x21D 0x21E] [W32 W64] [(R R R) (R L R)]);
    offer!(key: [0x217 0x218] [W32 W64] [(R R L) (M M L)]);
    offer!(key: [0x223] [W8 W32 W64] [(R R L) (R L L) (M L L)]);
    general_handler
}
