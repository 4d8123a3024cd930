//! The oracle: runs a program's tree directly, strictly from left to right.

use std::collections::HashMap;
use std::ops::ControlFlow::{self, Break, Continue};

use super::syntax::{Expression, Function, Initialiser, Kind, Loop, Sample, Statement};
use super::text::DECIMALS;
use super::types::{INT, Type};
use super::value::{Value, binary, unary};

/// What the program prints.
pub fn output(sample: &Sample) -> String {
    let mut evaluator = Evaluator { functions: &sample.functions, ..Evaluator::default() };
    let _ = evaluator.run(&sample.globals);
    let _ = evaluator.run(&sample.functions.last().unwrap().body);
    evaluator.output
}

/// Why statements were left early.
enum Jump {
    Break,
    Continue,
    Return(Value),
}

#[derive(Default)]
struct Evaluator<'a> {
    functions: &'a [Function],
    memory: Vec<u8>,
    /// Names are unique and nothing recurses, so one table serves every scope.
    addresses: HashMap<&'a str, usize>,
    output: String,
}

impl<'a> Evaluator<'a> {
    fn run(&mut self, statements: &'a [Statement]) -> ControlFlow<Jump> {
        statements.iter().try_for_each(|it| self.execute(it))
    }

    fn execute(&mut self, statement: &'a Statement) -> ControlFlow<Jump> {
        match statement {
            Statement::Declare(name, ty, initialiser) => {
                let address = self.declare(name, ty);
                initialiser.iter().for_each(|it| self.initialise(address, ty, it));
            }
            Statement::Evaluate(it) => drop(self.value(it)),
            Statement::Print(it) => {
                let line = match self.value(it) {
                    Value::Floating(x) => format!("{x:.DECIMALS$}\n").to_lowercase(),
                    value => format!("{}\n", value.integer()),
                };
                self.output += &line;
            }
            Statement::If(test, yes, no) => {
                let chosen = if self.value(test).is_true() { yes } else { no };
                self.run(chosen)?;
            }
            Statement::Loop(form, test, body) => self.repeat(form, test, body)?,
            Statement::Switch(selector, arms) => {
                let ty = if selector.ty.size() < 4 { &INT } else { &selector.ty };
                let value = self.value(selector).integer();
                let find = |label| arms.iter().position(|it| it.0.map(|n| ty.wrap(n)) == label);
                let first = find(Some(value)).or(find(None)).unwrap_or(arms.len());
                match arms[first..].iter().try_for_each(|(_, body)| self.run(body)) {
                    Break(Jump::Break) => {}
                    other => other?,
                }
            }
            Statement::Break => return Break(Jump::Break),
            Statement::Continue => return Break(Jump::Continue),
            Statement::Return(it) => return Break(Jump::Return(self.value(it))),
        }
        Continue(())
    }

    fn repeat(
        &mut self,
        form: &'a Loop,
        test: &Expression,
        body: &'a [Statement],
    ) -> ControlFlow<Jump> {
        if let Loop::For { start, .. } = form {
            self.execute(start)?;
        }
        let mut again = matches!(form, Loop::Do) || self.value(test).is_true();
        while again {
            match self.run(body) {
                Break(Jump::Break) => break,
                Break(Jump::Continue) => {}
                other => other?,
            }
            if let Loop::For { step, .. } = form {
                self.value(step);
            }
            again = self.value(test).is_true();
        }
        Continue(())
    }

    fn allocate(&mut self, ty: &Type) -> usize {
        let address = self.memory.len();
        self.memory.resize(address + ty.size(), 0);
        address
    }

    fn declare(&mut self, name: &'a str, ty: &Type) -> usize {
        let address = self.allocate(ty);
        self.addresses.insert(name, address);
        address
    }

    fn initialise(&mut self, address: usize, ty: &Type, initialiser: &Initialiser) {
        match initialiser {
            Initialiser::Value(it) => {
                let value = self.value(it);
                self.store(address, ty, &value);
            }
            Initialiser::List(list) => {
                for (number, (part, it)) in ty.parts().iter().zip(list).enumerate() {
                    self.initialise(address + ty.offset_of(number), part, it);
                }
            }
        }
    }

    fn load(&self, address: usize, ty: &Type) -> Value {
        match ty {
            Type::Array(_) => Value::Integer(address as i128),
            _ => Value::from_bytes(&self.memory[address..][..ty.size()], ty),
        }
    }

    fn store(&mut self, address: usize, ty: &Type, value: &Value) {
        self.memory[address..][..ty.size()].copy_from_slice(&value.to_bytes(ty));
    }

    fn address(&mut self, expression: &Expression) -> usize {
        match &*expression.kind {
            Kind::Variable(name) => self.addresses[name.as_str()],
            Kind::Dereference(pointer) => self.value(pointer).integer() as usize,
            Kind::Index(base, index) => self.binary("+", base, index).integer() as usize,
            Kind::Member(base, number) => match base.ty.element() {
                Some(whole) => self.value(base).integer() as usize + whole.offset_of(*number),
                None => self.address(base) + base.ty.offset_of(*number),
            },
            // A struct that is only a value gets a place, for its member to be read from.
            _ => {
                let (value, address) = (self.value(expression), self.allocate(&expression.ty));
                self.store(address, &expression.ty, &value);
                address
            }
        }
    }

    fn binary(&mut self, operator: &str, left: &Expression, right: &Expression) -> Value {
        let first = self.value(left);
        match operator {
            "&&" => (first.is_true() && self.value(right).is_true()).into(),
            "||" => (first.is_true() || self.value(right).is_true()).into(),
            _ => binary(operator, (first, &left.ty), (self.value(right), &right.ty)),
        }
    }

    fn value(&mut self, expression: &Expression) -> Value {
        let ty = &expression.ty;
        match &*expression.kind {
            Kind::Literal(_, value) => value.clone(),
            Kind::Variable(_) | Kind::Dereference(_) | Kind::Index(..) | Kind::Member(..) => {
                let address = self.address(expression);
                self.load(address, ty)
            }
            Kind::Function(name) => {
                Value::Integer(self.functions.iter().position(|it| it.name == *name).unwrap() as _)
            }
            Kind::Unary(operator, it) => unary(operator, self.value(it), ty),
            Kind::Address(it) => Value::Integer(self.address(it) as i128),
            Kind::Cast(it) => self.value(it).convert(ty),
            Kind::SizeOf(it) => Value::Integer(it.ty.size() as i128),
            Kind::Binary(operator, left, right) => self.binary(operator, left, right),
            Kind::Conditional(test, yes, no) => {
                let chosen = if self.value(test).is_true() { yes } else { no };
                self.value(chosen).convert(ty)
            }
            Kind::Assign(operator, target, source) => {
                let address = self.address(target);
                let (old, mut new) = (self.load(address, ty), self.value(source));
                if let Some(operator) = operator {
                    new = binary(operator, (old, ty), (new, &source.ty));
                }
                self.store(address, ty, &new);
                self.load(address, ty)
            }
            Kind::Step { operator, postfix, target } => {
                let address = self.address(target);
                let old = self.load(address, ty);
                let new = binary(operator, (old.clone(), ty), (Value::Integer(1), &INT));
                self.store(address, ty, &new);
                if *postfix { old } else { self.load(address, ty) }
            }
            Kind::Call(callee, arguments) => self.call(callee, arguments, ty),
        }
    }

    fn call(&mut self, callee: &Expression, arguments: &[Expression], result: &Type) -> Value {
        let function = &self.functions[self.value(callee).integer() as usize];
        let values: Vec<_> = arguments.iter().map(|it| self.value(it)).collect();
        for ((name, ty), value) in function.parameters.iter().zip(values) {
            let address = self.declare(name, ty);
            self.store(address, ty, &value);
        }
        match self.run(&function.body) {
            Break(Jump::Return(value)) => value.convert(result),
            _ => Value::from_bytes(&vec![0; result.size()], result),
        }
    }
}
