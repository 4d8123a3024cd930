//! Copies of the one meaning, specialised for the interpreter: each has its action as a constant,
//! so the optimiser leaves only that arm.

use smalliron_core::{Ended, Handler, Interpreter, Location, Specialised};

use super::{IridiumIsa, Prepared};
use crate::isa::{Action, Form};

const fn action_of(opcode: u8) -> Action {
    Form::of(opcode).expect("the opcode has a row").action
}

/// The instructions with one opcode.
struct Exactly<const OPCODE: u8>;

impl<const OPCODE: u8> Specialised<IridiumIsa> for Exactly<OPCODE> {
    #[inline(always)]
    fn execute(
        isa: &IridiumIsa,
        ops: &mut Interpreter,
        it: &Prepared,
        at: Location,
    ) -> Result<(), Ended> {
        let action = const { action_of(OPCODE) };
        // Deciding this before anything is inlined saves minutes of building.
        if const { matches!(action_of(OPCODE), Action::Value(_)) } {
            let Action::Value(action) = action else { unreachable!() };
            isa.act_on_values(ops, action, it, at)
        } else {
            isa.act(ops, action, it, at)
        }
    }
}

/// An opcode that is not listed here works all the same, a little more slowly.
pub(super) fn choose(opcode: u8) -> Handler<IridiumIsa> {
    macro_rules! specialise {
        ($($opcode:literal)+) => {
            match opcode {
                $($opcode => Handler::of::<Exactly<$opcode>>(),)+
                _ => Handler::GENERAL,
            }
        };
    }
    specialise! {
        0 1 2 3 4 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 22 23 24 25 26 27 28 29 30 31 32 33 34
        35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 128 129 130 131 132 133
        141 142 143 144 145 146 147 148 149 151 152 153 154 155 156 157 158 159 160 161 162 163
        164 165 166 167 168 169 170 171 172 173 174 175 176 177 178 179 180 181 182 183 184 185 186
        187 188 189 190 191 192 193 194 195 196 197 198 199
    }
}

/// Most loops and conditions end in one of these pairs.
pub(super) fn choose_pair(first: u8, second: u8) -> Option<Handler<IridiumIsa>> {
    macro_rules! fuse {
        ($([$($firsts:literal)+] $seconds:tt;)+) => {
            $($(fuse!(@one $firsts $seconds);)+)+
        };
        (@one $first:literal [$($second:literal)+]) => {
            $(if (first, second) == ($first, $second) {
                return Some(Handler::of_pair::<Exactly<$first>, Exactly<$second>>());
            })+
        };
    }
    fuse! {
        // A comparison, and `jmpe` or `djmpe`.
        [9 10 11 12 13 14 29 30 31 32] [15 20];
        // `load`, `add`, `sub`, `inc`, `dec`, `loadm`, `setm`, `push` and `pop`, in any order.
        [0 1 2 18 19 42 43 44 45] [0 1 2 18 19 42 43 44 45];
        // Some of those, and `call` or `ret`.
        [0 1 19 44 45] [46 47];
    }
    None
}
