//! The parts of an expression that deal in the values of a dynamic language.

use smalliron_vm::Vm;
use smalliron_vm::core::{Part, Plain};

use super::number::apply;
use super::{ExpressionError, Node, Number, View};
use crate::dynamic::Value;

/// Where a number is wanted, `'c'` is one, as it is in other languages.
pub(super) fn code_of_character(text: &str) -> Result<Number, ExpressionError> {
    let character: char = text.parse().map_err(|_| ExpressionError::Arithmetic("''"))?;
    Ok(Number::Integer(u32::from(character).into()))
}

impl Node {
    pub(super) fn value<'a>(&self, vm: &'a Vm, view: &View) -> Result<Value<'a>, ExpressionError> {
        let (whole, part) = match self {
            Node::Variable(name) => return Value::named(name, view.call, vm),
            Node::Member(whole, name) => (whole, Part::Member(name.clone())),
            Node::Element(whole, index) => match index.plain(vm, view)? {
                Plain::Integer(index) => (whole, Part::Index(index)),
                Plain::Text(key) => (whole, Part::Key(key)),
                _ => return Err(ExpressionError::Arithmetic("[]")),
            },
            _ => return Err(ExpressionError::NotAVariable),
        };
        whole.value(vm, view)?.part(part)
    }

    pub(super) fn plain(&self, vm: &Vm, view: &View) -> Result<Plain, ExpressionError> {
        Ok(match self {
            Node::Text(text) => Plain::Text(text.clone()),
            _ if self.is_value(vm) => self.value(vm, view)?.plain(),
            _ => match self.evaluate(vm, view)? {
                Number::Integer(whole) => Plain::Integer(whole),
                Number::Float(float) => Plain::Float(float),
            },
        })
    }

    /// Values of different kinds are unequal. To compare two objects might take the program's code.
    pub(super) fn equals(
        &self,
        other: &Node,
        vm: &Vm,
        view: &View,
    ) -> Result<bool, ExpressionError> {
        let (left, right) = (self.plain(vm, view)?, other.plain(vm, view)?);
        match Number::of_plain(&left).zip(Number::of_plain(&right)) {
            Some((left, right)) => Ok(apply("==", left, right).is_some_and(Number::is_true)),
            None if left == Plain::Compound && right == left => Err(ExpressionError::Incomparable),
            None => Ok(left == right),
        }
    }
}
