//! The code that runs first. It fills the cells with whatever the rest has turned out to need.

use smalliron_iridium::values::{Tag, Value};
use smalliron_source::Diagnostics;

use super::function::Generator;
use super::imports::{BODY, OWN_MODULE};
use super::instruction::Operand::{Byte, Text};
use super::instruction::{Cell, Chunk, Label, Line, Register, emit};
use super::left_out::defines_main;
use super::linker::Linker;
use super::modules::{MAIN, PRELUDE};
use crate::contract::{FunctionInfo, HOOKS};
use crate::syntax::StatementKind;

/// The first chunk is in no function, and ends by running into whatever comes after it.
pub fn whole_program(linker: &mut Linker) -> Result<Vec<Chunk>, Diagnostics> {
    link(linker, |start| {
        start.run_module(MAIN);
        if defines_main(&start.linker.program.modules[MAIN].body) {
            let (main, done) = (start.temporaries(3), start.label("entered"));
            let (entered, cell) =
                (start.linker.global(MAIN, "<entered>"), start.linker.global(MAIN, "main"));
            start.load_cell(entered, main);
            emit!(start, "vjtrue", main, done);
            emit!(start, "vget", main, cell, start.linker.text("main"));
            emit!(start, "vcall", main, Byte(0), Byte(0));
            start.place(done);
        }
        emit!(start, "hlt");
    })
}

/// The same for what is typed into a shell, which shows an uncaught exception and goes on.
pub fn typed_statement(linker: &mut Linker) -> Result<Vec<Chunk>, Diagnostics> {
    link(linker, |start| {
        let (exception, raised, done) =
            (start.temporary(), start.label("raised"), start.label("done"));
        emit!(start, "vtry", exception, raised);
        start.run_module(MAIN);
        emit!(start, "vendtry");
        emit!(start, "ljmp", done);
        start.place(raised);
        start.call_built_in("_show_exception", &[exception], exception);
        start.place(done);
    })
}

fn link(linker: &mut Linker, run: impl FnOnce(&mut Generator)) -> Result<Vec<Chunk>, Diagnostics> {
    let mut chunks = Vec::new();
    let (mut setup, mut bodies) = (Vec::new(), Vec::new());
    for (index, module) in linker.program.modules.iter().enumerate().skip(MAIN) {
        if linker.numbering.is_due(format!("module {}", module.name)) {
            add_to(&mut setup, linker, |it| it.make_module(index));
        } else if index != MAIN {
            continue;
        }
        let label = linker.label(&module.name.replace('.', "_"));
        chunks.push(
            Generator::new(linker, index).routine("<module>", label, |it| it.block(&module.body)),
        );
        add_to(&mut bodies, linker, |it| it.make_body(index, label));
    }
    let mut hooks = Vec::new();
    if linker.numbering.is_due("hooks".into()) {
        add_to(&mut hooks, linker, |it| HOOKS.into_iter().for_each(|(_, name)| it.give_hook(name)));
    }
    let mut last = Vec::new();
    add_to(&mut last, linker, run);

    // Each of these can make more work for the others.
    let (mut prelude, mut methods, mut globals) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        if let Some(wanted) = linker.wanted.pop_front() {
            chunks.push(Generator::new(linker, wanted.module).function(wanted));
        } else if let Some((module, name, cell)) = linker.new_globals.pop_front() {
            match module {
                PRELUDE => add_to(&mut prelude, linker, |it| it.define_built_in(&name, cell)),
                _ => add_to(&mut globals, linker, |it| it.prepare_global(module, &name, cell)),
            }
        } else {
            add_to(&mut methods, linker, |it| it.define_methods());
            if linker.wanted.is_empty() && linker.new_globals.is_empty() {
                break;
            }
        }
    }
    let mut lines = Vec::new();
    let texts = std::mem::take(&mut linker.new_texts);
    add_to(&mut lines, linker, |it| {
        texts.into_iter().for_each(|(text, cell)| emit!(it, "vtext", Text(text), cell))
    });
    lines.extend([setup, prelude, methods, hooks, globals, bodies, last].into_iter().flatten());
    chunks.insert(
        0,
        Chunk {
            module: PRELUDE,
            lines,
            info: FunctionInfo { name: "<start>".into(), ..Default::default() },
        },
    );
    if linker.diagnostics.has_errors() {
        Err(std::mem::take(&mut linker.diagnostics))
    } else {
        Ok(chunks)
    }
}

fn add_to<'a>(
    lines: &mut Vec<Line>,
    linker: &mut Linker<'a, '_>,
    generate: impl FnOnce(&mut Generator<'a, '_, '_>),
) {
    let mut generator = Generator::new(linker, PRELUDE);
    generate(&mut generator);
    lines.append(&mut generator.lines);
}

impl Generator<'_, '_, '_> {
    fn set_global(&mut self, module: usize, name: &str, value: Register) {
        emit!(self, "vset", value, self.linker.global(module, name));
    }

    fn make_module(&mut self, module: usize) {
        let value = self.temporary();
        self.load_text(&self.linker.program.modules[module].name, value);
        self.set_global(module, "__name__", value);
        self.service("module", value, 1);
        self.set_global(module, OWN_MODULE, value);
    }

    fn make_body(&mut self, module: usize, label: Label) {
        let value = self.temporary();
        self.sequence(&[], Tag::Tuple, value);
        emit!(self, "vfunction", value, Byte(0), label);
        self.set_global(module, BODY, value);
    }

    fn give_hook(&mut self, name: &str) {
        self.scoped(|it| {
            let first = it.temporaries(2);
            it.load_text(name, first);
            it.load_built_in(name, first.plus(1));
            it.service("hook", first, 2);
        });
    }

    fn prepare_global(&mut self, module: usize, name: &str, cell: Cell) {
        let first = self.temporaries(3);
        if name == "<entered>" {
            self.atom(first, Value::FALSE);
            emit!(self, "vset", first, cell);
        }
        if name.starts_with('<') {
            return;
        }
        // Until the module binds the name, it means the built-in.
        if self.linker.sees_built_in(module, name) {
            self.load_built_in(name, first);
            emit!(self, "vset", first, cell);
        }
        self.load_module(module, first);
        self.load_text(name, first.plus(1));
        emit!(self, "vint", first.plus(2), cell);
        self.service("export", first, 3);
    }

    /// In the prelude, a `class` stands for the runtime's own, less any `_` before its name.
    fn define_built_in(&mut self, name: &str, cell: Cell) {
        let statement = self.linker.prelude[name];
        if !matches!(statement.kind, StatementKind::Class { .. }) {
            return self.statement(statement);
        }
        let class = self.temporary();
        self.load_text(name.trim_start_matches('_'), class);
        self.service("builtin", class, 1);
        emit!(self, "vset", class, cell);
    }

    /// A method is left out unless some attribute has its name.
    fn define_methods(&mut self) {
        let first = self.temporaries(3);
        for statement in &self.source().body {
            let StatementKind::Class { name: class, body, .. } = &statement.kind else { continue };
            for (statement, function) in body.iter().filter_map(|it| {
                if let StatementKind::Def(def) = &it.kind { Some((it, def)) } else { None }
            }) {
                let (numbering, name) = (&mut *self.linker.numbering, &*function.name.text);
                let is_wanted = match name {
                    "__new__" => {
                        numbering.wants_all_makers || numbering.has_global("builtins", &class.text)
                    }
                    _ => numbering.wants_all_methods || numbering.is_attribute(name),
                };
                if is_wanted && numbering.is_due(format!("{}.{name}", class.text)) {
                    self.load_built_in(&class.text, first);
                    self.load_text(name, first.plus(1));
                    self.closure(function, statement.span, first.plus(2));
                    self.service("define", first, 3);
                }
            }
        }
    }
}
