//! Makes programs that always end: every loop is counted, and a function calls only earlier ones.

use fastrand::Rng;

use super::syntax::{Expression, Function, Initialiser, Kind, Loop, Sample, Statement, int};
use super::types::{LENGTH, LONG, Signature, Struct, Type, ULONG, integers};
use super::value::Value;

/// What may be done with a variable. Each allows what those before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Access {
    Read,
    Write,
    /// Withheld from most scalars, so that they compete for registers.
    Address,
}

#[derive(Default)]
pub struct Generator {
    pub rng: Rng,
    /// The percentage of numbers that are floating.
    pub floats: u32,
    pub callable: Vec<Expression>,
    pub calls_left: u32,
    /// How many loops are around this point.
    pub loops: u32,
    structs: Vec<Type>,
    /// Oldest first.
    scope: Vec<(Expression, Access)>,
    names: usize,
    result: Option<Type>,
}

pub fn sample(seed: u64) -> Sample {
    let mut generator = Generator { rng: Rng::with_seed(seed), ..Generator::default() };
    generator.floats = generator.one_of(&[0, 0, 5, 20]);
    (0..3).for_each(|_| generator.define_struct());
    let globals = generator.globals();
    let mut functions: Vec<_> = (0..3).flat_map(|_| generator.pair_of_functions()).collect();
    functions.push(generator.main());
    Sample { structs: generator.structs, globals, functions }
}

/// A global that every function mixes its variables into, so that a wrong one shows.
fn checksum() -> Expression {
    Kind::Variable("checksum".into()).of(ULONG)
}

/// Every number in a variable, or in what it points at.
fn numbers_in(place: Expression) -> Vec<Expression> {
    let parts = match &place.ty {
        Type::Array(_) => (0..LENGTH).map(|it| place.clone().index(int(it))).collect(),
        Type::Struct(whole) => {
            (0..whole.members.len()).map(|it| place.clone().member(it)).collect()
        }
        Type::Pointer(_) => vec![place.dereference()],
        Type::Function(_) => Vec::new(),
        _ => return vec![place],
    };
    parts.into_iter().flat_map(numbers_in).collect()
}

fn mix(number: Expression) -> Statement {
    let mixed = checksum().binary("*", int(31)).binary("+", number.cast(&LONG));
    Statement::Evaluate(checksum().assign(None, mixed))
}

impl Generator {
    pub fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        self.rng.choice(choices).unwrap().clone()
    }

    pub fn percent(&mut self, chance: u32) -> bool {
        self.rng.u32(..100) < chance
    }

    pub fn visible(&self, access: Access) -> Vec<Expression> {
        self.scope.iter().filter(|it| it.1 >= access).map(|it| it.0.clone()).collect()
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn number_type(&mut self) -> Type {
        let floating = self.percent(self.floats);
        self.one_of(&if floating { vec![Type::Float, Type::Double] } else { integers() })
    }

    pub fn struct_type(&mut self) -> Type {
        self.one_of(&self.structs.clone())
    }

    /// A number or a struct.
    pub fn plain_type(&mut self) -> Type {
        if !self.structs.is_empty() && self.percent(15) {
            self.struct_type()
        } else {
            self.number_type()
        }
    }

    fn parameter_type(&mut self) -> Type {
        match self.rng.u32(..12) {
            0 if !self.callable.is_empty() => self.one_of(&self.callable.clone()).ty,
            1 | 2 => self.plain_type().pointer(),
            _ => self.plain_type(),
        }
    }

    /// The first member is always an integer.
    fn define_struct(&mut self) {
        let mut members = vec![self.one_of(&integers())];
        for _ in 0..self.rng.u32(..4) {
            members.push(if self.percent(15) {
                self.number_type().array()
            } else {
                self.plain_type()
            });
        }
        let name = self.name("S");
        self.structs.push(Type::Struct(Struct { name, members }.into()));
    }

    fn globals(&mut self) -> Vec<Statement> {
        let mut globals = vec![Statement::Declare("checksum".into(), ULONG, None)];
        // With an array of each type in scope, there is a place for any expression to use.
        for ty in [integers(), vec![Type::Float, Type::Double], self.structs.clone()].concat() {
            let name = self.variable(&ty.array(), Access::Address);
            globals.push(Statement::Declare(name, ty.array(), None));
        }
        for _ in 0..6 {
            let ty = self.plain_type();
            globals.push(self.declare(ty));
        }
        globals
    }

    fn variable(&mut self, ty: &Type, access: Access) -> String {
        let name = self.name("v");
        self.scope.push((Kind::Variable(name.clone()).of(ty.clone()), access));
        name
    }

    fn ordinary_variable(&mut self, ty: &Type) -> String {
        let in_register = ty.is_number() && self.percent(80);
        self.variable(ty, if in_register { Access::Write } else { Access::Address })
    }

    fn declare(&mut self, ty: Type) -> Statement {
        let may_be_zero = !matches!(ty, Type::Pointer(_) | Type::Function(_));
        let initialiser = (!may_be_zero || self.percent(90)).then(|| self.initialiser(&ty));
        Statement::Declare(self.ordinary_variable(&ty), ty, initialiser)
    }

    fn initialiser(&mut self, ty: &Type) -> Initialiser {
        let parts = ty.parts();
        if parts.is_empty() || matches!(ty, Type::Struct(_)) && self.rng.bool() {
            return Initialiser::Value(self.value_for(ty, 1));
        }
        let given = &parts[..self.rng.usize(..=parts.len())];
        Initialiser::List(given.iter().map(|it| self.initialiser(it)).collect())
    }

    fn local(&mut self) -> Statement {
        let ty = match self.rng.u32(..30) {
            0 => self.number_type().array().array(),
            1 | 2 => self.plain_type().array(),
            _ => self.parameter_type(),
        };
        self.declare(ty)
    }

    /// Two with one signature, so that a function pointer has a choice.
    fn pair_of_functions(&mut self) -> [Function; 2] {
        let result = if self.percent(25) { self.struct_type() } else { self.number_type() };
        let parameters: Vec<_> = (0..self.rng.u32(..11)).map(|_| self.parameter_type()).collect();
        let pair = [(); 2].map(|()| self.function(&result, &parameters));
        let ty = Type::Function(Signature { result, parameters }.into());
        self.callable.extend(pair.iter().map(|it| Kind::Function(it.name.clone()).of(ty.clone())));
        pair
    }

    fn function(&mut self, result: &Type, parameters: &[Type]) -> Function {
        let outer = self.scope.len();
        (self.result, self.calls_left) = (Some(result.clone()), 3);
        let parameters =
            parameters.iter().map(|it| (self.ordinary_variable(it), it.clone())).collect();
        let mut body: Vec<_> = (0..self.rng.u32(..10)).map(|_| self.local()).collect();
        body.extend(self.block(4, 2));
        for (variable, _) in &self.scope[outer..] {
            body.extend(self.rng.choice(numbers_in(variable.clone())).map(mix));
        }
        if self.percent(95) {
            body.push(Statement::Return(self.value_for(result, 2)));
        }
        self.scope.truncate(outer);
        Function { name: self.name("f"), result: self.result.take(), parameters, body }
    }

    fn main(&mut self) -> Function {
        let mut body = Vec::new();
        // The arrays that began as zeros get something to compute with.
        for array in self.visible(Access::Address).into_iter().take(integers().len()) {
            for element in numbers_in(array) {
                let bits = self.rng.u64(..) >> self.one_of(&[0, 0, 32, 60]);
                let literal = Kind::Literal(format!("{bits}ul"), Value::Integer(bits.into()));
                body.push(Statement::Evaluate(element.assign(None, literal.of(ULONG))));
            }
        }
        self.calls_left = 6;
        body.extend((0..12).map(|_| self.local()));
        for callee in self.callable.clone() {
            let call = self.call_of(callee, 1);
            body.extend(numbers_in(call).into_iter().take(1).map(Statement::Print));
            body.push(Statement::Print(checksum()));
            body.extend(self.block(2, 2));
        }
        for variable in self.visible(Access::Read) {
            let observe = if variable.ty.is_number() { Statement::Print } else { mix };
            body.extend(numbers_in(variable).into_iter().map(observe));
        }
        body.push(Statement::Print(checksum()));
        Function { name: "main".into(), result: None, parameters: Vec::new(), body }
    }

    /// Up to `most` statements, in which blocks nest up to `depth` deep.
    fn block(&mut self, most: u32, depth: u32) -> Vec<Statement> {
        let outer = self.scope.len();
        let block = (0..self.rng.u32(1..=most)).flat_map(|_| self.statements(depth)).collect();
        self.scope.truncate(outer);
        block
    }

    fn statements(&mut self, depth: u32) -> Vec<Statement> {
        let size = self.rng.u32(1..=4);
        vec![match self.rng.u32(..if depth == 0 { 12 } else { 18 }) {
            0 => self.local(),
            1 => Statement::Print(self.number(size)),
            2 | 3 => mix(self.integer(size)),
            4 => {
                let ty = self.struct_type();
                let target = self.place(&ty, Access::Write, 1);
                Statement::Evaluate(target.assign(None, self.value_for(&ty, 2)))
            }
            5 => Statement::Evaluate(self.repoint().unwrap_or_else(|| self.number(size))),
            6 => Statement::Evaluate(self.call(|_| true, 2).unwrap_or_else(|| self.test(size))),
            7 => Statement::If(self.test(2), self.jump().into_iter().collect(), Vec::new()),
            12 | 13 => {
                let (test, yes) = (self.test(size), self.block(3, depth - 1));
                let no = if self.rng.bool() { self.block(2, depth - 1) } else { Vec::new() };
                Statement::If(test, yes, no)
            }
            14 => self.switch(depth - 1),
            15 => self.walk(depth - 1),
            16 | 17 => return self.counted_loop(depth - 1),
            _ => {
                let ty = self.number_type();
                Statement::Evaluate(self.update(&ty, size - 1))
            }
        }]
    }

    fn jump(&mut self) -> Option<Statement> {
        if self.loops > 0 && self.percent(85) {
            return Some(if self.rng.bool() { Statement::Break } else { Statement::Continue });
        }
        self.result.clone().map(|ty| Statement::Return(self.value_for(&ty, 2)))
    }

    /// Assigns to a pointer or a function pointer. It is given something older than itself, which
    /// therefore outlives it.
    fn repoint(&mut self) -> Option<Expression> {
        let pointers = self.scope.iter().enumerate().filter(|(_, (variable, access))| {
            *access > Access::Read && matches!(variable.ty, Type::Pointer(_) | Type::Function(_))
        });
        let (age, (pointer, _)) = self.rng.choice(pointers.collect::<Vec<_>>())?;
        let pointer = pointer.clone();
        let younger = self.scope.split_off(age);
        let value = self.value_for(&pointer.ty, 2);
        self.scope.extend(younger);
        Some(pointer.assign(None, value))
    }

    fn switch(&mut self, depth: u32) -> Statement {
        let spacing = self.one_of(&[1, 1, 1000]);
        let ty = self.one_of(&integers());
        let selector = self.integer(2).binary("%", int(5)).binary("*", int(spacing)).cast(&ty);
        let mut labels: Vec<_> = (-3..5).map(|n| Some(n * spacing as i128)).chain([None]).collect();
        self.rng.shuffle(&mut labels);
        labels.truncate(self.rng.usize(1..=labels.len()));
        let arms = labels.into_iter().map(|label| {
            let mut body = if self.percent(80) { self.block(1, depth) } else { Vec::new() };
            body.extend(self.percent(60).then_some(Statement::Break));
            (label, body)
        });
        Statement::Switch(selector, arms.collect())
    }

    /// Declares a variable that only its loop changes.
    fn counter(&mut self, ty: Type, first: Expression) -> (Statement, Expression) {
        let name = self.variable(&ty, Access::Read);
        let variable = Kind::Variable(name.clone()).of(ty.clone());
        (Statement::Declare(name, ty, Some(Initialiser::Value(first))), variable)
    }

    /// The body of the loop whose counter was declared last.
    fn loop_body(&mut self, depth: u32) -> Vec<Statement> {
        self.loops += 1;
        let body = self.block(3, depth);
        self.loops -= 1;
        self.scope.pop();
        body
    }

    fn counted_loop(&mut self, depth: u32) -> Vec<Statement> {
        let (ty, rounds) = (self.one_of(&integers()), int(self.rng.usize(..4)));
        let (start, counter) = self.counter(ty, int(0));
        let (step, body) = (counter.clone().step("+", self.rng.bool()), self.loop_body(depth));
        if self.rng.bool() {
            let form = Loop::For { start: start.into(), step };
            return vec![Statement::Loop(form, counter.binary("<", rounds), body)];
        }
        let form = if self.rng.bool() { Loop::While } else { Loop::Do };
        vec![start, Statement::Loop(form, step.binary("<", rounds), body)]
    }

    /// A loop that moves a pointer along an array.
    fn walk(&mut self, depth: u32) -> Statement {
        let element = self.plain_type();
        let array = self.place(&element.array(), Access::Address, 0);
        let (start, cursor) = self.counter(element.pointer(), array.clone());
        let step = match self.rng.bool() {
            true => cursor.clone().step("+", self.rng.bool()),
            false => cursor.clone().assign(Some("+"), int(2)),
        };
        let test = cursor.clone().binary(self.one_of(&["<", "!="]), array.binary("+", int(LENGTH)));
        let mut body: Vec<_> = numbers_in(cursor).into_iter().take(1).map(mix).collect();
        body.extend(self.loop_body(depth));
        Statement::Loop(Loop::For { start: start.into(), step }, test, body)
    }
}
