//! What every lexer needs to know about the characters that arrive by copy and paste.
//!
//! The rule outside strings and comments: a [blank](is_blank) is a space; an
//! [invisible](is_invisible) character is skipped between tokens; whatever else the language has
//! no use for is reported with [`unexpected`].

use std::borrow::Cow;

use crate::{Diagnostic, Location};

/// Whether it can be part of a word: a letter or a digit of any script, or `_`.
pub fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Whether it separates tokens as a space does. Line breaks do not count.
#[inline]
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() && character != '\n' && !is_foreign_line_break(character)
}

/// Whether it takes no room on the screen. Inside a token it must be reported, because neither
/// joining nor splitting the halves is sure to be what was meant.
#[inline]
pub fn is_invisible(character: char) -> bool {
    matches!(character, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// Whether some editors break the line there, though no language here does. It must be reported
/// even in a comment, which would otherwise swallow what looks like the next line.
#[inline]
pub fn is_foreign_line_break(character: char) -> bool {
    matches!(character, '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Whether a terminal would hide it or act on it, rather than show it.
pub fn is_unprintable(character: char) -> bool {
    let reorders_text =
        matches!(character, '\u{61C}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    character.is_control()
        || reorders_text
        || is_invisible(character)
        || is_foreign_line_break(character)
}

/// `text` with each unprintable character swapped for one that can be seen, and tabs for spaces.
pub fn printable(text: &str) -> Cow<'_, str> {
    const CONTROL_PICTURES: u32 = 0x2400;
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let stand_in = |character| match character {
        '\t' => ' ',
        '\0'..='\x1F' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or('\u{FFFD}'),
        _ if is_unprintable(character) => '\u{FFFD}',
        _ => character,
    };
    text.chars().map(stand_in).collect()
}

/// The ASCII that a word processor or a PDF turned into this character.
pub fn plain_spelling(character: char) -> Option<Cow<'static, str>> {
    const FULLWIDTH_SHIFT: u32 = 0xFF01 - '!' as u32;
    if let '\u{FF01}'..='\u{FF5E}' = character {
        return char::from_u32(character as u32 - FULLWIDTH_SHIFT).map(|c| c.to_string().into());
    }
    known(character).map(|(_, plain)| plain.into()).filter(|plain: &Cow<_>| !plain.is_empty())
}

/// The error for the character at the start of `at`: its name, and what to type instead.
pub fn unexpected(at: Location) -> Diagnostic {
    let character = at.text().chars().next().unwrap_or('\u{FFFD}');
    let code_point = format!("U+{:04X}", character as u32);
    let message = match known(character) {
        Some((name, _)) => format!("unexpected character {code_point} {name}"),
        None if character.is_control() => format!("unexpected control character {code_point}"),
        None if is_unprintable(character) => format!("unexpected invisible character {code_point}"),
        None => format!("unexpected character `{character}` ({code_point})"),
    };
    let error = Diagnostic::error(at, message).with_code("UnexpectedCharacter");
    match plain_spelling(character) {
        Some(plain) => error
            .with_help(format!("type `{plain}` instead"))
            .with_note("text copied from a PDF, a slide or a web page often has such characters"),
        None if is_foreign_line_break(character) => error.with_help("type a line break instead"),
        None if is_unprintable(character) => {
            error.with_help("delete it; if your editor does not show it, type the line again")
        }
        None => error.with_note("it can only stand in a string or a comment"),
    }
}

/// A character's Unicode name, and its plain spelling if it has one.
fn known(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\0' => ("NULL", ""),
        '\u{1A}' => ("SUBSTITUTE (Ctrl-Z)", ""),
        '\u{1B}' => ("ESCAPE", ""),
        '\u{85}' => ("NEXT LINE", ""),
        '\u{A0}' => ("NO-BREAK SPACE", " "),
        '\u{AB}' => ("LEFT-POINTING DOUBLE ANGLE QUOTATION MARK", "\""),
        '\u{AD}' => ("SOFT HYPHEN", ""),
        '\u{B4}' => ("ACUTE ACCENT", "'"),
        '\u{BB}' => ("RIGHT-POINTING DOUBLE ANGLE QUOTATION MARK", "\""),
        '\u{D7}' => ("MULTIPLICATION SIGN", "x"),
        '\u{2C6}' => ("MODIFIER LETTER CIRCUMFLEX ACCENT", "^"),
        '\u{2DC}' => ("SMALL TILDE", "~"),
        '\u{37E}' => ("GREEK QUESTION MARK", ";"),
        '\u{200B}' => ("ZERO WIDTH SPACE", ""),
        '\u{200C}' => ("ZERO WIDTH NON-JOINER", ""),
        '\u{200D}' => ("ZERO WIDTH JOINER", ""),
        '\u{200E}' => ("LEFT-TO-RIGHT MARK", ""),
        '\u{200F}' => ("RIGHT-TO-LEFT MARK", ""),
        '\u{2010}' => ("HYPHEN", "-"),
        '\u{2011}' => ("NON-BREAKING HYPHEN", "-"),
        '\u{2012}' => ("FIGURE DASH", "-"),
        '\u{2013}' => ("EN DASH", "-"),
        '\u{2014}' => ("EM DASH", "-"),
        '\u{2015}' => ("HORIZONTAL BAR", "-"),
        '\u{2018}' => ("LEFT SINGLE QUOTATION MARK", "'"),
        '\u{2019}' => ("RIGHT SINGLE QUOTATION MARK", "'"),
        '\u{201A}' => ("SINGLE LOW-9 QUOTATION MARK", "'"),
        '\u{201C}' => ("LEFT DOUBLE QUOTATION MARK", "\""),
        '\u{201D}' => ("RIGHT DOUBLE QUOTATION MARK", "\""),
        '\u{201E}' => ("DOUBLE LOW-9 QUOTATION MARK", "\""),
        '\u{2026}' => ("HORIZONTAL ELLIPSIS", "..."),
        '\u{2028}' => ("LINE SEPARATOR", ""),
        '\u{2029}' => ("PARAGRAPH SEPARATOR", ""),
        '\u{2032}' => ("PRIME", "'"),
        '\u{2033}' => ("DOUBLE PRIME", "\""),
        '\u{2044}' => ("FRACTION SLASH", "/"),
        '\u{2060}' => ("WORD JOINER", ""),
        '\u{2212}' => ("MINUS SIGN", "-"),
        '\u{2217}' => ("ASTERISK OPERATOR", "*"),
        '\u{2236}' => ("RATIO", ":"),
        '\u{FB00}' => ("LATIN SMALL LIGATURE FF", "ff"),
        '\u{FB01}' => ("LATIN SMALL LIGATURE FI", "fi"),
        '\u{FB02}' => ("LATIN SMALL LIGATURE FL", "fl"),
        '\u{FB03}' => ("LATIN SMALL LIGATURE FFI", "ffi"),
        '\u{FB04}' => ("LATIN SMALL LIGATURE FFL", "ffl"),
        '\u{FEFF}' => ("ZERO WIDTH NO-BREAK SPACE", ""),
        '\u{FFFD}' => ("REPLACEMENT CHARACTER", ""),
        _ => return None,
    })
}
