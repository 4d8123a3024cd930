//! Values, computed where they are first needed.
//!
//! Each is kept in its natural Cranelift type, and stands for its bits zero-extended to 64. So
//! 32-bit arithmetic needs no masks, and a float stays in a float register until it must leave.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, Type};
use smalliron_core::{FloatOp, FloatUnary, IntOp, Precision, Width};

use super::Emitter;
use crate::values::{Expr, Relation, Value};

pub fn int_type(width: Width) -> Type {
    [I8, I16, I32, I64][width as usize]
}

fn float_type(precision: Precision) -> Type {
    match precision {
        Precision::Single => F32,
        Precision::Double => F64,
    }
}

impl Emitter<'_, '_> {
    pub(super) fn constant(&mut self, ty: Type, number: u64) -> ir::Value {
        match ty {
            F32 => self.ins().f32const(ir::immediates::Ieee32::with_bits(number as u32)),
            F64 => self.ins().f64const(ir::immediates::Ieee64::with_bits(number)),
            _ => self.ins().iconst(ty, (number & u64::MAX >> (64 - ty.bits())).cast_signed()),
        }
    }

    /// A value's low bits as the given type.
    pub(super) fn typed(&mut self, value: Value, ty: Type) -> ir::Value {
        match self.values[value] {
            Expr::Constant(number) => self.constant(ty, number),
            _ => {
                let natural = self.natural(value);
                self.convert(natural, ty)
            }
        }
    }

    pub(super) fn convert(&mut self, value: ir::Value, to: Type) -> ir::Value {
        let from = self.type_of(value);
        let (from_int, to_int) = (from.as_int(), to.as_int());
        let mut value = value;
        if from == to {
            return value;
        }
        if from.is_float() {
            value = self.ins().bitcast(from_int, MemFlagsData::new(), value);
        }
        if from_int.bits() < to_int.bits() {
            value = self.ins().uextend(to_int, value);
        } else if from_int.bits() > to_int.bits() {
            value = self.ins().ireduce(to_int, value);
        }
        if to.is_float() { self.ins().bitcast(to, MemFlagsData::new(), value) } else { value }
    }

    /// All 64 bits, in whichever kind of register they are.
    pub(super) fn whole(&mut self, value: ir::Value) -> ir::Value {
        if self.type_of(value) == F64 { value } else { self.convert(value, I64) }
    }

    pub(super) fn type_of(&self, value: ir::Value) -> Type {
        self.region.builder.func.dfg.value_type(value)
    }

    /// An integer that is zero just when the value is.
    pub(super) fn condition(&mut self, value: Value) -> ir::Value {
        let natural = self.natural(value);
        self.convert(natural, self.type_of(natural).as_int())
    }

    pub(super) fn natural(&mut self, value: Value) -> ir::Value {
        if let Some(&computed) = self.computed.get(&value) {
            return computed;
        }
        let computed = match self.values[value] {
            Expr::Constant(number) => self.constant(I64, number),
            Expr::Incoming(register) => match self.carried.get(&register) {
                Some(&carried) => carried,
                None => self.region.read_register(register, I64),
            },
            Expr::Loaded(..) => self.load(value),
            Expr::Truncate(width, a) => self.typed(a, int_type(width)),
            Expr::Int(op, width, a, b) => {
                let [a, b] = [a, b].map(|input| self.typed(input, int_type(width)));
                self.int(op, a, b)
            }
            Expr::Float(op, precision, a, b) => {
                let [a, b] = [a, b].map(|input| self.typed(input, float_type(precision)));
                self.float(op, precision, a, b)
            }
            Expr::FloatTest(test, precision, a, b) => {
                let [a, b] = [a, b].map(|input| self.typed(input, float_type(precision)));
                self.float_test(test, a, b)
            }
            Expr::FloatUnary(op, precision, a) => {
                let a = self.typed(a, float_type(precision));
                self.float_unary(op, precision, a)
            }
            Expr::Select(condition, yes, no) => {
                let narrow = self.values.possible_bits(value) <= Width::W32.mask();
                let [yes, no] = [yes, no].map(|it| self.typed(it, if narrow { I32 } else { I64 }));
                let condition = self.condition(condition);
                self.ins().select(condition, yes, no)
            }
        };
        self.remember(value, computed);
        computed
    }

    fn int(&mut self, op: IntOp, a: ir::Value, b: ir::Value) -> ir::Value {
        let ins = self.ins();
        match op {
            IntOp::Add => ins.iadd(a, b),
            IntOp::Sub => ins.isub(a, b),
            IntOp::Mul => ins.imul(a, b),
            IntOp::MulOverflows => ins.umul_overflow(a, b).1,
            IntOp::Div => ins.udiv(a, b),
            IntOp::Rem => ins.urem(a, b),
            IntOp::SignedDiv => ins.sdiv(a, b),
            IntOp::SignedRem => ins.srem(a, b),
            IntOp::And => ins.band(a, b),
            IntOp::Or => ins.bor(a, b),
            IntOp::Xor => ins.bxor(a, b),
            IntOp::Shl => ins.ishl(a, b),
            IntOp::Shr => ins.ushr(a, b),
            IntOp::SignedShr => ins.sshr(a, b),
            IntOp::Eq => ins.icmp(IntCC::Equal, a, b),
            IntOp::Ne => ins.icmp(IntCC::NotEqual, a, b),
            IntOp::Lt => ins.icmp(IntCC::UnsignedLessThan, a, b),
            IntOp::Le => ins.icmp(IntCC::UnsignedLessThanOrEqual, a, b),
            IntOp::SignedLt => ins.icmp(IntCC::SignedLessThan, a, b),
            IntOp::SignedLe => ins.icmp(IntCC::SignedLessThanOrEqual, a, b),
        }
    }

    fn float(
        &mut self,
        op: FloatOp,
        precision: Precision,
        a: ir::Value,
        b: ir::Value,
    ) -> ir::Value {
        match op {
            FloatOp::Add => self.ins().fadd(a, b),
            FloatOp::Sub => self.ins().fsub(a, b),
            FloatOp::Mul => self.ins().fmul(a, b),
            FloatOp::Div => self.ins().fdiv(a, b),
            FloatOp::Rem => self.remainder(precision, a, b),
            FloatOp::Eq | FloatOp::Lt | FloatOp::Le => unreachable!("tests are another expression"),
        }
    }

    /// Uses only the conditions that every back end has.
    fn float_test(&mut self, Relation(holds): Relation, a: ir::Value, b: ir::Value) -> ir::Value {
        let (less, equal) = (holds & Relation::LESS != 0, holds & Relation::EQUAL != 0);
        let condition = match (less, equal, holds & Relation::GREATER != 0) {
            _ if holds & Relation::UNORDERED != 0 => {
                let opposite = self.float_test(Relation(holds ^ Relation::ANY), a, b);
                let zero = self.constant(I8, 0);
                return self.ins().icmp(IntCC::Equal, opposite, zero);
            }
            (true, false, true) => {
                let below = self.ins().fcmp(FloatCC::LessThan, a, b);
                let above = self.ins().fcmp(FloatCC::GreaterThan, a, b);
                return self.ins().bor(below, above);
            }
            (true, true, true) => FloatCC::Ordered,
            (true, true, false) => FloatCC::LessThanOrEqual,
            (true, false, false) => FloatCC::LessThan,
            (false, true, true) => FloatCC::GreaterThanOrEqual,
            (false, false, true) => FloatCC::GreaterThan,
            (false, _, false) => FloatCC::Equal,
        };
        self.ins().fcmp(condition, a, b)
    }

    /// Processors have no instruction for this, so the code calls Rust.
    fn remainder(&mut self, precision: Precision, a: ir::Value, b: ir::Value) -> ir::Value {
        extern "C" fn single(a: f32, b: f32) -> f32 {
            a % b
        }
        extern "C" fn double(a: f64, b: f64) -> f64 {
            a % b
        }
        let routine = match precision {
            Precision::Single => single as *const (),
            Precision::Double => double as *const (),
        };
        let float = AbiParam::new(float_type(precision));
        let call_conv = self.region.builder.func.signature.call_conv;
        let signature = Signature { params: vec![float; 2], returns: vec![float], call_conv };
        let signature = self.region.builder.import_signature(signature);
        let routine = self.constant(I64, routine.expose_provenance() as u64);
        let call = self.ins().call_indirect(signature, routine, &[a, b]);
        self.region.builder.inst_results(call)[0]
    }

    fn float_unary(&mut self, op: FloatUnary, precision: Precision, a: ir::Value) -> ir::Value {
        match op {
            FloatUnary::Sqrt => self.ins().sqrt(a),
            FloatUnary::Abs => self.ins().fabs(a),
            FloatUnary::Canonical => {
                // A branch that is never taken costs less than a selection, and delays nothing.
                let (tidy, done) = (self.cold_block(), self.continuation());
                let result = self.region.builder.append_block_param(done, float_type(precision));
                let is_nan = self.ins().fcmp(FloatCC::Unordered, a, a);
                self.ins().brif(is_nan, tidy, &[], done, &[a.into()]);
                self.region.builder.switch_to_block(tidy);
                let nan = self.constant(float_type(precision), precision.canonical_nan());
                self.ins().jump(done, &[nan.into()]);
                self.region.builder.switch_to_block(done);
                result
            }
        }
    }
}
