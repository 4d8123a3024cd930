//! The manual's tables come from the code. `UPDATE_MANUAL=1 cargo test` rewrites them.

use std::{env, fs};

use smalliron_vm::{b32, iridium, ironarc, palladium, toy};

use crate::sandbox::in_repository;

/// Checks the table between `<!-- generated: NAME -->` and the next `<!-- end -->`.
pub fn check<const N: usize>(
    page: &str,
    name: &str,
    heads: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) {
    let line = |cells: [String; N]| {
        format!("| {} |\n", cells.map(|it| it.replace('|', "\\|")).join(" | "))
    };
    let top = [heads.map(String::from), heads.map(|_| "---".into())];
    let table: String = top.into_iter().chain(rows).map(line).collect();

    let path = in_repository("docs").join(page);
    let text = fs::read_to_string(&path).unwrap();
    let marker = format!("<!-- generated: {name} -->\n");
    let start = text.find(&marker).expect("the page has the marker") + marker.len();
    let end = start + text[start..].find("<!-- end -->").unwrap();
    if env::var_os("UPDATE_MANUAL").is_some() {
        fs::write(path, [&text[..start], &table, &text[end..]].concat()).unwrap();
    } else {
        assert_eq!(text[start..end], table, "{page} is out of date: run with UPDATE_MANUAL=1");
    }
}

#[test]
fn ironarc() {
    let instructions = ironarc::isa::FORMS.iter().map(|form| {
        [format!("`{:04X}`", form.opcode), format!("`{}`", form.usage()), form.summary.into()]
    });
    check("ironarc.md", "instructions", ["Opcode", "Usage", "Effect"], instructions);
    let errors = (ironarc::ErrorCode::TABLE.iter())
        .map(|&(code, name, meaning)| [code.0.to_string(), format!("`{name}`"), meaning.into()]);
    check("ironarc.md", "errors", ["Code", "Name", "Meaning"], errors);
}

#[test]
fn iridium() {
    use iridium::isa::{EXTENSIONS, FORMS};
    for (page, forms) in [("iridium.md", FORMS), ("iridium-extensions.md", EXTENSIONS)] {
        let rows = forms.iter().map(|form| {
            [form.opcode.to_string(), format!("`{}`", form.usage()), form.summary.into()]
        });
        check(page, "instructions", ["Opcode", "Usage", "Effect"], rows);
    }
    let services = (palladium::SERVICES.iter())
        .map(|it| [format!("`{}({})`", it.name, it.arguments.join(", ")), it.summary.into()]);
    check("iridium-extensions.md", "services", ["Service", "Result"], services);
}

#[test]
fn b32() {
    let instructions = b32::isa::FORMS.iter().map(|form| {
        let (opcode, usage) = (format!("`{:02X}`", form.opcode), format!("`{}`", form.usage()));
        [opcode, usage, form.length().to_string(), form.summary.into()]
    });
    check("b32.md", "instructions", ["Opcode", "Usage", "Bytes", "Effect"], instructions);
}

#[test]
fn toy() {
    let instructions = toy::isa::FORMS.iter().map(|form| {
        [format!("`{:02X}`", form.opcode), format!("`{}`", form.usage()), form.summary.into()]
    });
    check("toy.md", "instructions", ["Opcode", "Usage", "Effect"], instructions);
}
