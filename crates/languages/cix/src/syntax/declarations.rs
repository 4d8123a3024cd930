//! Items, types and declarators.

use super::parser::Parser;
use super::{Base, Expr, Function, Initialiser, Item, Name, Struct, Type, Variable};
use crate::hints;
use crate::limits::MOST_TYPE_NESTING;
use crate::report::Checked;
use crate::tokens::Kind;
use crate::typed::Number;

/// What a declarator declares.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Global,
    Local,
    Member,
    Parameter,
}

pub fn is_type_keyword(word: &str) -> bool {
    matches!(word, "void" | "struct" | "@funcptr") || Number::named(word).is_some()
}

impl<'a> Parser<'a, '_> {
    pub fn item(&mut self, items: &mut Vec<Item<'a>>) -> Checked<()> {
        if self.eat(";") {
            return Ok(());
        }
        if self.is_at_struct_definition() {
            items.push(Item::Struct(self.struct_definition()?));
            return Ok(());
        }
        let is_marked_global = self.eat("global");
        let base = self.base(0)?;
        let stars = (0..).take_while(|&count| *self.ahead(count) == Kind::Fixed("*")).count();
        if !is_marked_global && *self.ahead(stars + 1) == Kind::Fixed("(") {
            items.push(Item::Function(self.scoped(|parser| parser.function(base))?));
        } else {
            items.extend(self.variables(&base, Role::Global)?.into_iter().map(Item::Global));
        }
        Ok(())
    }

    pub fn is_at_struct_definition(&self) -> bool {
        self.sign() == "struct" && *self.ahead(2) == Kind::Fixed("{")
    }

    fn struct_definition(&mut self) -> Checked<Struct<'a>> {
        self.advance();
        let name = self.name()?;
        self.advance();
        if self.sign() == "}" {
            return Err(self.unexpected("a member"));
        }
        let mut members = Vec::new();
        while self.sign() != "}" && *self.peek() != Kind::End {
            let declared = self.recovering(|parser| parser.declaration(Role::Member));
            members.extend(declared.into_iter().flatten());
        }
        self.expect("}")?;
        Ok(Struct { name, members })
    }

    fn function(&mut self, base: Type<'a>) -> Checked<Function<'a>> {
        let (result, name) = (self.stars(base)?, self.name()?);
        self.expect("(")?;
        if *self.ahead(1) == Kind::Fixed(")") {
            self.eat("void");
        }
        let mut parameters = Vec::new();
        while !self.eat(")") {
            if !parameters.is_empty() && !self.eat(",") {
                return Err(self.unexpected("`,` or `)`"));
            }
            if self.sign() == "." {
                let message = "Cix has no variable argument lists; pass a pointer and a count";
                return Err(self.reporter.error(self.here(), "Syntax", message));
            }
            let base = self.base(0)?;
            parameters.push(self.declarator(&base, Role::Parameter)?.0);
        }
        let head = self.since(result.place);
        parameters.iter().for_each(|it| self.declare_local(it.name.text));
        let body = match self.sign() {
            "{" => Some((self.block()?, self.previous())),
            _ => self.semicolon().map(|()| None)?,
        };
        Ok(Function { name, result, parameters, body, head })
    }

    pub fn declaration(&mut self, role: Role) -> Checked<Vec<Variable<'a>>> {
        let base = self.base(0)?;
        self.variables(&base, role)
    }

    fn variables(&mut self, base: &Type<'a>, role: Role) -> Checked<Vec<Variable<'a>>> {
        let (mut variables, mut sized_first) = (Vec::new(), None);
        loop {
            let start = if variables.is_empty() { base.place } else { self.here() };
            let (mut variable, has_sizes_first) = self.declarator(base, role)?;
            sized_first = sized_first.or(has_sizes_first.then_some(variable.place));
            if role == Role::Local {
                self.declare_local(variable.name.text);
            }
            if role == Role::Member && self.sign() == ":" {
                let message = "Cix has no bit fields; use an integer with `&`, `|` and shifts";
                return Err(self.reporter.error(self.here(), "Syntax", message));
            }
            if role != Role::Member && self.eat("=") {
                variable.initialiser = Some(self.initialiser()?);
            }
            variables.push(Variable { place: self.since(start), ..variable });
            if !self.eat(",") {
                break;
            }
        }
        if let Some(place) = sized_first.filter(|_| variables.len() > 1) {
            let message = "with its size before its name, an array must be declared alone";
            self.reporter.error_with(place, "Syntax", message, |error| {
                error.with_help("put each size after its name: `int a[4], b[4];`")
            });
        }
        self.semicolon().map(|()| variables)
    }

    /// Also says whether array sizes came before the name.
    fn declarator(&mut self, base: &Type<'a>, role: Role) -> Checked<(Variable<'a>, bool)> {
        let ty = self.stars(base.clone())?;
        let mut sizes = self.sizes()?;
        let has_sizes_first = !sizes.is_empty();
        let name = match self.sign() {
            "," | ")" | "[" if role == Role::Parameter => Name { text: "", place: self.previous() },
            "(" if *self.ahead(1) == Kind::Fixed("*") => {
                let message = "a function pointer's type is written `@funcptr<result, parameters>`";
                return Err(self.reporter.error(self.here(), "Syntax", message));
            }
            _ => self.name()?,
        };
        if !has_sizes_first {
            sizes = self.sizes()?;
        }
        let place = self.since(base.place);
        Ok((Variable { name, ty, sizes, initialiser: None, place }, has_sizes_first))
    }

    fn sizes(&mut self) -> Checked<Vec<Option<Expr<'a>>>> {
        let mut sizes = Vec::new();
        while self.eat("[") {
            self.check_type_nesting(sizes.len())?;
            let is_absent = sizes.is_empty() && self.sign() == "]";
            sizes.push(if is_absent { None } else { Some(self.assignment()?) });
            self.expect("]")?;
        }
        Ok(sizes)
    }

    fn initialiser(&mut self) -> Checked<Initialiser<'a>> {
        let start = self.here();
        if matches!(self.sign(), "." | "[") {
            let message = "Cix has no designated initialisers; give the values in order";
            return Err(self.reporter.error(start, "Syntax", message));
        }
        if !self.eat("{") {
            return self.assignment().map(Initialiser::Value);
        }
        let mut parts = Vec::new();
        while !self.eat("}") {
            parts.push(self.nested(Self::initialiser)?);
            if !self.eat(",") && self.sign() != "}" {
                return Err(self.unexpected("`,` or `}`"));
            }
        }
        Ok(Initialiser::List(parts, self.since(start)))
    }

    pub fn starts_type(&self, token: &Kind) -> bool {
        match token {
            Kind::Fixed(word) => is_type_keyword(word),
            Kind::Name(name) => self.is_struct(name),
            _ => false,
        }
    }

    /// `depth` counts the `@funcptr`s around it.
    pub fn whole_type(&mut self, depth: usize) -> Checked<Type<'a>> {
        let base = self.base(depth)?;
        self.stars(base)
    }

    fn base(&mut self, depth: usize) -> Checked<Type<'a>> {
        let start = self.here();
        let base = if let Some(number) = Number::named(self.sign()) {
            self.advance();
            Base::Number(number)
        } else if self.eat("void") {
            Base::Void
        } else if self.eat("@funcptr") {
            self.function_pointer(depth)?
        } else if self.eat("struct") {
            Base::Struct(self.name()?)
        } else if let Kind::Name(word) = self.peek() {
            if let Some(hint) = hints::instead_of(word).filter(|_| !self.is_struct(word)) {
                let message = format!("`{word}` means nothing in Cix");
                return Err(self
                    .reporter
                    .error_with(start, "NotCix", message, |it| it.with_help(hint)));
            }
            Base::Struct(self.name()?)
        } else {
            return Err(self.unexpected("a type"));
        };
        Ok(Type { base, stars: 0, place: self.since(start) })
    }

    fn function_pointer(&mut self, depth: usize) -> Checked<Base<'a>> {
        self.check_type_nesting(depth)?;
        self.expect("<")?;
        let mut parts = vec![self.whole_type(depth + 1)?];
        while self.eat(",") {
            parts.push(self.whole_type(depth + 1)?);
        }
        match self.sign() {
            ">>" if self.is_half_closed => {
                self.is_half_closed = false;
                self.advance();
            }
            ">>" if depth > 0 => self.is_half_closed = true,
            _ => self.expect(">")?,
        }
        Ok(Base::FunctionPointer(parts.into()))
    }

    fn stars(&mut self, mut ty: Type<'a>) -> Checked<Type<'a>> {
        while self.eat("*") {
            self.check_type_nesting(ty.stars)?;
            (ty.stars, ty.place) = (ty.stars + 1, self.since(ty.place));
        }
        Ok(ty)
    }

    fn check_type_nesting(&mut self, so_far: usize) -> Checked<()> {
        if so_far < MOST_TYPE_NESTING {
            return Ok(());
        }
        let message = format!("this type is nested more than {MOST_TYPE_NESTING} deep");
        Err(self.reporter.error(self.previous(), "TooDeep", message))
    }
}
