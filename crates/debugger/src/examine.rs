//! Looking at values by name, and setting them.

use smalliron_vm::assembler::Shape;
use smalliron_vm::core::RegisterKind;

use crate::expression::find_register;
use crate::object::{self, Site};
use crate::{Edit, Error, Expression, Number, Session, ShownVariable, dynamic};

impl Session {
    /// The value of an [`Expression`].
    pub fn evaluate(&self, text: &str) -> Result<Number, Error> {
        Ok(Expression::parse(text, self.vm())?.evaluate(self.vm())?)
    }

    /// The variable or part of one that an expression names, if that is what it does.
    pub fn variable(&self, text: &str) -> Result<Option<ShownVariable>, Error> {
        let expression = Expression::parse(text, self.vm())?;
        if let Some(value) = expression.as_value(self.vm())? {
            let (name, type_name) = (text.trim().into(), value.type_name());
            return Ok(Some(ShownVariable { name, type_name, value: value.show() }));
        }
        Ok(expression.as_object(self.vm())?.map(|it| ShownVariable {
            name: text.trim().into(),
            type_name: it.ty.name.clone(),
            value: it.show(),
        }))
    }

    /// The arguments and locals that are in scope, and then the globals. Assembly has none.
    pub fn variables(&self) -> impl Iterator<Item = ShownVariable> {
        object::variables(self.vm()).chain(dynamic::variables(self.vm()))
    }

    /// Whether the program is in a language whose statements are more than one instruction.
    pub fn has_statements(&self) -> bool {
        !self.program().debug_info().scopes().is_empty()
    }

    /// Sets a register, or `pc` on any machine, to a number that must fit it.
    pub fn set_register(&mut self, name: &str, number: Number) -> Result<(), Error> {
        let registers = self.vm().registers();
        let register = find_register(&registers, name).map(|index| registers[index]);
        let register = register.ok_or_else(|| Error::NoSuchRegister(name.into()))?;
        let number = if register.kind == RegisterKind::Float {
            Number::Float(number.as_float())
        } else {
            number
        };
        let (name, bits) = (register.name.to_owned(), register.bits);
        let too_large =
            || Error::DoesNotFit { value: number.to_string(), bits, target: format!("`{name}`") };
        let value = number.as_bits(bits).ok_or_else(too_large)?;
        self.edit(Edit::Register { name, value })
    }

    /// Sets a register, a variable, or memory that is named as in an [`Expression`]: `dword[esp-4]`.
    /// The value is an expression too.
    pub fn assign(&mut self, target: &str, value: &str) -> Result<(), Error> {
        let value = Expression::parse(value, self.vm())?;
        let expression = Expression::parse(target, self.vm())?;
        if let Some(edit) = dynamic::assignment(&expression, &value, self.vm())? {
            return self.edit(edit);
        }
        let (mut number, mut site) = (value.evaluate(self.vm())?, None);
        if let Some(object) = expression.as_object(self.vm())? {
            number = match (&object.ty.shape, number) {
                (Shape::Float(_), _) => Number::Float(number.as_float()),
                (_, Number::Float(float)) => Number::Integer(float as i128),
                _ => number,
            };
            site = Some((object.width()?, object.site));
        }
        let memory = expression.as_memory(self.vm())?.map(|(width, at)| (width, Site::Memory(at)));
        let Some((width, site)) = site.or(memory) else { return self.set_register(target, number) };
        let (value, bits, target) = (number.to_string(), width.bits(), format!("`{target}`"));
        let value = number.as_bits(bits).ok_or(Error::DoesNotFit { value, bits, target })?;
        let address = match site {
            Site::Register(name) => return self.edit(Edit::Register { name: name.into(), value }),
            Site::Memory(address) => address,
        };
        let bytes = value.to_le_bytes()[..width.bytes() as usize].to_vec();
        let area = self.vm().inspect().areas().swap_remove(0).name;
        self.edit(Edit::Bytes { area, address, bytes })
    }
}
