//! Included files on their way through the loader.

use std::fs;
use std::sync::Arc;

use smalliron_debugger::{Recording, Session};
use smalliron_vm::assembler::{About, Assembly, Image, Options, Refusal};
use smalliron_vm::source::SourceFile;
use smalliron_vm::{Loader, Parcel, Program, Reach, Toolchain, machine_named};
use tempfile::TempDir;

use crate::loader;

#[test]
fn the_machine_is_told_from_what_is_included() {
    // The macro is named after another machine's instruction, and there are many unused ones.
    let spare: String = (0..20).map(|n| format!(".macro spare{n}\n.endmacro\n")).collect();
    let with_macro = |name, body| format!("{spare}.macro {name} value\n{body}\n.endmacro\n");
    let uses = |name| format!("{name} N\n").repeat(20);
    for (machine, library, rest) in [
        ("ironarc", with_macro("load", "mov value eax"), uses("load")),
        ("iridium", with_macro("LDA", "load $0 #value"), uses("LDA")),
        ("b32", with_macro("mov", " LDA #value"), uses("mov") + ".end 0"),
        ("toy", "_START:\n.macro push\nLDA N\n.endmacro".into(), "push\n".repeat(20)),
    ] {
        let main = format!(".const N = 1\n.include \"library\"\n{rest}");
        let files = [("main", &*main), ("library", &*library)];
        let program = loader(&files).source("main", &main).unwrap();
        assert_eq!(program.machine().about().name, machine);
    }
}

/// `inside/main.iasm`, which includes `path`, and a `value.iasm` both beside it and outside.
fn folder(path: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("inside")).unwrap();
    for (name, text) in [
        ("inside/main.iasm", &*format!(".include \"{path}\"\nend")),
        ("inside/value.iasm", "mov 1 eax"),
        ("value.iasm", "mov 2 eax"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn first_statement(program: &Program) -> String {
    program.debug_info().statements().next().unwrap().place().text().into()
}

#[test]
fn an_include_stays_within_the_reach() {
    let confined = |path| {
        let folder = folder(path);
        let reach = Reach::of_folder(Some(&folder.path().join("inside"))).unwrap();
        Loader::new().reach(reach).file("main.iasm")
    };
    assert_eq!(first_statement(&confined("value.iasm").unwrap()), "mov 1 eax");
    assert!(confined("../value.iasm").unwrap_err().to_string().contains("MissingFile"));

    let free = Program::from_file(folder("../value.iasm").path().join("inside/main.iasm"));
    assert_eq!(first_statement(&free.unwrap()), "mov 2 eax");
}

#[test]
fn an_unsaved_text_is_included_in_place_of_the_file() {
    let folder = folder("value.iasm");
    let path = |name| folder.path().join("inside").join(name);
    let unsaved = SourceFile::new(path("value.iasm").to_str().unwrap(), "mov 3 eax");
    let program = Loader::new().unsaved(vec![Arc::new(unsaved)]).file(path("main.iasm"));
    assert_eq!(first_statement(&program.unwrap()), "mov 3 eax");
}

#[test]
fn parcels_and_recordings_carry_the_included_files() {
    let program = Program::from_file(folder("value.iasm").path().join("inside/main.iasm")).unwrap();
    assert_eq!(first_statement(&Parcel::of(&program).open().unwrap()), "mov 1 eax");
    let recording = Session::new(program).unwrap().to_recording().to_bytes();
    assert_eq!(first_statement(Recording::from_bytes(&recording).unwrap().program()), "mov 1 eax");
}

#[test]
fn a_file_that_only_seems_to_be_included_is_not_carried() {
    let main = ".const N = 1\ntext: .asciiz '\n.include \"other\"\n'\nload $0 #N";
    let program = loader(&[("main", main), ("other", "hlt")]).source("main", main).unwrap();
    assert!(program.included().is_empty());
}

/// Iridium's assembler, from a machine that states nothing of its syntax.
struct Newcomer;

impl Toolchain for Newcomer {
    fn about(&self) -> &'static About {
        machine_named("iridium").unwrap().about()
    }

    fn recognises(&self, _: &[u8], _: &Options) -> bool {
        false
    }

    fn build(
        &self,
        source: &Arc<SourceFile>,
        options: &Options,
    ) -> Result<(Assembly, Box<dyn Image>), Refusal> {
        machine_named("iridium").unwrap().build(source, options)
    }

    fn open(&self, file: &[u8], options: &Options) -> Result<Box<dyn Image>, Refusal> {
        machine_named("iridium").unwrap().open(file, options)
    }
}

#[test]
fn a_new_machine_has_the_preprocessor_without_asking() {
    let binary =
        |text| Loader::new().machine(&Newcomer).source("a", text).unwrap().binary().to_vec();
    let source = ".const N = 6 * 7 ; why\n.macro set to\nload to #N\n.endmacro\nset $1";
    assert_eq!(binary(source), binary("load $1 #42"));
}
