//! The top level: one set of names for structs, globals and functions.

use smalliron_source::{Diagnostic, quoted};

use super::Checker;
use crate::report::{Checked, Reported};
use crate::syntax::{self, Name};
use crate::tokens::Place;
use crate::typed::{Expr, ItemId, Kind, Placed, Type, TypeId};

pub struct Item<'a> {
    pub name: Name<'a>,
    pub definition: Definition<'a>,
    ty: Progress,
}

#[derive(Clone, Copy)]
pub enum Definition<'a> {
    Struct(&'a syntax::Struct<'a>),
    Global(&'a syntax::Variable<'a>),
    Function(&'a syntax::Function<'a>),
}

/// An item's type is worked out when it is first needed, so items can stand in any order.
#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    Working,
    Done(Checked<TypeId>),
}

impl<'a> Checker<'a, '_> {
    /// Enters every definition, and gives back the prototypes.
    pub fn declare_items(
        &mut self,
        items: &'a [syntax::Item<'a>],
    ) -> Vec<&'a syntax::Function<'a>> {
        let mut prototypes = Vec::new();
        for item in items {
            let (name, definition) = match item {
                syntax::Item::Struct(it) => (it.name, Definition::Struct(it)),
                syntax::Item::Global(it) => (it.name, Definition::Global(it)),
                syntax::Item::Function(it) => (it.name, Definition::Function(it)),
            };
            let (id, is_built_in) =
                (ItemId(self.items.len()), self.reporter.tokens.is_built_in(name.place));
            if is_built_in {
                self.built_in.insert(name.text, id);
            }
            match definition {
                // Those that are built in are the hardware's, and give way to the program's own.
                Definition::Function(function) if function.body.is_none() => {
                    if !is_built_in {
                        prototypes.push(function);
                        continue;
                    }
                }
                _ => match *self.names.entry(name.text).or_insert(id) {
                    first if first == id => {}
                    first => drop(self.redefined(name, self.items[first.0].name)),
                },
            }
            self.items.push(Item { name, definition, ty: Progress::Waiting });
        }
        prototypes
    }

    pub fn redefined(&mut self, name: Name, first: Name) -> Reported {
        let (tokens, message) =
            (self.reporter.tokens, format!("{} is defined twice", quoted(name.text)));
        self.reporter.error_with(name.place, "Redefined", message, |error| {
            error.with_secondary(tokens.locate(first.place), "first defined here")
        })
    }

    pub fn find_item(&self, name: Name) -> Option<ItemId> {
        if !self.reporter.tokens.is_built_in(name.place)
            && let Some(&id) = self.names.get(name.text)
        {
            return Some(id);
        }
        match name.text.strip_prefix("HW_TerminalDevice_") {
            Some(call) => self.built_in.get(&*format!("HW_Terminal_{call}")).copied(),
            None => self.built_in.get(name.text).copied(),
        }
    }

    /// For a struct, this also lays it out.
    pub fn item_type(&mut self, id: ItemId) -> Checked<TypeId> {
        self.item_type_at(id, self.items[id.0].name.place)
    }

    pub fn item_type_at(&mut self, id: ItemId, used_at: Place) -> Checked<TypeId> {
        let Item { name, definition, ty } = self.items[id.0];
        match (ty, definition) {
            (Progress::Done(ty), _) => return ty,
            (Progress::Waiting, _) => {}
            (Progress::Working, Definition::Struct(_)) => {
                let message = format!("the struct {} cannot contain itself", quoted(name.text));
                return Err(self.reporter.error_with(used_at, "Circular", message, |error| {
                    error.with_help("it can hold a pointer to one")
                }));
            }
            (Progress::Working, _) => {
                let message = format!("the type of {} depends on itself", quoted(name.text));
                return Err(self.reporter.error(used_at, "Circular", message));
            }
        }
        self.items[id.0].ty = Progress::Working;
        let ty = self.nested(used_at, |checker| match definition {
            Definition::Struct(definition) => checker.lay_out(id, definition),
            Definition::Global(variable) => checker.variable_type(variable),
            Definition::Function(function) => checker.function_type(function),
        });
        self.items[id.0].ty = Progress::Done(ty);
        ty
    }

    pub fn check_prototype(&mut self, prototype: &'a syntax::Function<'a>) {
        let name = prototype.name;
        let is_function =
            |id: &ItemId| matches!(self.items[id.0].definition, Definition::Function(_));
        let Some(id) = self.find_item(name).filter(is_function) else {
            let message = format!("the function {} is never defined", quoted(name.text));
            self.reporter.error(name.place, "UnknownName", message);
            return;
        };
        if let (Ok(declared), Ok(defined)) = (self.function_type(prototype), self.item_type(id))
            && declared != defined
        {
            let (declared, defined) = (self.spell(declared), self.spell(defined));
            let message = format!("this prototype is {declared}, but the function is {defined}");
            let definition = self.reporter.tokens.locate(self.items[id.0].name.place);
            self.reporter.error_with(name.place, "TypeMismatch", message, |error| {
                error.with_secondary(definition, "defined here")
            });
        }
    }

    /// A call of one of the functions in `runtime.cix`.
    pub fn call_runtime(&mut self, name: &str, arguments: Vec<Expr>) -> Checked<Expr> {
        self.call_item(self.built_in[name], arguments)
    }

    fn call_item(&mut self, id: ItemId, arguments: Vec<Expr>) -> Checked<Expr> {
        let ty = self.item_type(id)?;
        let result = if let Type::Function(result, _) = self.types[ty] { result } else { ty };
        Ok(Expr::new(result, Kind::Call(Expr::new(ty, Kind::Function(id)), arguments)))
    }

    pub fn call_of_main(&mut self) -> Checked<Placed> {
        const FORMS: &str = "a program starts at `void main()` or `int main()`";
        let Some(&id) = self.names.get("main") else {
            let error = Diagnostic::error(self.reporter.tokens.start(), "there is no `main`");
            return Err(self.reporter.add(error.with_code("NoMain").with_note(FORMS)));
        };
        let (ty, Item { name, definition, .. }) = (self.item_type(id)?, &self.items[id.0]);
        let place = name.place;
        match (definition, &self.types[ty]) {
            (Definition::Function(_), Type::Function(TypeId::VOID | TypeId::INT, parameters))
                if parameters.is_empty() => {}
            _ => {
                let message = "this cannot be `main`";
                return Err(self
                    .reporter
                    .error_with(place, "BadMain", message, |it| it.with_note(FORMS)));
            }
        }
        let mut call = self.call_item(id, Vec::new())?;
        if call.ty == TypeId::INT {
            call = self.call_runtime("__std_exit", vec![call])?;
        }
        // It is no statement of the program's, so it takes the place of a built-in item.
        Ok((call, self.items[0].name.place))
    }
}
