//! Obeys directives and expands macros.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smalliron_assembler::{Includes, MISSING_FILE};
use smalliron_source::{Diagnostic, Diagnostics, SourceFile, Span, characters, closest, quoted};

use super::lexer::lex;
use super::{Flaw, Kind, Origins, Site, Token, Tokens};
use crate::limits::{MOST_EXPANDED_TOKENS, MOST_INCLUDE_DEPTH, MOST_MACRO_DEPTH};

pub const HARDWARE: &str = include_str!("../../library/hardware.cix");
pub const RUNTIME: &str = include_str!("../../library/runtime.cix");
pub const STD: &str = include_str!("../../library/std.cix");
const DIRECTIVES: [&str; 8] =
    ["define", "undef", "undefine", "ifdef", "ifndef", "else", "endif", "include"];

/// The tokens of the whole program.
pub fn read(main: &Arc<SourceFile>, includes: &mut dyn Includes) -> Result<Tokens, Diagnostics> {
    let mut preprocessor = Preprocessor {
        includes,
        origins: Origins::default(),
        diagnostics: Diagnostics::default(),
        macros: FxHashMap::default(),
        seen: FxHashSet::default(),
        has_std: false,
        built_in: Vec::new(),
        program: Vec::new(),
        expanded: 0,
    };
    preprocessor.file(main, None, 0);
    preprocessor.built_in("<hardware.cix>", HARDWARE, None);
    preprocessor.built_in("<runtime.cix>", RUNTIME, None);
    let Preprocessor { origins, diagnostics, built_in: mut list, program, .. } = preprocessor;
    if diagnostics.has_errors() {
        return Err(diagnostics);
    }
    let built_in = list.len();
    let start = Site { file: 0, line: 1, span: Span::default() };
    let site = program.last().map_or(start, |last| origins.written(last));
    list.extend(program);
    list.push(Token { kind: Kind::End, starts_line: true, site, expansion: None });
    Ok(Tokens { list, built_in, origins })
}

/// Whether including `<std.cix>` would define `name`.
pub fn library_defines(name: &str) -> bool {
    let heads = STD.lines().filter(|line| line.starts_with(|it: char| it.is_ascii_lowercase()));
    let mut names = heads.filter_map(|line| line.split_once('(')?.0.rsplit(' ').next());
    name == "NULL" || names.any(|defined| defined == name)
}

struct Preprocessor<'a> {
    includes: &'a mut dyn Includes,
    origins: Origins,
    diagnostics: Diagnostics,
    macros: FxHashMap<Arc<str>, Macro>,
    seen: FxHashSet<*const SourceFile>,
    has_std: bool,
    built_in: Vec<Token>,
    program: Vec<Token>,
    expanded: usize,
}

struct Macro {
    name: Site,
    body: Rc<[Token]>,
    is_expanding: bool,
}

/// An `#ifdef` or `#ifndef` whose `#endif` is still to come.
struct Conditional {
    opening: Token,
    is_taken: bool,
    /// Whether the lines around it are skipped, so that neither branch is taken.
    is_buried: bool,
    has_else: bool,
}

impl Preprocessor<'_> {
    fn file(&mut self, file: &Arc<SourceFile>, included_at: Option<Site>, depth: usize) {
        if !self.seen.insert(Arc::as_ptr(file)) {
            return;
        }
        let tokens = lex(file.text(), self.origins.add_file(Arc::clone(file), included_at));
        let mut open: Vec<Conditional> = Vec::new();
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            let is_active = open.last().is_none_or(|it| it.is_taken);
            match line {
                [.., last] if last.kind == Kind::Bad(Flaw::UnclosedComment) => {
                    return self.emit(last.clone(), 0);
                }
                [Token { kind: Kind::Fixed("#"), .. }, rest @ ..] => {
                    let word = rest.first().unwrap_or(&line[0]);
                    let name = self.origins.locate(word.site).text().to_ascii_lowercase();
                    let operands = rest.get(1..).unwrap_or_default();
                    if !self.conditional(&name, word, operands, &mut open) && is_active {
                        self.directive(&name, word, operands, file, depth);
                    }
                }
                _ if is_active => line.iter().for_each(|token| self.emit(token.clone(), 0)),
                _ => {}
            }
        }
        for conditional in open {
            self.error(&conditional.opening, "Unbalanced", "this has no `#endif` in its file");
        }
    }

    /// Obeys one of the four directives that count in skipped lines too, or says that it is none.
    fn conditional(
        &mut self,
        name: &str,
        word: &Token,
        operands: &[Token],
        open: &mut Vec<Conditional>,
    ) -> bool {
        match (name, open.last_mut()) {
            ("ifdef" | "ifndef", outer) => {
                let is_buried = outer.is_some_and(|it| !it.is_taken);
                let is_taken = !is_buried
                    && self.only_name(word, operands).is_some_and(|tested| {
                        self.macros.contains_key(&tested) == (name == "ifdef")
                    });
                let opening = word.clone();
                open.push(Conditional { opening, is_taken, is_buried, has_else: false });
                return true;
            }
            ("else", Some(inner)) if inner.has_else => {
                self.error(word, "Unbalanced", "this is a second `#else`");
            }
            ("else", Some(inner)) => {
                inner.is_taken = !inner.is_taken && !inner.is_buried;
                inner.has_else = true;
            }
            ("endif", Some(_)) => drop(open.pop()),
            ("else" | "endif", None) => {
                self.error(word, "Unbalanced", "there is no `#ifdef` or `#ifndef` before this");
            }
            _ => return false,
        }
        self.expect_nothing(operands);
        true
    }

    fn directive(
        &mut self,
        name: &str,
        word: &Token,
        operands: &[Token],
        file: &SourceFile,
        depth: usize,
    ) {
        match (name, operands) {
            ("define", _) => self.define(word, operands),
            ("undef" | "undefine", _) => {
                if let Some(name) = self.only_name(word, operands) {
                    self.macros.remove(&name);
                }
            }
            ("include", [token @ Token { kind: Kind::Path(path), .. }, rest @ ..]) => {
                self.expect_nothing(rest);
                self.include(token, path, file, depth);
            }
            ("include", [token @ Token { kind: Kind::Bad(Flaw::Character), .. }, ..]) => {
                self.report_flaw(token, Flaw::Character);
            }
            ("include", _) => {
                self.error(word, "BadDirective", "expected a path, in \"quotes\" or <brackets>");
            }
            _ => {
                let help = match name {
                    "if" | "elif" => Some("Cix has only `#ifdef` and `#ifndef`".into()),
                    "pragma" => Some("leave it out: a file is included only once anyway".into()),
                    _ => closest(name, DIRECTIVES).map(|it| format!("did you mean `#{it}`?")),
                };
                let message = format!("unknown directive {}", quoted(name));
                self.error_with(word, "BadDirective", message, |it| it.with_any_help(help));
            }
        }
    }

    fn define(&mut self, word: &Token, operands: &[Token]) {
        let Some(text) = self.only_name(word, &operands[..operands.len().min(1)]) else { return };
        let (name, body) = (&operands[0], &operands[1..]);
        let touches = |next: &Token| next.site.span.start == name.site.span.end;
        if body.first().is_some_and(|next| next.kind == Kind::Fixed("(") && touches(next)) {
            let help = "write a function, or put a space before a `(` that begins the value";
            let message = "a macro cannot have parameters";
            self.error_with(name, "BadDirective", message, |it| it.with_help(help));
        } else if let Some(earlier) = self.macros.get(&text) {
            let earlier = self.origins.locate(earlier.name);
            let message = format!("the macro {} is defined already", quoted(&text));
            self.error_with(name, "Redefined", message, |error| {
                error.with_secondary(earlier, "first defined here").with_help("`#undef` it first")
            });
        } else {
            self.macros
                .insert(text, Macro { name: name.site, body: body.into(), is_expanding: false });
        }
    }

    fn include(&mut self, token: &Token, path: &str, from: &SourceFile, depth: usize) {
        if path == "std.cix" {
            if !std::mem::replace(&mut self.has_std, true) {
                self.built_in("<std.cix>", STD, Some(token.site));
            }
        } else if path.ends_with(".json") {
            // A list of devices. Ours are built in.
        } else if depth == MOST_INCLUDE_DEPTH {
            let message = format!("includes are nested more than {MOST_INCLUDE_DEPTH} deep");
            self.error(token, "TooDeep", message);
        } else {
            match self.includes.read(from, path) {
                Ok(file) => self.file(&file, Some(token.site), depth + 1),
                Err(why) => {
                    let message = format!("cannot include {}: {why}", quoted(path));
                    let help = path.ends_with(".h").then(|| "Cix's library is <std.cix>".into());
                    self.error_with(token, MISSING_FILE, message, |it| it.with_any_help(help));
                }
            }
        }
    }

    /// Built-in code is set apart from the program's, whose macros must not change it. What it
    /// defines gives way to a macro that the program has already.
    fn built_in(&mut self, name: &str, text: &str, included_at: Option<Site>) {
        let file = self.origins.add_file(Arc::new(SourceFile::new(name, text)), included_at);
        for line in lex(text, file).chunk_by(|_, next| !next.starts_line) {
            match line {
                [Token { kind: Kind::Fixed("#"), .. }, define, operands @ ..] => {
                    if !matches!(&operands[0].kind, Kind::Name(it) if self.macros.contains_key(it))
                    {
                        self.define(define, operands);
                    }
                }
                _ => self.built_in.extend_from_slice(line),
            }
        }
    }

    /// Adds a token to the program, or what it expands to.
    fn emit(&mut self, token: Token, depth: usize) {
        let body = match &token.kind {
            Kind::Bad(flaw) => return self.report_flaw(&token, *flaw),
            Kind::Name(name) => self.macros.get(name).filter(|it| !it.is_expanding),
            _ => None,
        };
        let Some(body) = body.map(|it| Rc::clone(&it.body)) else {
            return self.program.push(token);
        };
        if self.expanded > MOST_EXPANDED_TOKENS {
            return;
        }
        self.expanded +=
            body.iter().map(|it| it.site.span.range().len().div_ceil(16)).sum::<usize>();
        if self.expanded > MOST_EXPANDED_TOKENS {
            let message = format!("macros expand to more than {MOST_EXPANDED_TOKENS} tokens");
            return self.error(&token, "TooLarge", message);
        }
        if depth == MOST_MACRO_DEPTH {
            let message = format!("macros are nested more than {MOST_MACRO_DEPTH} deep");
            return self.error(&token, "TooDeep", message);
        }
        let expansion = Some(self.origins.add_expansion(&token));
        self.set_expanding(&token, true);
        body.iter().for_each(|inner| self.emit(Token { expansion, ..inner.clone() }, depth + 1));
        self.set_expanding(&token, false);
    }

    fn set_expanding(&mut self, token: &Token, is_expanding: bool) {
        if let Kind::Name(name) = &token.kind
            && let Some(definition) = self.macros.get_mut(name)
        {
            definition.is_expanding = is_expanding;
        }
    }

    fn only_name(&mut self, word: &Token, operands: &[Token]) -> Option<Arc<str>> {
        let Some((Token { kind: Kind::Name(name), .. }, rest)) = operands.split_first() else {
            let message = "expected the name of a macro, which cannot be a keyword";
            self.error(operands.first().unwrap_or(word), "BadDirective", message);
            return None;
        };
        self.expect_nothing(rest);
        Some(Arc::clone(name))
    }

    fn expect_nothing(&mut self, rest: &[Token]) {
        match rest.first() {
            Some(extra @ &Token { kind: Kind::Bad(flaw), .. }) => self.report_flaw(extra, flaw),
            Some(extra) => {
                self.error(extra, "BadDirective", "the directive should end before this")
            }
            None => {}
        }
    }

    fn report_flaw(&mut self, token: &Token, flaw: Flaw) {
        match flaw {
            Flaw::UnclosedComment => self.error(token, "BadToken", "this comment is never closed"),
            Flaw::Literal(why) => self.error(token, "BadToken", why),
            Flaw::Character => {
                let unexpected = characters::unexpected(self.origins.locate(token.site));
                let Diagnostic { message, notes, help, .. } = unexpected;
                self.error_with(token, "UnexpectedCharacter", message, |error| Diagnostic {
                    notes,
                    help,
                    ..error
                });
            }
        }
    }

    fn error(&mut self, token: &Token, code: &'static str, message: impl Into<String>) {
        self.error_with(token, code, message, |error| error);
    }

    fn error_with(
        &mut self,
        token: &Token,
        code: &'static str,
        message: impl Into<String>,
        explain: impl FnOnce(Diagnostic) -> Diagnostic,
    ) {
        let origins = &self.origins;
        self.diagnostics.push_error_with(origins.locate(origins.written(token)), |at| {
            origins.trace(token, explain(Diagnostic::error(at, message).with_code(code)))
        });
    }
}
