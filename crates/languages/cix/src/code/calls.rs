//! Values on the stack: arguments, calls and results.

use super::function::Generator;
use super::operand::Operand::{self, Integer};
use super::operand::{Address, EBP, ESP, Register, SPARE};
use super::writer::Chunk;
use crate::typed::Number::{Long, ULong};
use crate::typed::{Effects, Expr, Function, ItemId, Kind, TypeId};

impl<'a> Generator<'a, '_> {
    /// Pushes a value of any type.
    pub fn push(&mut self, expr: &'a Expr) {
        let (mark, ty) = (self.frame.mark(), expr.ty.machine());
        match &*expr.kind {
            Kind::Call(callee, arguments) => self.call(callee, arguments),
            Kind::Arithmetic(operation, a, b) if ty.is_float() => {
                self.push_float_arithmetic(*operation, a, b)
            }
            Kind::Convert(integer) if ty.is_float() => self.push_as_double(integer),
            _ if self.types.is_scalar(expr.ty) => {
                let value = self.value(expr);
                self.emit("push", ty, &[value]);
            }
            _ => {
                let (from, bytes) = (self.address(expr), self.types.size(expr.ty));
                self.emit("addl", ULong, &[ESP, Integer(bytes), ESP]);
                self.copy(from, Address::from(Register::ESP, -(bytes as i64)), bytes);
            }
        }
        self.frame.release(mark);
    }

    pub fn drop_bytes(&mut self, bytes: u64) {
        if bytes > 0 {
            self.emit("subl", ULong, &[ESP, Integer(bytes), ESP]);
        }
    }

    /// Leaves the result on the stack.
    pub fn call(&mut self, callee: &'a Expr, arguments: &'a [Expr]) {
        let mark = self.frame.mark();
        let later = |from: usize| {
            arguments[from..].iter().fold(Effects::default(), |all, it| all | it.effects)
        };
        if let Kind::Function(id) = *callee.kind
            && let Function::Primitive = self.linker.program.functions[&id]
        {
            let mut values = Vec::new();
            for (index, argument) in arguments.iter().enumerate() {
                let (mark, value) = (self.frame.mark(), self.value(argument));
                values.push(self.hold(value, argument.ty.machine(), mark, later(index + 1)));
            }
            self.primitive(id, &values);
        } else {
            let target = self.value(callee);
            let target = self.hold(target, ULong, mark, later(0));
            arguments.iter().for_each(|argument| self.push(argument));
            self.emit_unsized("call", &[target]);
        }
        self.frame.release(mark);
    }

    /// Does what a function of `hardware.cix` stands for.
    fn primitive(&mut self, id: ItemId, arguments: &[Operand]) {
        let name = self.linker.program.items[id.0].0;
        let Some((device, call)) = name.strip_prefix("HW_").and_then(|it| it.split_once('_'))
        else {
            return self
                .emit_unsized(if name == "__std_halt" { "end" } else { "movln" }, arguments);
        };
        let mut pushes: Vec<_> = arguments.iter().zip(self.signature(id).1).collect();
        if device != "Storage" {
            pushes.reverse();
        }
        pushes.into_iter().for_each(|(&argument, ty)| self.emit("push", ty.machine(), &[argument]));
        self.code.instruction(format!("hwcall \"{device}::{call}\""));
    }

    /// A real function for a primitive whose address is taken.
    pub fn stand_in(mut self, id: ItemId) -> (Chunk, u64) {
        let (result, offsets) = self.enter(id);
        let arguments: Vec<_> =
            offsets.into_iter().map(|it| Operand::Memory(Register::EBP, it)).collect();
        self.primitive(id, &arguments);
        if result != TypeId::VOID {
            self.emit("pop", result.machine(), &[SPARE]);
        }
        self.leave((result != TypeId::VOID).then_some((SPARE, result)));
        (self.code, 0)
    }

    pub fn a_return(&mut self, value: Option<&'a Expr>) {
        let mark = self.frame.mark();
        match value.map(|value| (value, &*value.kind)) {
            None => self.leave(None),
            Some((_, Kind::Conditional(test, yes, no))) => {
                self.choose(test, |it| it.a_return(Some(yes)), |it| it.a_return(Some(no)));
            }
            Some((value, _)) if self.types.is_scalar(value.ty) => {
                let result = self.value(value);
                self.leave(Some((result, value.ty)));
            }
            Some((value, _)) => {
                let from = self.address(value);
                self.leave_with_struct(from, self.types.size(value.ty));
            }
        }
        self.frame.release(mark);
    }

    /// What a function does when it reaches its end.
    pub fn return_zeros(&mut self, result: TypeId) {
        if result == TypeId::VOID || self.types.is_scalar(result) {
            self.leave((result != TypeId::VOID).then_some((Integer(0), result)));
        } else if self.code.is_reachable() {
            let bytes = self.types.size(result);
            let offset = self.frame.allocate(bytes);
            self.clear(offset, bytes);
            self.leave_with_struct(Address::from(Register::EBP, offset), bytes);
        }
    }

    fn leave(&mut self, mut result: Option<(Operand, TypeId)>) {
        if let Some((value @ (Operand::Memory(..) | Operand::Spilled(_)), ty)) = result {
            self.emit("mov", ty.machine(), &[value, SPARE]);
            result = Some((SPARE, ty));
        }
        self.set_stack_top(-self.argument_bytes);
        if let Some((value, ty)) = result {
            self.emit("push", ty.machine(), &[value]);
        }
        self.code.ret();
    }

    fn leave_with_struct(&mut self, from: Address, bytes: u64) {
        if bytes as i64 > self.argument_bytes {
            self.emit("addl", ULong, &[ESP, Integer(bytes), ESP]);
        }
        self.copy(from, Address::from(Register::EBP, -self.argument_bytes), bytes);
        self.set_stack_top(bytes as i64 - self.argument_bytes);
        self.code.ret();
    }

    fn set_stack_top(&mut self, offset: i64) {
        match offset {
            0 => self.emit("mov", Long, &[EBP, ESP]),
            1.. => self.emit("addl", Long, &[EBP, Integer(offset.unsigned_abs()), ESP]),
            _ => self.emit("subl", Long, &[EBP, Integer(offset.unsigned_abs()), ESP]),
        }
    }
}
