//! Refusing the parts of Python that Palladium lacks, where telling them takes more than syntax.

use smalliron_source::{Diagnostic, Diagnostics, Location, Span};

use super::calls::as_name;
use super::function::Generator;
use super::modules::Module;
use crate::syntax::{Block, Expr, ExprKind, Function, Name, StatementKind};
use crate::text::Spec;

const NAMES: &str = "aiter anext ascii breakpoint bytearray bytes classmethod compile complex delattr \
    dir eval exec frozenset globals hash help id locals memoryview open property quit set slice \
    staticmethod vars Ellipsis NotImplemented __import__ __file__ __doc__ \
    BaseExceptionGroup BlockingIOError BrokenPipeError BufferError BytesWarning ChildProcessError \
    ConnectionAbortedError ConnectionError ConnectionRefusedError ConnectionResetError \
    DeprecationWarning EncodingWarning EnvironmentError ExceptionGroup FileExistsError \
    FileNotFoundError FloatingPointError FutureWarning GeneratorExit IOError ImportWarning \
    IndentationError InterruptedError IsADirectoryError KeyboardInterrupt ModuleNotFoundError \
    NotADirectoryError OSError PendingDeprecationWarning PermissionError ProcessLookupError \
    ReferenceError ResourceWarning RuntimeWarning StopAsyncIteration SyntaxError SyntaxWarning \
    SystemError TabError TimeoutError UnicodeDecodeError UnicodeEncodeError UnicodeError \
    UnicodeTranslateError UnicodeWarning UserWarning Warning";

const METHODS: &str = "as_integer_ratio bit_count bit_length casefold conjugate encode expandtabs \
    format_map from_bytes fromhex fromkeys isascii isdecimal isidentifier isnumeric isprintable \
    istitle maketrans removeprefix removesuffix rindex rpartition rsplit swapcase to_bytes translate";

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|it| it == name)
}

pub fn defines_main(body: &Block) -> bool {
    body.iter().any(|it| matches!(&it.kind, StatementKind::Def(def) if &*def.name.text == "main"))
}

pub fn check_has_main(Module { body, file, .. }: &Module) -> Result<(), Diagnostics> {
    use StatementKind::*;
    let is_idle = |kind: &StatementKind| match kind {
        Evaluate(value) => matches!(*value.kind, ExprKind::String(_)),
        _ => matches!(kind, Def(_) | Class { .. } | Import(_) | From(..) | Pass),
    };
    if defines_main(body) || !body.iter().all(|it| is_idle(&it.kind)) {
        return Ok(());
    }
    let (at, message) =
        (Location::new(file, Span::default()), "no main function: this program would do nothing");
    let help = "define `main()`, or write statements outside any function";
    Err(Diagnostic::error(at, message).with_help(help).into())
}

impl Generator<'_, '_, '_> {
    pub fn check_name_is_supported(&mut self, name: &str, span: Span) {
        if !self.scopes().bindings.contains_key(name)
            && is_listed(NAMES, name)
            && !self.linker.numbering.has_global(&self.source().name, name)
        {
            let help = matches!(name, "set" | "frozenset").then_some("use the keys of a dict");
            self.refuse(span, format!("the built-in `{name}` is not supported in Palladium"), help);
        }
    }

    pub fn check_attribute_is_supported(&mut self, owner: &Expr, name: &Name) {
        let (program, text) = (self.linker.program, &*name.text);
        let mut files = program.modules.iter().filter(|it| !it.is_built_in).map(|it| &it.scopes);
        let was_typed_earlier = self.linker.is_typed && self.linker.numbering.is_attribute(text);
        if is_listed(METHODS, text)
            && !was_typed_earlier
            && !files
                .any(|it| it.bindings.contains_key(text) || it.assigned_attributes.contains(text))
        {
            self.refuse(
                name.span,
                format!("the method `{text}` is not supported in Palladium"),
                None,
            );
        }
        if let Some(module) = self.module_meant_by(owner)
            && !self.scopes().assigned_attributes.contains(text)
        {
            self.check_module_has(module, name);
        }
    }

    /// The module that a name stands for, if `import` alone binds it.
    fn module_meant_by(&self, owner: &Expr) -> Option<usize> {
        let name = as_name(owner).filter(|it| self.scopes().bindings.get(*it) == Some(&1))?;
        self.linker.program.find(self.scopes().aliases.get(name)?)
    }

    /// `print` and `input` would take no notice of a new `sys.stdout` or `sys.stdin`.
    pub fn check_can_be_assigned(&mut self, owner: &Expr, name: &Name) {
        let is_sys = self
            .module_meant_by(owner)
            .is_some_and(|it| Some(it) == self.linker.program.find("sys"));
        if is_sys && name.text.starts_with("std") {
            let message = format!("changing `sys.{}` is not supported in Palladium", name.text);
            self.refuse(name.span, message, None);
        }
    }

    pub fn check_module_has(&mut self, module: usize, name: &Name) {
        let (module, text) = (&self.linker.program.modules[module], &*name.text);
        let is_there =
            module.scopes.globals.contains(text) && !text.starts_with('_') || text == "__name__";
        if module.is_built_in && !is_there {
            self.refuse(
                name.span,
                format!("`{}.{text}` is not supported in Palladium", module.name),
                None,
            );
        }
    }

    pub fn check_base(&mut self, base: &Expr) {
        let Some(name) = as_name(base).filter(|name| self.means_built_in(name)) else { return };
        let is_exception = name.starts_with(|it: char| it.is_ascii_uppercase());
        if name != "object" && !is_exception {
            let help = "keep one in an attribute instead";
            self.refuse(
                base.span,
                format!("`{name}` as a base class is not supported in Palladium"),
                Some(help),
            );
        }
    }

    /// The prelude's parameters that begin with `_` cannot be named.
    pub fn check_keywords(&mut self, built_in: &str, keywords: &[(Name, Expr)]) {
        let function = match &self.linker.prelude[built_in].kind {
            StatementKind::Def(function) => Some(function),
            StatementKind::Class { body, .. } => body.iter().find_map(|it| match &it.kind {
                StatementKind::Def(function) if &*function.name.text == "__new__" => Some(function),
                _ => None,
            }),
            _ => None,
        };
        let takes = |function: &Function, keyword: &str| {
            let mut names = function
                .positional
                .iter()
                .map(|it| &it.0)
                .chain(function.keyword_only.iter().map(|it| &it.0));
            function.keywords.is_some()
                || !keyword.starts_with('_') && names.any(|it| &*it.text == keyword)
        };
        for (name, _) in
            keywords.iter().filter(|(name, _)| !function.is_some_and(|it| takes(it, &name.text)))
        {
            let message = format!(
                "the keyword argument `{}` of `{built_in}` is not supported in Palladium",
                name.text
            );
            self.refuse(name.span, message, None);
        }
    }

    pub fn check_spec(&mut self, spec: &str, span: Span) {
        if Spec::parse(spec).is_err() {
            let help = "a spec is `[[fill]align][sign][#][0][width][,][.precision][type]`";
            self.refuse(
                span,
                format!("the format spec `{spec}` is not supported in Palladium"),
                Some(help),
            );
        }
    }
}
