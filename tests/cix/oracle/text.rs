//! Writes a program as Cix, with few parentheses, so that precedence is tested too.

use std::fmt::{Display, Formatter, Result};

use super::syntax::{Expression, Initialiser, Kind, Loop, Sample, Statement};
use super::types::{LENGTH, Type, ULONG};

/// The digits printed after the point of a floating value.
pub const DECIMALS: usize = 9;

/// From the loosest to the tightest.
const LEVELS: [&str; 15] = [
    ",",
    "=",
    "?",
    "||",
    "&&",
    "|",
    "^",
    "&",
    "== !=",
    "< <= > >=",
    "<< >>",
    "+ -",
    "* / %",
    "prefix",
    "postfix",
];

fn level(operator: &str) -> usize {
    LEVELS.iter().position(|level| level.split(' ').any(|it| it == operator)).unwrap()
}

fn commas(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|it| it.to_string()).collect::<Vec<_>>().join(", ")
}

fn indented(statements: &[Statement]) -> String {
    let text: String = statements.iter().map(|it| format!("{it}\n")).collect();
    text.lines().flat_map(|line| ["    ", line, "\n"]).collect()
}

fn block(statements: &[Statement]) -> String {
    format!("{{\n{}}}", indented(statements))
}

fn declaration(name: &str, ty: &Type) -> String {
    match ty {
        Type::Array(element) => declaration(&format!("{name}[{LENGTH}]"), element),
        _ => format!("{ty} {name}"),
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Type::Integer { bytes, signed } => {
                let names =
                    [["byte", "ushort", "uint", "ulong"], ["sbyte", "short", "int", "long"]];
                f.write_str(names[usize::from(*signed)][bytes.ilog2() as usize])
            }
            Type::Float => f.write_str("float"),
            Type::Double => f.write_str("double"),
            Type::Pointer(element) => write!(f, "{element}*"),
            Type::Array(element) => write!(f, "{element}[{LENGTH}]"),
            Type::Struct(it) => f.write_str(&it.name),
            Type::Function(it) => {
                write!(f, "@funcptr<{}>", commas([&it.result].into_iter().chain(&it.parameters)))
            }
        }
    }
}

impl Expression {
    /// The text, in parentheses if it binds less tightly than `least`.
    fn at(&self, least: usize) -> String {
        let (prefix, postfix) = (level("prefix"), level("postfix"));
        let (own, text) = match &*self.kind {
            Kind::Literal(text, _) | Kind::Variable(text) | Kind::Function(text) => {
                (postfix, text.clone())
            }
            Kind::Unary(operator, it) => (prefix, format!("{operator}{}", it.at(postfix))),
            Kind::Dereference(it) => (prefix, format!("*{}", it.at(prefix))),
            Kind::Address(it) => (prefix, format!("&{}", it.at(prefix))),
            Kind::Cast(it) => (prefix, format!("({}){}", self.ty, it.at(prefix))),
            Kind::SizeOf(it) => (prefix, format!("sizeof({it})")),
            Kind::Binary(operator, left, right) => {
                let own = level(operator);
                (own, format!("{} {operator} {}", left.at(own), right.at(own + 1)))
            }
            Kind::Conditional(test, yes, no) => {
                let own = level("?");
                (own, format!("{} ? {} : {}", test.at(own + 1), yes.at(own), no.at(own)))
            }
            Kind::Assign(operator, target, value) => {
                (level("="), format!("{target} {}= {value}", operator.unwrap_or("")))
            }
            Kind::Step { operator, postfix: true, target } => {
                (postfix, format!("{}{operator}{operator}", target.at(postfix)))
            }
            Kind::Step { operator, target, .. } => {
                (prefix, format!("{operator}{operator}{}", target.at(prefix)))
            }
            Kind::Index(base, index) => (postfix, format!("{}[{index}]", base.at(postfix))),
            Kind::Member(base, number) => {
                let arrow = if base.ty.element().is_some() { "->" } else { "." };
                (postfix, format!("{}{arrow}m{number}", base.at(postfix)))
            }
            Kind::Call(callee, arguments) => {
                (postfix, format!("{}({})", callee.at(postfix), commas(arguments)))
            }
        };
        if own < least { format!("({text})") } else { text }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(&self.at(level("=")))
    }
}

impl Display for Initialiser {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Initialiser::Value(value) => value.fmt(f),
            Initialiser::List(parts) => write!(f, "{{{}}}", commas(parts)),
        }
    }
}

/// Keeps up to seven values pending around an expression, which leaves it few registers or none.
fn crowded(text: String) -> String {
    let count = text.len() % 8;
    format!("{}({text}), 0{};", "-crowd + (".repeat(count), ")".repeat(count))
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Statement::Declare(name, ty, None) => write!(f, "{};", declaration(name, ty)),
            Statement::Declare(name, ty, Some(it)) => {
                write!(f, "{} = {it};", declaration(name, ty))
            }
            Statement::Evaluate(it) => f.write_str(&crowded(it.to_string())),
            Statement::Print(it) if it.ty.is_floating() => {
                write!(f, "{} newline();", crowded(format!("print_double({it}, {DECIMALS})")))
            }
            Statement::Print(it) if it.ty == ULONG => write!(f, "print_uint({it}); newline();"),
            Statement::Print(it) => write!(f, "{} newline();", crowded(format!("print_int({it})"))),
            Statement::If(test, yes, no) if no.is_empty() => {
                write!(f, "if ({test}) {}", block(yes))
            }
            Statement::If(test, yes, no) => {
                write!(f, "if ({test}) {} else {}", block(yes), block(no))
            }
            Statement::Loop(form, test, body) => match form {
                Loop::While => write!(f, "while ({test}) {}", block(body)),
                Loop::Do => write!(f, "do {} while ({test});", block(body)),
                Loop::For { start, step } => {
                    write!(f, "for ({start} {test}; {step}) {}", block(body))
                }
            },
            Statement::Switch(selector, arms) => {
                writeln!(f, "switch ({selector}) {{")?;
                for (label, body) in arms {
                    let label = label.map_or("default".into(), |n| format!("case {n}"));
                    write!(f, "{label}:\n{}", indented(body))?;
                }
                f.write_str("}")
            }
            Statement::Break => f.write_str("break;"),
            Statement::Continue => f.write_str("continue;"),
            Statement::Return(it) => write!(f, "return {it};"),
        }
    }
}

impl Display for Sample {
    fn fmt(&self, f: &mut Formatter) -> Result {
        writeln!(f, "#include <std.cix>\nglobal int crowd;")?;
        for ty in &self.structs {
            write!(f, "struct {ty} {{")?;
            for (number, member) in ty.parts().iter().enumerate() {
                write!(f, " {};", declaration(&format!("m{number}"), member))?;
            }
            writeln!(f, " }}")?;
        }
        self.globals.iter().try_for_each(|it| writeln!(f, "global {it}"))?;
        self.functions.iter().try_for_each(|it| {
            let result = it.result.as_ref().map_or("void".into(), Type::to_string);
            let parameters = commas(it.parameters.iter().map(|(name, ty)| declaration(name, ty)));
            writeln!(f, "{result} {}({parameters}) {}", it.name, block(&it.body))
        })
    }
}
