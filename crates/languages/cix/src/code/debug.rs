//! Types, as a debugger wants them.

use smalliron_assembler::{Precision, Shape, Width};

use crate::typed::{Number, Type, TypeId, Types};

pub fn types(types: &Types) -> Vec<smalliron_assembler::Type> {
    let described = |id| smalliron_assembler::Type {
        name: types.name(id),
        size: types.size(id),
        shape: shape(types, id),
    };
    types.all().map(described).collect()
}

fn shape(types: &Types, id: TypeId) -> Shape {
    match &types[id] {
        Type::Number(Number::Float) => Shape::Float(Precision::Single),
        Type::Number(Number::Double) => Shape::Float(Precision::Double),
        Type::Number(number) => {
            let width = Width::ALL[number.bytes().ilog2() as usize];
            if number.is_signed() { Shape::Signed(width) } else { Shape::Unsigned(width) }
        }
        Type::Void => Shape::Opaque,
        Type::Pointer(target) => Shape::Pointer(target.index()),
        Type::Function(..) => Shape::Pointer(TypeId::VOID.index()),
        Type::Array(element, count) => Shape::Array(*count, element.index()),
        Type::Struct(item, _) => {
            let members = types.layouts[item].members.iter();
            Shape::Struct(members.map(|it| (it.name.into(), it.offset, it.ty.index())).collect())
        }
    }
}
