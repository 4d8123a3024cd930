//! Assigning to things, updating them and deleting them.

use smalliron_iridium::values::Value;

use super::calls::as_name;
use super::expressions::{MOST_AT_ONCE, is_starred, mnemonic};
use super::function::Generator;
use super::instruction::Operand::{Byte, Word};
use super::instruction::{Cell, Register, emit};
use crate::syntax::{Arithmetic, Expr, ExprKind};

/// A target whose parts have been evaluated.
enum Place<'a> {
    Name(&'a str),
    Attribute(Register, Cell),
    Item(Register, Register),
    /// The sequence and the three bounds.
    Slice([Register; 4]),
}

fn parts_of(expr: &Expr) -> Option<&[Expr]> {
    if let ExprKind::Tuple(parts) | ExprKind::List(parts) = &*expr.kind {
        Some(parts)
    } else {
        None
    }
}

impl<'a> Generator<'a, '_, '_> {
    fn locate(&mut self, target: &'a Expr) -> Place<'a> {
        match &*target.kind {
            ExprKind::Attribute(owner, name) => {
                self.check_can_be_assigned(owner, name);
                Place::Attribute(self.value(owner), self.linker.attribute(&name.text))
            }
            ExprKind::Index(container, index) => {
                Place::Item(self.value(container), self.value(index))
            }
            ExprKind::Slice(sequence, [start, stop, step]) => {
                let first = self.temporary();
                self.row([Some(sequence), start.as_ref(), stop.as_ref(), step.as_ref()], first);
                Place::Slice([0, 1, 2, 3].map(|part| first.plus(part)))
            }
            _ => Place::Name(as_name(target).unwrap_or_default()),
        }
    }

    fn store(&mut self, place: &Place, value: Register) {
        match *place {
            Place::Name(name) => self.store_name(name, value),
            Place::Attribute(owner, name) => emit!(self, "vsetattr", value, owner, name),
            Place::Item(container, index) => emit!(self, "vsetitem", value, container, index),
            Place::Slice([list, start, stop, step]) => {
                self.call_built_in("_set_slice", &[list, start, stop, step, value], list)
            }
        }
    }

    pub fn assign(&mut self, target: &'a Expr, value: Register) {
        self.scoped(|it| match (&*target.kind, parts_of(target)) {
            (ExprKind::Starred(inner), _) => it.assign(inner, value),
            (_, Some(parts)) => it.unpack(parts, value),
            _ => {
                let place = it.locate(target);
                it.store(&place, value);
            }
        });
    }

    fn unpack(&mut self, parts: &'a [Expr], value: Register) {
        let first = self.temporary();
        match parts.iter().position(is_starred) {
            Some(before) => self.scoped(|it| {
                let counts = [before, parts.len() - before - 1].map(|count| {
                    let register = it.temporary();
                    emit!(it, "vint", register, Word(count as i64));
                    register
                });
                it.call_built_in("_around_star", &[value, counts[0], counts[1]], first);
            }),
            None => self.copy(value, first),
        }
        self.temporaries(parts.len().saturating_sub(1));
        emit!(self, "vunpack", first, Byte(parts.len()));
        parts.iter().enumerate().for_each(|(index, part)| self.assign(part, first.plus(index)));
    }

    pub fn assignment(&mut self, targets: &'a [Expr], value: &'a Expr) {
        let plain = |expr| {
            parts_of(expr).filter(|it| it.len() <= MOST_AT_ONCE && !it.iter().any(is_starred))
        };
        if let [target] = targets {
            if let Some((variable, register)) =
                as_name(target).and_then(|name| self.register_of(name))
            {
                self.compute(value, register);
                return self.note_bound(variable);
            }
            // `a, b = b, a` needs no tuple.
            if let Some((parts, values)) =
                plain(target).zip(plain(value)).filter(|(a, b)| a.len() == b.len())
            {
                let values: Vec<_> = values.iter().map(|it| self.push(it)).collect();
                return parts.iter().zip(values).for_each(|(part, value)| self.assign(part, value));
            }
        }
        let value = if targets.len() == 1 { self.value(value) } else { self.push(value) };
        targets.iter().for_each(|target| self.assign(target, value));
    }

    pub fn update(&mut self, target: &'a Expr, operator: Arithmetic, value: &'a Expr) {
        let place = self.locate(target);
        let current =
            if let Place::Name(_) = place { self.value(target) } else { self.temporary() };
        match place {
            Place::Name(_) => {}
            Place::Attribute(owner, name) => emit!(self, "vattr", current, owner, name),
            Place::Item(container, index) => emit!(self, "vitem", current, container, index),
            Place::Slice(parts) => self.service_of("slice", &parts, current),
        }
        let mnemonic = match operator {
            Arithmetic::Add => "viadd",
            Arithmetic::Multiply => "vimul",
            _ => mnemonic(operator),
        };
        emit!(self, mnemonic, current, current, self.value(value));
        self.store(&place, current);
    }

    pub fn delete(&mut self, target: &'a Expr) {
        self.scoped(|it| {
            let (place, spare) = (it.locate(target), it.temporary());
            match place {
                Place::Name(name) => {
                    it.compute(target, spare);
                    it.unbind_name(name);
                    it.atom(spare, Value::NONE);
                }
                Place::Attribute(owner, name) => {
                    it.load_cell(name, spare);
                    it.service_of("delete_attribute", &[owner, spare], spare);
                }
                Place::Item(container, index) => {
                    it.service_of("delete_item", &[container, index], spare)
                }
                Place::Slice(parts) => it.call_built_in("_delete_slice", &parts, spare),
            }
        });
    }
}
