//! The instructions that the original Iridium lacks, which have the opcodes 128 to 199.

use super::Action::{self, Jump, LoadByte, ReadByte, StoreByte, ToFloat, ToInteger, Write};
use super::Field::{
    Byte as B, Double, FarCode, FarText, Float as F, Integer as R, Slot as V, Word as W,
};
use super::Operator::*;
use super::Relation::*;
use super::Target::Number;
use super::ValueAction::{self, *};
use super::table::row;
use super::{Form, Written};

const fn on_values(action: ValueAction) -> Action {
    Action::Value(action)
}

/// Every extension, by rising opcode.
#[rustfmt::skip]
pub const EXTENSIONS: &[Form] = &[
    row(128, "ljmp",      &[FarCode],          Jump(Number),                     "As `jmp`, to anywhere"),
    row(129, "ljmpe",     &[FarCode],          Action::JumpIf(Number),           "As `djmpe`, to anywhere"),
    row(130, "lcall",     &[FarCode],          Action::Call,                     "As `call`, to anywhere"),
    row(131, "loadb",     &[R, R],             LoadByte,                         "a = the heap byte at address b"),
    row(132, "setb",      &[R, R],             StoreByte,                        "The heap byte at address a = the low byte of b"),
    row(133, "itof",      &[F, R],             ToFloat,                          "Float a = b"),
    row(134, "ftoi",      &[R, F],             ToInteger,                        "a = float b, rounded toward zero and kept within range; 0 for a NaN"),
    row(135, "getb",      &[R],                ReadByte,                         "a = the next byte of the input, or -1 at its end"),
    row(136, "prtb",      &[R],                Write(Written::Byte),             "Writes the low byte of a"),
    row(137, "prti",      &[R],                Write(Written::Integer),          "Writes a in decimal"),
    row(138, "prtf",      &[F],                Write(Written::Float),            "Writes float a with the fewest digits that tell it apart"),

    row(139, "vstart",    &[B, W],             on_values(Start),                 "Starts the runtime, whose version must be a, with n cells"),
    row(140, "vtext",     &[FarText, W],       on_values(Text),                  "Cell n = the string at the label"),
    row(141, "vsys",      &[V, B, FarText],    on_values(Service),               "a = what the service that the label names makes of the b values from a on"),
    row(142, "vmove",     &[V, V],             on_values(Move),                  "a = b"),
    row(143, "vint",      &[V, W],             on_values(Int),                   "a = the int n"),
    row(144, "vfloat",    &[V, Double],        on_values(Float),                 "a = the float x.y"),
    row(145, "vatom",     &[V, B],             on_values(Atom),                  "a = `False`, `True`, `None` or unbound, for b from 0 to 3"),
    row(146, "vget",      &[V, W, W],          on_values(Get),                   "a = cell n; if that is unbound, a `NameError` for the name in cell m"),
    row(147, "vset",      &[V, W],             on_values(Set),                   "Cell n = a"),
    row(148, "vcheck",    &[V, B, W],          on_values(Check),                 "If a is unbound, an error for the name in cell n: `UnboundLocalError`, or `NameError` if b is 1"),
    row(149, "vbox",      &[V, R],             on_values(Box),                   "a = the int in integer register b"),
    row(150, "post",      &[R, B],             Action::Post,                     "Does [operation](#processes) b, with the integer registers from a on"),
    row(151, "vadd",      &[V, V, V],          on_values(Arithmetic(Add)),       "a = b + c"),
    row(152, "vsub",      &[V, V, V],          on_values(Arithmetic(Subtract)),  "a = b - c"),
    row(153, "vmul",      &[V, V, V],          on_values(Arithmetic(Multiply)),  "a = b * c"),
    row(154, "vdiv",      &[V, V, V],          on_values(Arithmetic(Divide)),    "a = b / c"),
    row(155, "vfloordiv", &[V, V, V],          on_values(Arithmetic(FloorDivide)), "a = b // c"),
    row(156, "vmod",      &[V, V, V],          on_values(Arithmetic(Modulo)),    "a = b % c"),
    row(157, "vpow",      &[V, V, V],          on_values(Arithmetic(Power)),     "a = b ** c"),
    row(158, "vshl",      &[V, V, V],          on_values(Arithmetic(ShiftLeft)), "a = b << c"),
    row(159, "vshr",      &[V, V, V],          on_values(Arithmetic(ShiftRight)), "a = b >> c"),
    row(160, "vand",      &[V, V, V],          on_values(Arithmetic(And)),       "a = b and c, bit by bit"),
    row(161, "vor",       &[V, V, V],          on_values(Arithmetic(Or)),        "a = b or c, bit by bit"),
    row(162, "vxor",      &[V, V, V],          on_values(Arithmetic(Xor)),       "a = b exclusive-or c, bit by bit"),
    row(163, "viadd",     &[V, V, V],          on_values(InPlace(Add)),          "As `vadd`, but a list b is extended in place"),
    row(164, "vimul",     &[V, V, V],          on_values(InPlace(Multiply)),     "As `vmul`, but a list b is repeated in place"),
    row(165, "vneg",      &[V, V],             on_values(Negate),                "a = -b"),
    row(166, "vnot",      &[V, V],             on_values(Not),                   "a = not b"),
    row(167, "veq",       &[V, V, V],          on_values(Compare(Equal)),        "a = b == c"),
    row(168, "vlt",       &[V, V, V],          on_values(Compare(Less)),         "a = b < c"),
    row(169, "vle",       &[V, V, V],          on_values(Compare(AtMost)),       "a = b <= c"),
    row(170, "vgt",       &[V, V, V],          on_values(Compare(Greater)),      "a = b > c"),
    row(171, "vge",       &[V, V, V],          on_values(Compare(AtLeast)),      "a = b >= c"),
    row(172, "vis",       &[V, V, V],          on_values(Is),                    "a = b is c"),
    row(173, "vin",       &[V, V, V],          on_values(In),                    "a = b in c"),
    row(174, "vjtrue",    &[V, FarCode],       on_values(JumpIf(true)),          "Jumps if a is true"),
    row(175, "vjfalse",   &[V, FarCode],       on_values(JumpIf(false)),         "Jumps if a is false"),
    row(176, "vjbound",   &[V, FarCode],       on_values(JumpIfBound),           "Jumps unless a is unbound"),
    row(177, "vplain",    &[V, V],             on_values(Plain),                 "a = b if that is a number, a string or `None`, else `str(b)`"),
    row(178, "vtype",     &[V, V],             on_values(Type),                  "a = `type(b)`"),
    row(179, "vobject",   &[V, V, B, W],       on_values(Object),                "a = a new object with the tag n, such as a tuple, of the c values from b on"),
    row(180, "vlist",     &[V, V, B],          on_values(List),                  "a = a new list of the c values from b on"),
    row(181, "vunpack",   &[V, B],             on_values(Unpack),                "Spreads the b elements of a over the registers from a on"),
    row(182, "vfield",    &[V, V, W],          on_values(Field),                 "a = field n of the object b"),
    row(183, "vsetfield", &[V, V, W],          on_values(SetField),              "Field n of the object b = a"),
    row(184, "vlen",      &[V, V],             on_values(Length),                "a = `len(b)`"),
    row(185, "vitem",     &[V, V, V],          on_values(Item),                  "a = `b[c]`"),
    row(186, "vsetitem",  &[V, V, V],          on_values(SetItem),               "`b[c]` = a"),
    row(187, "vappend",   &[V, V],             on_values(Append),                "Appends a to the list b"),
    row(188, "viter",     &[V, V],             on_values(Iterate),               "The three registers from a on = a cursor at the start of b"),
    row(189, "vnext",     &[V, V],             on_values(Next),                  "a = the next element of the cursor b, or unbound. The registers above a are lost"),
    row(190, "vloop",     &[V, V, FarCode],    on_values(Loop),                  "With a range's start, stop and step from b on: unless it is empty, moves its start to a, and jumps"),
    row(191, "vattr",     &[V, V, W],          on_values(Attribute),             "a = the attribute of b whose name is in cell n"),
    row(192, "vsetattr",  &[V, V, W],          on_values(SetAttribute),          "That attribute = a"),
    row(193, "vmethod",   &[V, V, W],          on_values(Method),                "As `vattr`, but a + 2 = b if a is its method, or else unbound"),
    row(194, "vfunction", &[V, B, FarCode],    on_values(Function),              "a = a function of that code, with the tuple of defaults a and the b variables after it"),
    row(195, "venter",    &[B, B, B, FarText], on_values(Enter),                 "Begins a function of c registers, which the label describes, and unbinds the b from a on"),
    row(196, "vcall",     &[V, B, B],          on_values(ValueAction::Call),     "a = the result of calling a with the b values from a + 3 on; c is 1 after a `vmethod`"),
    row(197, "vreturn",   &[V],                on_values(Return),                "Returns a"),
    row(198, "vtry",      &[V, FarCode],       on_values(Try),                   "Until `vendtry`, an exception goes to a, and control to the label"),
    row(199, "vendtry",   &[],                 on_values(EndTry),                "Ends the latest `vtry`"),
];
