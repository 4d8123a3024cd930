//! The third pass: from the syntax tree to the typed tree.
//!
//! A statement with a mistake is reported and dropped, and checking goes on with the next.

mod conversions;
mod expressions;
mod initialisers;
mod items;
mod operators;
mod printing;
mod scopes;
mod statements;
mod types;

use rustc_hash::FxHashMap;

use self::items::{Definition, Item};
use self::scopes::Scopes;
use crate::limits::MOST_NESTING;
use crate::report::{Checked, Reporter};
use crate::syntax;
use crate::tokens::Place;
use crate::typed::{Body, Expr, Function, ItemId, Kind, Program, Statement, TypeId, Types};

/// The program is complete only if nothing has been reported.
pub fn check<'a>(items: &'a [syntax::Item<'a>], reporter: &mut Reporter<'a>) -> Program<'a> {
    let mut checker = Checker {
        reporter,
        types: Types::new(),
        items: Vec::new(),
        names: FxHashMap::default(),
        built_in: FxHashMap::default(),
        scopes: Scopes::new(TypeId::VOID),
        function_types: FxHashMap::default(),
        depth: 0,
    };
    // Every item has its type before any body is looked at, since any body can name any item.
    let prototypes = checker.declare_items(items);
    let item_types: Vec<_> =
        (0..checker.items.len()).map(|id| checker.item_type(ItemId(id))).collect();
    prototypes.into_iter().for_each(|prototype| checker.check_prototype(prototype));

    let (mut globals, mut functions, mut start) =
        (Vec::new(), FxHashMap::default(), Body::default());
    for (index, ty) in item_types.iter().enumerate() {
        let (id, &Ok(ty)) = (ItemId(index), ty) else { continue };
        match checker.items[index].definition {
            Definition::Struct(_) => {}
            Definition::Global(variable) => {
                globals.push(id);
                let assignments = checker.initialise(variable, ty, &|| Kind::Global(id));
                let placed = assignments.into_iter().flatten().map(|it| (it, variable.place));
                start.statements.extend(placed.map(Statement::Evaluate));
            }
            Definition::Function(function) if function.body.is_none() => {
                functions.insert(id, Function::Primitive);
            }
            Definition::Function(function) => {
                functions.insert(id, Function::Defined(checker.function_body(function, ty)));
            }
        }
    }
    start.statements.extend(checker.call_of_main().map(Statement::Evaluate));
    let described = checker.items.iter().zip(item_types);
    let items = described.map(|(it, ty)| (it.name.text, it.name.place, ty.unwrap_or(TypeId::VOID)));
    Program { items: items.collect(), types: checker.types, globals, functions, start }
}

struct Checker<'a, 'r> {
    reporter: &'r mut Reporter<'a>,
    types: Types<'a>,
    items: Vec<Item<'a>>,
    /// The items that the program sees by name.
    names: FxHashMap<&'a str, ItemId>,
    /// The built-in items, which the library sees whatever the program defines.
    built_in: FxHashMap<&'a str, ItemId>,
    scopes: Scopes<'a>,
    /// The `@funcptr`s so far, by where their parts lie. Many declarators may share one.
    function_types: FxHashMap<*const (), Checked<TypeId>>,
    depth: usize,
}

/// A checked expression, with what the rules of the language need to know about it.
struct Operand {
    expr: Expr,
    place: Place,
    /// Whether it names an object, and so can be assigned or addressed.
    is_object: bool,
    /// Whether it points into an array that is only a value, as a member of a call's result is.
    points_into_value: bool,
    /// Whether it is built as a constant must be. Folding works out more than those.
    is_constant: bool,
    /// Whether it is arithmetic narrower than `int`, which C would have promoted.
    may_wrap: bool,
}

impl Operand {
    fn new(expr: Expr, place: Place) -> Operand {
        let [is_object, points_into_value, is_constant, may_wrap] = [false; 4];
        Operand { expr, place, is_object, points_into_value, is_constant, may_wrap }
    }

    fn ty(&self) -> TypeId {
        self.expr.ty
    }

    /// A value worked out from operands that were all constants, or not.
    fn derived(expr: Expr, place: Place, from_constants: bool) -> Operand {
        Operand { is_constant: from_constants && expr.ty.is_integer(), ..Operand::new(expr, place) }
    }

    fn is_null(&self) -> bool {
        self.is_constant && self.expr.as_constant() == Some(0)
    }
}

impl Checker<'_, '_> {
    /// The parser has bounded each expression, but the size of one item can need that of another.
    fn nested<T>(&mut self, at: Place, rule: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        if self.depth > MOST_NESTING {
            let message = format!("this is nested more than {MOST_NESTING} deep");
            return Err(self.reporter.error(at, "TooDeep", message));
        }
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    fn spell(&self, ty: TypeId) -> String {
        format!("`{}`", self.types.name(ty))
    }
}
