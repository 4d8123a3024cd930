//! The one list of instructions. The assembler, decoder, disassembler and manual all read it.

use super::form::Action::*;
use super::form::Arithmetic::*;
use super::form::Condition::*;
use super::form::Role::{
    Address as A, Bare32 as I32, Bare64 as I64, Destination as D, Index as X, Length as L,
    OptionalDestination as OptD, Value as V,
};
use super::form::{Action, ContextAction as Ctx, FloatAction as Fp, Form, Role, Sizing};

const UNSIZED: Sizing = Sizing::None;
const SIZED: Sizing = Sizing::Any;
const FLOAT: Sizing = Sizing::Float;

/// Every instruction, by rising opcode.
#[rustfmt::skip]
pub static FORMS: &[Form] = &[
    row(0x0000, "nop",        UNSIZED, &[],          Nop,                   "Does nothing"),
    row(0x0001, "end",        UNSIZED, &[],          End,                   "Halts the machine"),
    row(0x0002, "jmp",        UNSIZED, &[A],         Jump,                  "Jumps to A + `erp`"),
    row(0x0003, "call",       UNSIZED, &[A],         Call,                  "Saves the registers on the call stack and jumps to A + `erp`"),
    row(0x0004, "ret",        UNSIZED, &[],          Return,                "Returns from a call or handler; `esp` stays as it is"),
    row(0x0005, "je",         UNSIZED, &[A],         JumpIf(Equal),         "Jumps to A + `erp` if EQ is set"),
    row(0x0006, "jne",        UNSIZED, &[A],         JumpIf(NotEqual),      "Jumps to A + `erp` if EQ is clear"),
    row(0x0007, "jlt",        UNSIZED, &[A],         JumpIf(Less),          "Jumps to A + `erp` if LT is set"),
    row(0x0008, "jgt",        UNSIZED, &[A],         JumpIf(Greater),       "Jumps to A + `erp` if GT is set"),
    row(0x0009, "jlte",       UNSIZED, &[A],         JumpIf(LessOrEqual),   "Jumps to A + `erp` if LT or EQ is set"),
    row(0x000A, "jgte",       UNSIZED, &[A],         JumpIf(GreaterOrEqual), "Jumps to A + `erp` if GT or EQ is set"),
    row(0x000B, "jmpa",       UNSIZED, &[A],         JumpAbsolute,          "Jumps to A itself"),
    row(0x000C, "hwcall",     UNSIZED, &[A],         HardwareCall,          "Makes the device call named by the string at A"),
    row(0x000D, "stackargs",  UNSIZED, &[],          StackArgs,             "Old formats: starts the next call's frame here"),

    row(0x0100, "mov",        SIZED,   &[V, D],      Move,                  "Copies V to D"),
    row(0x0101, "movln",      UNSIZED, &[A, A, L],   MoveBytes,             "Copies L bytes from the first address to the second"),
    row(0x0102, "push",       SIZED,   &[V],         Push,                  "Pushes V"),
    row(0x0103, "pop",        SIZED,   &[D],         Pop,                   "Pops into D"),
    row(0x0104, "arrayread",  SIZED,   &[X],         ArrayRead,             "Pops a pointer and pushes element X of the array there"),
    row(0x0105, "arraywrite", SIZED,   &[X, V],      ArrayWrite,            "Pops a pointer and stores V as element X of the array there"),
    row(0x0106, "ctxcreate",  UNSIZED, &[I64],       Context(Ctx::Create),  "Makes a context of that many bytes and pushes its DWORD ID"),
    row(0x0107, "ctxdestroy", UNSIZED, &[I32],       Context(Ctx::Destroy), "Frees that context"),
    row(0x0108, "ctxswitch",  UNSIZED, &[I32],       Context(Ctx::Switch),  "Goes on in that context, at its own `eip`"),
    row(0x0109, "ctxdest",    UNSIZED, &[I32],       Context(Ctx::SetDestination), "Chooses the context that `ctxmov` writes to"),
    row(0x010A, "ctxmov",     UNSIZED, &[I64, I64, I32], Context(Ctx::Move),    "Copies to the chosen context: source, destination, count"),

    row(0x0200, "add",        SIZED,   &[],          Stack(Add),            "Pops b, then a; pushes a + b"),
    row(0x0201, "sub",        SIZED,   &[],          Stack(Subtract),       "Pops b, then a; pushes a - b"),
    row(0x0202, "mult",       SIZED,   &[],          Stack(Multiply),       "Pops b, then a; pushes a * b"),
    row(0x0203, "div",        SIZED,   &[],          Stack(Divide),         "Pops b, then a; pushes a / b, rounded down"),
    row(0x0204, "mod",        SIZED,   &[],          Stack(Remainder),      "Pops b, then a; pushes the remainder of a / b"),
    row(0x0205, "inc",        SIZED,   &[],          Stack(Increment),      "Pops a; pushes a + 1"),
    row(0x0206, "dec",        SIZED,   &[],          Stack(Decrement),      "Pops a; pushes a - 1"),
    row(0x0207, "bwand",      SIZED,   &[],          Stack(And),            "Pops b, then a; pushes a AND b, bit by bit"),
    row(0x0208, "bwor",       SIZED,   &[],          Stack(Or),             "Pops b, then a; pushes a OR b, bit by bit"),
    row(0x0209, "bwxor",      SIZED,   &[],          Stack(Xor),            "Pops b, then a; pushes a XOR b, bit by bit"),
    row(0x020A, "bwnot",      SIZED,   &[],          Stack(Not),            "Pops a; pushes a with every bit flipped"),
    row(0x020B, "lshift",     SIZED,   &[],          Stack(ShiftLeft),      "Pops b, then a; pushes a shifted left by b mod 64"),
    row(0x020C, "rshift",     SIZED,   &[],          Stack(ShiftRight),     "Pops b, then a; pushes a shifted right by b mod 64"),
    row(0x020D, "land",       SIZED,   &[],          Stack(LogicalAnd),     "Pops b, then a; pushes 1 if both are nonzero, else 0"),
    row(0x020E, "lor",        SIZED,   &[],          Stack(LogicalOr),      "Pops b, then a; pushes 1 if either is nonzero, else 0"),
    row(0x020F, "lxor",       SIZED,   &[],          Stack(LogicalXor),     "Pops b, then a; pushes 1 if just one is nonzero, else 0"),
    row(0x0210, "lnot",       SIZED,   &[],          Stack(LogicalNot),     "Pops a; pushes 1 if a is zero, else 0"),
    row(0x0211, "cmp",        SIZED,   &[],          Compare,               "Pops b, then a; sets the flags by comparing a with b"),

    row(0x0212, "addl",       SIZED,   &[V, V, D],   Long(Add),             "Sets D to a + b"),
    row(0x0213, "subl",       SIZED,   &[V, V, D],   Long(Subtract),        "Sets D to a - b"),
    row(0x0214, "multl",      SIZED,   &[V, V, D],   Long(Multiply),        "Sets D to a * b"),
    row(0x0215, "divl",       SIZED,   &[V, V, D],   Long(Divide),          "Sets D to a / b, rounded down"),
    row(0x0216, "modl",       SIZED,   &[V, V, D],   Long(Remainder),       "Sets D to the remainder of a / b"),
    row(0x0217, "incl",       SIZED,   &[V, D],      Long(Increment),       "Sets D to a + 1"),
    row(0x0218, "decl",       SIZED,   &[V, D],      Long(Decrement),       "Sets D to a - 1"),
    row(0x0219, "bwandl",     SIZED,   &[V, V, D],   Long(And),             "Sets D to a AND b, bit by bit"),
    row(0x021A, "bworl",      SIZED,   &[V, V, D],   Long(Or),              "Sets D to a OR b, bit by bit"),
    row(0x021B, "bwxorl",     SIZED,   &[V, V, D],   Long(Xor),             "Sets D to a XOR b, bit by bit"),
    row(0x021C, "bwnotl",     SIZED,   &[V, D],      Long(Not),             "Sets D to a with every bit flipped"),
    row(0x021D, "lshiftl",    SIZED,   &[V, V, D],   Long(ShiftLeft),       "Sets D to a shifted left by b mod 64"),
    row(0x021E, "rshiftl",    SIZED,   &[V, V, D],   Long(ShiftRight),      "Sets D to a shifted right by b mod 64"),
    row(0x021F, "landl",      SIZED,   &[V, V, D],   Long(LogicalAnd),      "Sets D to 1 if both are nonzero, else 0"),
    row(0x0220, "lorl",       SIZED,   &[V, V, D],   Long(LogicalOr),       "Sets D to 1 if either is nonzero, else 0"),
    row(0x0221, "lxorl",      SIZED,   &[V, V, D],   Long(LogicalXor),      "Sets D to 1 if just one is nonzero, else 0"),
    row(0x0222, "lnotl",      SIZED,   &[V, D],      Long(LogicalNot),      "Sets D to 1 if a is zero, else 0"),
    row(0x0223, "cmpl",       SIZED,   &[V, V, OptD], CompareLong,           "Compares a with b: sets the flags, and D (if any) to -1, 0 or 1"),

    row(0x0280, "fadd",       FLOAT,   &[],          Float(Fp::Add),        "Pops floats b, then a; pushes a + b"),
    row(0x0281, "fsub",       FLOAT,   &[],          Float(Fp::Subtract),   "Pops floats b, then a; pushes a - b"),
    row(0x0282, "fmult",      FLOAT,   &[],          Float(Fp::Multiply),   "Pops floats b, then a; pushes a * b"),
    row(0x0283, "fdiv",       FLOAT,   &[],          Float(Fp::Divide),     "Pops floats b, then a; pushes a / b"),
    row(0x0284, "fmod",       FLOAT,   &[],          Float(Fp::Remainder),  "Pops floats b, then a; pushes the remainder of a / b"),
    row(0x0285, "fcmp",       FLOAT,   &[],          FloatCompare,          "Pops floats b, then a; sets the flags by comparing a with b"),
    row(0x0286, "fsqrt",      FLOAT,   &[],          Float(Fp::SquareRoot), "Pops a float; pushes its square root"),
];

const fn row(
    opcode: u16,
    mnemonic: &'static str,
    sizing: Sizing,
    roles: &'static [Role],
    action: Action,
    summary: &'static str,
) -> Form {
    Form { opcode, mnemonic, sizing, roles, action, summary }
}

impl Form {
    /// The row with that opcode.
    pub fn with_opcode(opcode: u16) -> Option<&'static Form> {
        let index = FORMS.binary_search_by_key(&opcode, |form| form.opcode).ok()?;
        Some(&FORMS[index])
    }
}
