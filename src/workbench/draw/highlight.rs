//! Colouring a compiled language, by what its lexicon says.

use ratatui::style::Style;
use ratatui::text::Span;
use smalliron_vm::assembler::Lexicon;
use smalliron_vm::source::SourceFile;
use smalliron_vm::source::characters::is_in_word;

use super::theme;

/// How far above the first line on view a comment or string is looked for.
const MOST_BYTES_ABOVE: usize = 256 << 10;

/// Takes a file's lines in order, since a comment or string may go on from one to the next.
pub struct Highlighter {
    lexicon: Lexicon,
    open: Option<Enclosed>,
}

#[derive(Clone, Copy)]
struct Enclosed {
    closer: &'static str,
    style: Style,
    spans_lines: bool,
}

impl Highlighter {
    /// One that is ready for the line of that index.
    pub fn at(lexicon: Lexicon, source: &SourceFile, index: usize) -> Highlighter {
        let (mut highlighter, mut bytes) = (Highlighter { lexicon, open: None }, 0);
        let is_near = |line: &&str| {
            bytes += line.len() + 1;
            bytes <= MOST_BYTES_ABOVE
        };
        let above = (1..=index).rev().filter_map(|number| source.line(number)).take_while(is_near);
        for line in above.collect::<Vec<_>>().into_iter().rev() {
            highlighter.line(line);
        }
        highlighter
    }

    pub fn line<'a>(&mut self, line: &'a str) -> Vec<Span<'a>> {
        let (mut spans, mut rest) = (Vec::new(), line);
        while !rest.is_empty() {
            let (length, style) = match self.open {
                Some(open) => (self.inside(open, rest), open.style),
                None => self.token(rest),
            };
            spans.push(Span::styled(&rest[..length], style));
            rest = &rest[length..];
        }
        self.open = self.open.filter(|open| open.spans_lines);
        spans
    }

    /// The length of what is left of a comment or string in this line.
    fn inside(&mut self, open: Enclosed, rest: &str) -> usize {
        let mut characters = rest.char_indices();
        while let Some((at, character)) = characters.next() {
            if rest[at..].starts_with(open.closer) {
                self.open = None;
                return at + open.closer.len();
            } else if character == '\\' && open.style == theme::STRING {
                characters.next();
            }
        }
        rest.len()
    }

    fn token(&mut self, rest: &str) -> (usize, Style) {
        let Lexicon { keywords, line_comments, block_comments, quotes, long_quotes } = self.lexicon;
        let comments =
            block_comments.iter().map(|&(opener, it)| (opener, it, theme::COMMENT, true));
        let strings =
            [(long_quotes, true), (quotes, false)].into_iter().flat_map(|(all, is_long)| {
                all.iter().map(move |&quote| (quote, quote, theme::STRING, is_long))
            });
        let opened = comments.chain(strings).find(|(opener, ..)| rest.starts_with(opener));
        if let Some((opener, closer, style, spans_lines)) = opened {
            self.open = Some(Enclosed { closer, style, spans_lines });
            return (opener.len(), style);
        }
        if line_comments.iter().any(|start| rest.starts_with(start)) {
            return (rest.len(), theme::COMMENT);
        }
        let is_here =
            |word: &&&str| rest.strip_prefix(**word).is_some_and(|it| !it.starts_with(is_in_word));
        if let Some(keyword) = keywords.iter().find(is_here) {
            return (keyword.len(), theme::KEYWORD);
        }
        let is_number = rest.starts_with(|it: char| it.is_ascii_digit());
        let is_part = |it: char| is_in_word(it) || is_number && it == '.';
        match rest.find(|it| !is_part(it)).unwrap_or(rest.len()) {
            0 => (rest.ceil_char_boundary(1), theme::TEXT),
            length if is_number => (length, theme::NUMBER),
            length if rest[length..].starts_with('(') => (length, theme::LABEL),
            length => (length, theme::TEXT),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The last line, as a letter for each character's colour.
    fn last_line(lexicon: Lexicon, text: &str) -> String {
        let (source, count) = (SourceFile::new("a", text), text.lines().count());
        let spans = Highlighter::at(lexicon, &source, count - 1).line(source.line(count).unwrap());
        use theme::{COMMENT, KEYWORD, LABEL, NUMBER, STRING};
        let letters = [(KEYWORD, "k"), (COMMENT, "c"), (STRING, "s"), (NUMBER, "n"), (LABEL, "f")];
        let letter = |style| letters.iter().find(|it| it.0 == style).map_or(".", |it| it.1);
        spans.iter().map(|it| letter(it.style).repeat(it.content.chars().count())).collect()
    }

    #[test]
    fn palladium() {
        let palladium = smalliron_vm::language_of("a.pd").unwrap().lexicon();
        assert_eq!(last_line(palladium, "def f(x): return 'a' # b"), "kkk.f.....kkkkkk.sss.ccc");
    }

    #[test]
    fn a_language_like_c() {
        let cix = smalliron_vm::language_of("a.cix").unwrap().lexicon();
        assert_eq!(last_line(cix, "/* a\né */ int into=1.5;// x"), "cccc.kkk......nnn.cccc");
        assert_eq!(last_line(cix, "'open\n#include f(\"\\\"//\")"), "kkkkkkkk.f.ssssss.");
    }

    #[test]
    fn a_language_like_python() {
        let lexicon = Lexicon {
            keywords: &["if"],
            line_comments: &["#"],
            quotes: &["'"],
            long_quotes: &["'''"],
            ..Lexicon::default()
        };
        assert_eq!(last_line(lexicon, "'''it's\nif''' if a//2 # '"), "sssss.kk....n.ccc");
    }
}
