//! What editors are told.

use std::sync::Arc;

use smalliron_vm::assembler::preprocess::{directives, outline};
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Reach, includes_on_disk, machine_named};

#[test]
fn half_typed_text_has_an_outline() {
    let text = "\
.include \"missing\"
.const AREA = SIDE * SIDE
.const BROKEN = AREA +
.const SIDE = 4
.macro twice value, tärget
.const LOCAL = value * 2
.endmacro
twice 1 2
twice 3 4
twice
.macro open first,
load $0
";
    let source = Arc::new(SourceFile::new("a", text));
    let includes = &mut includes_on_disk(&source, &Reach::Nowhere);
    let found = outline(&source, machine_named("iridium").unwrap(), includes);

    let constants: Vec<_> = found.constants.iter().map(|it| (it.name.text(), it.value)).collect();
    let expected = [("AREA", Some(16)), ("BROKEN", None), ("SIDE", Some(4)), ("LOCAL", Some(2))];
    assert_eq!(constants, expected);
    let [twice, open] = &found.macros[..] else { panic!("{:?}", found.macros) };
    assert_eq!((twice.name.text(), twice.parameters[1].text()), ("twice", "tärget"));
    assert_eq!(open.whole.text(), ".macro open first,\nload $0");
    let includes: Vec<_> =
        found.includes.iter().map(|it| (it.path.text(), it.file.is_some())).collect();
    assert_eq!(includes, [("missing", false)]);
}

#[test]
fn a_machine_with_macros_of_its_own_is_not_offered_these() {
    let names = |machine| {
        let all = directives(&machine_named(machine).unwrap().syntax());
        all.iter().map(|it| it.name).collect::<Vec<_>>()
    };
    assert_eq!(names("b32"), [".include", ".const", ".macro", ".endmacro"]);
    assert_eq!(names("toy"), [".include", ".const"]);
}
