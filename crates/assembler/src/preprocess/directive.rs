//! The preprocessor's own keywords.

use smalliron_source::characters::is_in_word;
use smalliron_source::{Span, closest};

use super::scan::{Kind, Line, Lines, Token};
use super::syntax::Syntax;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Directive {
    Include,
    Const,
    Macro,
    EndMacro,
}

/// A directive, as an editor explains it.
#[derive(Clone, Copy, Debug)]
pub struct DirectiveHelp {
    /// With its dot.
    pub name: &'static str,
    /// How it is written.
    pub usage: &'static str,
    /// What it does, in a line.
    pub help: &'static str,
}

/// The directives that the preprocessor adds to an assembly with that syntax.
pub fn directives(syntax: &Syntax) -> Vec<DirectiveHelp> {
    Directive::all(syntax).iter().map(|directive| directive.help()).collect()
}

/// What other assemblers call them.
const HABITS: [(Directive, &[&str]); 3] = [
    (Directive::Include, &[".import", ".inc", ".use"]),
    (Directive::Const, &[".equ", ".eqv", ".equiv", ".set", ".define", ".def"]),
    (Directive::EndMacro, &[".end_macro", ".endmac", ".mend"]),
];

/// Advice on a word that an assembler does not know, if it may be meant for the preprocessor.
pub fn directive_advice(word: &str, syntax: &Syntax) -> Option<String> {
    if Directive::named(word, syntax).is_some() {
        return Some(format!("`{word}` must begin a line of a source file"));
    }
    let all = directives(syntax);
    let habit = HABITS.iter().find(|it| it.1.iter().any(|name| name.eq_ignore_ascii_case(word)));
    let meant = match habit {
        Some((directive, _)) => directive.help().name,
        None => closest(word, all.iter().map(|it| it.name)).filter(|_| word.starts_with('.'))?,
    };
    Some(format!("did you mean `{}`?", all.iter().find(|it| it.name == meant)?.usage))
}

impl Directive {
    fn all(syntax: &Syntax) -> &'static [Directive] {
        let all = &[Directive::Include, Directive::Const, Directive::Macro, Directive::EndMacro];
        if syntax.has_own_macros { &all[..2] } else { all }
    }

    pub fn help(self) -> DirectiveHelp {
        let (name, usage, help) = match self {
            Directive::Include => (
                ".include",
                ".include \"FILE\"",
                "Assembles another file here. Its path starts from this file's folder.",
            ),
            Directive::Const => (
                ".const",
                ".const NAME = EXPRESSION",
                "Names a whole number. The name may then stand wherever a number does.",
            ),
            Directive::Macro => (
                ".macro",
                ".macro NAME PARAMETER...",
                "Names the lines up to `.endmacro`. Their labels are new in each use.",
            ),
            Directive::EndMacro => (".endmacro", ".endmacro", "Ends the body of a macro."),
        };
        DirectiveHelp { name, usage, help }
    }

    fn named(word: &str, syntax: &Syntax) -> Option<Directive> {
        let word = if word.eq_ignore_ascii_case(".endm") { ".endmacro" } else { word };
        Directive::all(syntax).iter().copied().find(|directive| match directive.help().name {
            name if syntax.keywords_have_case => name == word,
            name => name.eq_ignore_ascii_case(word),
        })
    }

    /// The directive that follows a line's labels, its token, and its operands.
    pub fn of<'l, 'a>(
        line: &'l Line<'a>,
        syntax: &Syntax,
    ) -> Option<(Directive, Token<'a>, &'l [Token<'a>])> {
        let (keyword, operands) =
            line.statement().split_first().filter(|it| it.0.kind == Kind::Directive)?;
        Some((Directive::named(keyword.text, syntax)?, *keyword, operands))
    }
}

/// Whether a text has any of the keywords, if only in a comment. It looks at nothing but the dots.
pub(super) fn may_be_in(text: &str, syntax: &Syntax) -> bool {
    text.match_indices('.').any(|(dot, _)| {
        let length = text[dot + 1..].find(|it| !is_in_word(it)).unwrap_or(text.len() - dot - 1);
        Directive::named(&text[dot..dot + 1 + length], syntax).is_some()
    })
}

/// The path of an `.include`, without its quotes, and where the line goes on after them. It is no
/// string of the machine's: some have none, and a backslash in it is no escape.
pub(super) fn path(text: &str, line: &Line, operands: &[Token]) -> Option<(Span, usize)> {
    let start = operands.first()?.span.start;
    let rest = &text[start..line.span.end];
    let quote = rest.chars().next().filter(|it| matches!(it, '"' | '\''))?;
    let end = start + 1 + rest[1..].lines().next()?.find(quote)?;
    (end > start + 1).then_some((Span::new(start + 1, end), end + 1))
}

/// The first token in a part of a text.
pub(super) fn first_token(text: &str, part: Span, syntax: &Syntax) -> Option<Span> {
    let span = Lines::new(&text[part.range()], syntax).next()?.tokens.first()?.span;
    Some(Span::new(part.start + span.start, part.start + span.end))
}
