//! Cuts one file into tokens. It cannot fail: what is no token becomes [`Kind::Bad`].

use smalliron_source::Span;
use smalliron_source::characters::{is_blank, is_foreign_line_break, is_invisible};

use super::{Flaw, Kind, Site, Token, literal};

/// Those with a `#` are two tokens here, and so serve only to colour a source.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "break", "byte", "case", "continue", "default", "do", "double", "else", "float", "for",
    "global", "if", "int", "long", "return", "sbyte", "short", "sizeof", "struct", "switch",
    "uint", "ulong", "ushort", "void", "while", "@funcptr",
    "#include", "#define", "#undef", "#undefine", "#ifdef", "#ifndef", "#else", "#endif",
];

/// Longest first, so that the first match is the right one.
const SIGNS: &[&str] = &[
    "<<=", ">>=", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=",
    "*=", "/=", "%=", "&=", "^=", "|=", "(", ")", "[", "]", "{", "}", ";", ",", ".", "?", ":", "+",
    "-", "*", "/", "%", "&", "|", "^", "~", "!", "<", ">", "=", "#",
];

pub fn lex(text: &str, file: u32) -> Vec<Token> {
    let mut tokens = Vec::new();
    let (mut offset, mut line, mut starts_line) = (0, 1, true);
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        let (length, kind) = match first {
            '\n' => (1, None),
            _ if is_blank(first) || is_invisible(first) => (first.len_utf8(), None),
            _ if rest.starts_with("//") => {
                let is_end = |next| next == '\n' || is_foreign_line_break(next);
                (rest.find(is_end).unwrap_or(rest.len()), None)
            }
            _ if rest.starts_with("/*") => match rest[2..].find("*/") {
                Some(inner) => (inner + 4, None),
                None => (2, Some(Kind::Bad(Flaw::UnclosedComment))),
            },
            _ => {
                let wants_path = !starts_line && ends_with_include(&tokens);
                let found = wants_path.then(|| path(rest)).flatten();
                let (length, kind) = found.unwrap_or_else(|| token(rest, first));
                (length, Some(kind))
            }
        };
        if let Some(kind) = kind {
            let is_last = kind == Kind::Bad(Flaw::UnclosedComment);
            let site = Site { file, line, span: Span::new(offset, offset + length) };
            tokens.push(Token { kind, starts_line, site, expansion: None });
            starts_line = false;
            if is_last {
                break;
            }
        }
        starts_line |= first == '\n';
        line += rest[..length].bytes().filter(|&byte| byte == b'\n').count() as u32;
        offset += length;
    }
    tokens
}

/// The length and the kind of the token that `text` starts with.
fn token(text: &str, first: char) -> (usize, Kind) {
    let second = text[first.len_utf8()..].chars().next();
    match first {
        '"' | '\'' => literal::quoted(text, first),
        '0'..='9' => literal::number(text),
        '.' if second.is_some_and(|it| it.is_ascii_digit()) => literal::number(text),
        'a'..='z' | 'A'..='Z' | '_' | '@' => {
            let length = 1 + text[1..].bytes().take_while(|&it| is_word_byte(it)).count();
            match KEYWORDS.iter().find(|&&keyword| keyword == &text[..length]) {
                Some(keyword) => (length, Kind::Fixed(keyword)),
                None if first == '@' => (1, Kind::Bad(Flaw::Character)),
                None => (length, Kind::Name(text[..length].into())),
            }
        }
        _ => match SIGNS.iter().find(|&&sign| text.starts_with(sign)) {
            Some(sign) => (sign.len(), Kind::Fixed(sign)),
            None => (first.len_utf8(), Kind::Bad(Flaw::Character)),
        },
    }
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn ends_with_include(tokens: &[Token]) -> bool {
    matches!(tokens, [.., Token { kind: Kind::Fixed("#"), starts_line: true, .. }, word]
        if matches!(&word.kind, Kind::Name(name) if name.eq_ignore_ascii_case("include")))
}

/// A path has no escapes and no comments in it.
fn path(text: &str) -> Option<(usize, Kind)> {
    let closer = match text.as_bytes()[0] {
        b'<' => '>',
        b'"' => '"',
        _ => return None,
    };
    let length =
        text[1..].find([closer, '\n']).filter(|&end| text[1 + end..].starts_with(closer))?;
    Some((length + 2, Kind::Path(text[1..=length].into())))
}
