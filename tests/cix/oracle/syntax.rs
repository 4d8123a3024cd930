//! The tree of a generated program. An expression gets its type when it is made.

use super::types::{INT, LONG, Type};
use super::value::Value;

pub type Operator = &'static str;

pub const COMPARISONS: [Operator; 6] = ["<", "<=", ">", ">=", "==", "!="];

pub struct Sample {
    pub structs: Vec<Type>,
    pub globals: Vec<Statement>,
    /// None is recursive, and the last is `main`.
    pub functions: Vec<Function>,
}

pub struct Function {
    pub name: String,
    pub result: Option<Type>,
    pub parameters: Vec<(String, Type)>,
    pub body: Vec<Statement>,
}

pub enum Statement {
    /// No two variables of a program have the same name.
    Declare(String, Type, Option<Initialiser>),
    Evaluate(Expression),
    Print(Expression),
    If(Expression, Vec<Statement>, Vec<Statement>),
    Loop(Loop, Expression, Vec<Statement>),
    /// A label of `None` is `default`.
    Switch(Expression, Vec<(Option<i128>, Vec<Statement>)>),
    Break,
    Continue,
    Return(Expression),
}

pub enum Loop {
    While,
    Do,
    For { start: Box<Statement>, step: Expression },
}

pub enum Initialiser {
    Value(Expression),
    List(Vec<Initialiser>),
}

#[derive(Clone)]
pub struct Expression {
    pub kind: Box<Kind>,
    pub ty: Type,
}

#[derive(Clone)]
pub enum Kind {
    Literal(String, Value),
    Variable(String),
    Function(String),
    Unary(Operator, Expression),
    Dereference(Expression),
    Address(Expression),
    Cast(Expression),
    SizeOf(Expression),
    Binary(Operator, Expression, Expression),
    Conditional(Expression, Expression, Expression),
    /// With the operator before the `=`, if any.
    Assign(Option<Operator>, Expression, Expression),
    Step {
        operator: Operator,
        postfix: bool,
        target: Expression,
    },
    Index(Expression, Expression),
    Member(Expression, usize),
    Call(Expression, Vec<Expression>),
}

pub fn result_type(operator: &str, left: &Type, right: &Type) -> Type {
    match (operator, left.element(), right.element()) {
        (",", ..) => right.clone(),
        ("<<" | ">>", ..) => left.clone(),
        ("&&" | "||", ..) => INT,
        _ if COMPARISONS.contains(&operator) => INT,
        (_, Some(_), Some(_)) => LONG,
        (_, Some(element), _) | (_, _, Some(element)) => element.pointer(),
        _ => left.common(right),
    }
}

impl Kind {
    pub fn of(self, ty: Type) -> Expression {
        Expression { kind: self.into(), ty }
    }
}

pub fn int(n: usize) -> Expression {
    Kind::Literal(n.to_string(), Value::Integer(n as i128)).of(INT)
}

impl Expression {
    pub fn unary(self, operator: Operator) -> Expression {
        let ty = if operator == "!" { INT } else { self.ty.clone() };
        Kind::Unary(operator, self).of(ty)
    }

    pub fn binary(self, operator: Operator, right: Expression) -> Expression {
        let ty = result_type(operator, &self.ty, &right.ty);
        Kind::Binary(operator, self, right).of(ty)
    }

    pub fn choose(self, yes: Expression, no: Expression) -> Expression {
        let ty = if yes.ty.is_number() { yes.ty.common(&no.ty) } else { yes.ty.clone() };
        Kind::Conditional(self, yes, no).of(ty)
    }

    pub fn cast(self, to: &Type) -> Expression {
        Kind::Cast(self).of(to.clone())
    }

    pub fn assign(self, operator: Option<Operator>, value: Expression) -> Expression {
        let ty = self.ty.clone();
        Kind::Assign(operator, self, value).of(ty)
    }

    pub fn step(self, operator: Operator, postfix: bool) -> Expression {
        let ty = self.ty.clone();
        Kind::Step { operator, postfix, target: self }.of(ty)
    }

    pub fn address(self) -> Expression {
        let ty = self.ty.pointer();
        Kind::Address(self).of(ty)
    }

    pub fn dereference(self) -> Expression {
        let ty = self.ty.element().unwrap().clone();
        Kind::Dereference(self).of(ty)
    }

    pub fn index(self, index: Expression) -> Expression {
        let ty = self.ty.element().unwrap().clone();
        Kind::Index(self, index).of(ty)
    }

    /// Of a struct, or of a pointer to one.
    pub fn member(self, number: usize) -> Expression {
        let ty = self.ty.element().unwrap_or(&self.ty).parts()[number].clone();
        Kind::Member(self, number).of(ty)
    }
}
