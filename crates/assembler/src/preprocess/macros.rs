//! A macro's body, and the text that one use makes of it.

use std::collections::HashMap;

use smalliron_source::characters::is_in_word;
use smalliron_source::{Location, Span};

use super::budget::Size;
use super::directive::Directive;
use super::scan::{Kind, Line, Token, span_of};
use super::syntax::Syntax;
use super::traced::Traced;

pub(super) struct Definition {
    pub name: Location,
    pub parameters: Vec<Location>,
    body: Traced,
    /// The words of the body that each use replaces, in order.
    holes: Vec<(Span, Hole)>,
    /// Of all but the parameters.
    size: Size,
    /// The names that are new in each use.
    locals: Vec<String>,
}

#[derive(Clone, Copy)]
enum Hole {
    /// In an expression an argument gets parentheses, so that `1+2` stays 3.
    Parameter {
        index: usize,
        is_in_expression: bool,
    },
    Local,
}

/// What a local name is called in the use with that number.
fn local_name(name: &str, number: usize) -> String {
    format!("{name}__{number}")
}

/// What that name was in the body.
pub(super) fn written_name(local_name: &str) -> &str {
    local_name.rsplit_once("__").map_or(local_name, |(name, _)| name)
}

/// Cuts operands at blanks and commas, except within parentheses.
pub(super) fn arguments<'l, 'a>(operands: &'l [Token<'a>]) -> Vec<&'l [Token<'a>]> {
    let mut depth = 0_usize;
    let groups = operands.chunk_by(|token, next| {
        depth = (depth + usize::from(token.text == "(")).saturating_sub((token.text == ")").into());
        depth > 0 || token.touches(next) && token.text != "," && next.text != ","
    });
    groups.filter(|group| group[0].text != ",").collect()
}

/// Whether the token is a prefix that the machine gives a meaning, as `mem` in `mem:0x10`.
fn is_prefix(text: &str, token: &Token) -> bool {
    text[token.span.end..].strip_prefix(':').is_some_and(|rest| rest.starts_with(is_in_word))
}

impl Definition {
    /// Takes a body's `lines`, which lie in `text`.
    pub fn new(
        text: &Traced,
        (name, parameters): (&Token, &[&Token]),
        lines: &[Line],
        syntax: &Syntax,
        is_mnemonic: impl Fn(&str) -> bool,
    ) -> Definition {
        let constant = |line| Directive::of(line, syntax).filter(|it| it.0 == Directive::Const);
        let (mut meanings, mut locals) = (HashMap::new(), Vec::new());
        for (index, parameter) in parameters.iter().enumerate() {
            meanings.insert(syntax.name_key(parameter.text), Some(index));
        }
        let defined = lines.iter().flat_map(|line| {
            line.labels().chain(constant(line).and_then(|(_, _, operands)| operands.first()))
        });
        for name in defined.filter(|it| it.kind == Kind::Name && !(syntax.is_reserved)(it.text)) {
            meanings.entry(syntax.name_key(name.text)).or_insert_with(|| {
                locals.push(name.text.to_owned());
                None
            });
        }

        let start = lines.first().map_or(0, |line| line.span.start);
        let span = Span::new(start, lines.last().map_or(0, |line| line.span.end));
        let (mut holes, mut size) = (Vec::new(), Size { tokens: 0, bytes: span.range().len() });
        for line in lines {
            size.tokens += line.tokens.len() + 1;
            for (at, token) in line.tokens.iter().enumerate().filter(|it| it.1.kind == Kind::Name) {
                let Some(&meaning) = meanings.get(&syntax.name_key(token.text)) else { continue };
                let is_instruction = at == line.label_tokens && is_mnemonic(token.text);
                if is_instruction || at > line.label_tokens && is_prefix(text.text(), token) {
                    continue;
                }
                let is_in_expression = constant(line).is_some() && at > line.label_tokens + 2;
                let hole = meaning
                    .map_or(Hole::Local, |index| Hole::Parameter { index, is_in_expression });
                if meaning.is_some() {
                    (size.tokens, size.bytes) = (size.tokens - 1, size.bytes - token.text.len());
                }
                holes.push((Span::new(token.span.start - start, token.span.end - start), hole));
            }
        }
        let parameters = parameters.iter().map(|it| text.place(it.span)).collect();
        let (name, mut body) = (text.place(name.span), text.part(span));
        if lines.last().is_some() && !body.text().ends_with('\n') {
            // A label shares its line with `.endmacro`.
            body.add("\n", text, span.after());
        }
        Definition { name, parameters, body, holes, size, locals }
    }

    /// How much text a use with these arguments makes.
    pub fn size(&self, arguments: &[&[Token]]) -> Size {
        self.holes.iter().fold(self.size, |size, &(_, hole)| match hole {
            Hole::Parameter { index, .. } => size.plus(Size {
                tokens: arguments[index].len(),
                bytes: span_of(arguments[index]).map_or(0, |span| span.range().len()),
            }),
            Hole::Local => size,
        })
    }

    /// What its local names are called in the use with that number.
    pub fn local_names(&self, number: usize) -> impl Iterator<Item = String> {
        self.locals.iter().map(move |name| local_name(name, number))
    }

    /// The text of the use with that number. Its `arguments` lie in `caller`.
    pub fn instance(&self, caller: &Traced, arguments: &[&[Token]], number: usize) -> Traced {
        let (body, mut instance, mut copied) = (&self.body, Traced::default(), 0);
        for &(span, hole) in &self.holes {
            instance.copy(body, Span::new(copied, span.start));
            copied = span.end;
            let Hole::Parameter { index, is_in_expression } = hole else {
                instance.add(&local_name(&body.text()[span.range()], number), body, span);
                continue;
            };
            let argument = span_of(arguments[index]).expect("an argument has a token");
            let is_wrapped = is_in_expression && arguments[index].len() > 1;
            if is_wrapped {
                instance.add("(", body, span);
            }
            instance.add_argument(caller, argument, body.place(span));
            if is_wrapped {
                instance.add(")", body, span);
            }
        }
        instance.copy(body, Span::new(copied, body.text().len()));
        instance
    }
}
