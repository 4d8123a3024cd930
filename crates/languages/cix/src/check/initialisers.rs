//! An initialiser becomes one assignment for each value in it.

use super::Checker;
use crate::report::Checked;
use crate::syntax::{Initialiser, Variable};
use crate::typed::{Expr, Kind, Type, TypeId, fold};

impl<'a> Checker<'a, '_> {
    /// `name` makes the node that names the variable.
    pub fn initialise(
        &mut self,
        variable: &'a Variable<'a>,
        ty: TypeId,
        name: &dyn Fn() -> Kind,
    ) -> Checked<Vec<Expr>> {
        let mut values = Vec::new();
        if let Some(initialiser) = &variable.initialiser {
            self.flatten(initialiser, ty, 0, &mut values)?;
        }
        let assignment = |(offset, value): (u64, Expr)| {
            let whole = Expr::new(ty, name());
            let target = if value.ty == ty { whole } else { fold::part(whole, offset, value.ty) };
            Expr::new(value.ty, Kind::Assign { target, value, gives_old: false })
        };
        Ok(values.into_iter().map(assignment).collect())
    }

    fn flatten(
        &mut self,
        initialiser: &'a Initialiser<'a>,
        ty: TypeId,
        offset: u64,
        values: &mut Vec<(u64, Expr)>,
    ) -> Checked<()> {
        let (parts, place) = match (initialiser, &self.types[ty]) {
            (Initialiser::Value(value), Type::Array(..)) => {
                let message =
                    format!("the array {} needs a list of values in braces", self.spell(ty));
                return Err(self.reporter.error(value.place, "TypeMismatch", message));
            }
            (Initialiser::Value(value), _) => {
                values.push((offset, self.converted(value, ty)?));
                return Ok(());
            }
            (Initialiser::List(parts, place), Type::Array(..) | Type::Struct(..)) => {
                (parts, *place)
            }
            (Initialiser::List(_, place), _) => {
                let message =
                    format!("braces are for arrays and structs, not for {}", self.spell(ty));
                return Err(self.reporter.error(*place, "TypeMismatch", message));
            }
        };
        let mut outcome = Ok(());
        for (index, part) in parts.iter().enumerate() {
            let Some((inner, its_offset)) = self.part_of(ty, index) else {
                let extra = if let Initialiser::Value(value) = part { value.place } else { place };
                let message = format!("too many values: {} holds {index}", self.spell(ty));
                return Err(self.reporter.error(extra, "TypeMismatch", message));
            };
            outcome = outcome.and(self.flatten(part, inner, offset + its_offset, values));
        }
        outcome
    }

    /// The type and the offset of an element or a member.
    fn part_of(&self, whole: TypeId, index: usize) -> Option<(TypeId, u64)> {
        match self.types[whole] {
            Type::Array(element, count) if (index as u64) < count => {
                Some((element, index as u64 * self.types.size(element)))
            }
            Type::Struct(id, _) => {
                self.types.layouts.get(&id)?.members.get(index).map(|it| (it.ty, it.offset))
            }
            _ => None,
        }
    }
}
