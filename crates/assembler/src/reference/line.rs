//! The part that each word plays in its line of assembly, before any name is looked up.

use smalliron_source::Span;
use smalliron_source::characters::is_in_word;

use super::words::Spelling;
use super::{Kind, Look, Piece, Reference};
use crate::preprocess::Syntax;

/// What a piece of assembly is there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It defines a name. A colon at its end is not part of that.
    Defines(Kind),
    /// It uses the macro of that name, or else defines a label.
    LabelOrMacro,
    /// A mnemonic, a directive or a macro.
    Head,
    /// A register or some other keyword, or else a name.
    Operand,
    /// A name, even if it is spelled like a keyword.
    Name,
    /// A number.
    Number,
    /// A string.
    Text,
    /// Text for people only.
    Comment,
    /// None of those.
    Nothing,
}

/// A word in its line, which is without its comment.
#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    /// As it is written.
    pub text: &'a str,
    /// The pieces before it.
    pub before: &'a [Piece<'a>],
    /// The pieces after it.
    pub after: &'a [Piece<'a>],
    /// Whether the line starts with a blank.
    pub is_indented: bool,
    /// Whether it starts with a digit, or as the machine's other numbers do.
    pub is_numeric: bool,
}

impl<'a> Word<'a> {
    /// The piece just before it, or nothing.
    pub fn previous(self) -> &'a str {
        self.before.last().map_or("", |it| it.text)
    }

    /// The piece just after it, or nothing.
    pub fn following(self) -> &'a str {
        self.after.first().map_or("", |it| it.text)
    }

    /// The pieces before it, without the labels that begin the line.
    pub fn statement(self) -> &'a [Piece<'a>] {
        let mut rest = self.before;
        while let [_, Piece { text: ":", .. }, more @ ..] = rest {
            rest = more;
        }
        rest
    }

    /// Its role in an assembly whose lines are `label: mnemonic operands`.
    pub fn usual_role(self) -> Role {
        match (self.statement(), self.following()) {
            _ if self.is_numeric => Role::Number,
            ([], ":") => Role::Defines(Kind::Label),
            ([], _) => Role::Head,
            _ => Role::Operand,
        }
    }
}

/// Every piece of a text but its signs.
pub(super) fn roles(text: &str, reference: &Reference, syntax: &Syntax) -> Vec<(Span, Role)> {
    let expression = Spelling::of_assembly(syntax, is_in_word);
    let (comments, pieces): (Vec<_>, Vec<_>) =
        (Spelling::of_assembly(syntax, reference.is_in_word))
            .pieces(text, 0)
            .partition(|piece| piece.look == Look::Comment);
    let mut roles: Vec<_> = comments.iter().map(|it| (it.span, Role::Comment)).collect();
    let is_numeric = |piece: &Piece| {
        piece.text.trim_start_matches('.').starts_with(|first: char| first.is_ascii_digit())
            || syntax.number_prefixes.iter().any(|(prefix, _)| piece.text.starts_with(prefix))
    };
    for line in pieces.chunk_by(|piece, next| !text[piece.span.end..next.span.start].contains('\n'))
    {
        let is_indented =
            !matches!(text[..line[0].span.start].chars().next_back(), None | Some('\n'));
        for (position, piece) in line.iter().enumerate().filter(|(_, it)| it.look != Look::Sign) {
            let (before, after) = (&line[..position], &line[position + 1..]);
            let word = Word {
                text: piece.text,
                before,
                after,
                is_indented,
                is_numeric: is_numeric(piece),
            };
            let role = if piece.look == Look::Text { Role::Text } else { (reference.role)(word) };
            let name = piece.text.strip_suffix(':').filter(|_| matches!(role, Role::Defines(_)));
            roles.push((
                Span::new(piece.span.start, piece.span.start + name.unwrap_or(piece.text).len()),
                role,
            ));
            if role != Role::Head || syntax.keyword_key(piece.text) != syntax.keyword_key(".const")
            {
                continue;
            }
            // What follows is written alike on every machine.
            let rest = expression.pieces(&text[..line[line.len() - 1].span.end], piece.span.end);
            roles.extend(rest.enumerate().filter_map(|(position, piece)| {
                let role = match piece.look {
                    Look::Sign | Look::Comment => return None,
                    Look::Text => Role::Text,
                    Look::Word if is_numeric(&piece) => Role::Number,
                    Look::Word if (syntax.is_reserved)(piece.text) => Role::Nothing,
                    Look::Word if position == 0 => Role::Defines(Kind::Constant),
                    Look::Word => Role::Name,
                };
                Some((piece.span, role))
            }));
            break;
        }
    }
    roles
}
