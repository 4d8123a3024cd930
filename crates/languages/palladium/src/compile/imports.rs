//! `import`. Each module has a cell for itself, and one for its body until that begins to run.

use smalliron_assembler::MISSING_FILE;
use smalliron_iridium::values::Value;
use smalliron_source::{Diagnostic, quoted};

use super::function::Generator;
use super::instruction::Operand::Byte;
use super::instruction::{Register, emit};
use super::modules::prefixes;
use crate::syntax::Name;

pub const OWN_MODULE: &str = "<module>";
pub const BODY: &str = "<body>";

impl Generator<'_, '_, '_> {
    pub fn load_module(&mut self, module: usize, into: Register) {
        let cell = self.linker.global(module, OWN_MODULE);
        self.load_cell(cell, into);
    }

    /// Runs a module's body unless it has begun, and then makes it an attribute of its package.
    pub fn run_module(&mut self, module: usize) {
        let (cell, done, program) =
            (self.linker.global(module, BODY), self.label("imported"), self.linker.program);
        self.scoped(|it| {
            let body = it.temporaries(3);
            it.load_cell(cell, body);
            emit!(it, "vjfalse", body, done);
            it.atom(body.plus(1), Value::NONE);
            emit!(it, "vset", body.plus(1), cell);
            emit!(it, "vcall", body, Byte(0), Byte(0));
            let within = program.modules[module].name.rsplit_once('.');
            if let Some((package, name)) =
                within.and_then(|(package, name)| Some((program.find(package)?, name)))
            {
                it.load_module(module, body);
                it.load_module(package, body.plus(1));
                emit!(it, "vsetattr", body, body.plus(1), it.linker.attribute(name));
            }
        });
        self.place(done);
    }

    /// Runs each module on the way to one, and gives the first and the last.
    fn run_all(&mut self, dotted: &Name) -> Option<(usize, usize)> {
        let (program, mut ends) = (self.linker.program, None);
        for name in prefixes(&dotted.text) {
            let Some(module) = program.find(name) else {
                let why =
                    program.missing.get(name).map_or("only a folder has modules in it", |it| it);
                let help = format!("{why}; the built-in modules are `math`, `process` and `sys`");
                self.linker.report(self.module, dotted.span, |at| {
                    let message = format!("there is no module {}", quoted(name));
                    Diagnostic::error(at, message).with_code(MISSING_FILE).with_help(help)
                });
                return None;
            };
            self.run_module(module);
            ends = Some((ends.map_or(module, |(first, _)| first), module));
        }
        ends
    }

    pub fn import(&mut self, dotted: &Name, alias: Option<&Name>) {
        let Some((first, last)) = self.run_all(dotted) else { return };
        let (module, name) =
            alias.map_or((first, &self.linker.program.modules[first].name), |it| (last, &it.text));
        self.scoped(|it| {
            let value = it.temporary();
            it.load_module(module, value);
            it.store_name(name, value);
        });
    }

    pub fn import_from(&mut self, dotted: &Name, names: &[(Name, Option<Name>)]) {
        let Some((_, module)) = self.run_all(dotted) else { return };
        let (value, owner, text) = (self.temporary(), self.temporary(), self.temporary());
        for (name, alias) in names {
            self.check_module_has(module, name);
            let found = self.label("found");
            self.load_module(module, owner);
            self.load_text(&name.text, text);
            self.service_of("attribute", &[owner, text], value);
            emit!(self, "vjbound", value, found);
            match self.linker.program.find(&format!("{}.{}", dotted.text, name.text)) {
                Some(inner) => {
                    self.run_module(inner);
                    self.load_module(inner, value);
                }
                None => self.call_built_in("_cannot_import", &[owner, text], value),
            }
            self.place(found);
            self.store_name(&alias.as_ref().unwrap_or(name).text, value);
        }
    }
}
