//! Ties each name to its declaration. For members, it follows which struct an expression is of.

use smalliron_assembler::reference::{Index, Kind, Meaning};

use super::Word;
use super::declarations::Names;
use super::files::Text;

pub fn resolve(text: &Text, names: &Names, index: &mut Index) {
    let program = text.code.partition_point(|word| !index.pages[word.at.page].is_built_in);
    run(
        &text.code[..program],
        names,
        index,
        |position, name| {
            let locals = names.locals.get(name).map_or(&[][..], |it| it);
            let open = &locals[locals.partition_point(|(seen, _)| seen.end <= position)..];
            let local = open.iter().find(|(seen, _)| seen.contains(&position));
            local.map(|it| it.1).or(names.globals.get(name).copied())
        },
        |position| names.declaring.contains(&position),
    );
    for operands in &text.operands {
        let outside = |_, name: &str| text.macros.get(name).or(names.globals.get(name)).copied();
        run(operands, names, index, outside, |_| false);
    }
}

/// An open bracket.
struct Bracket {
    /// For an index or the arguments of a call: the struct of what stands before it.
    outer: Option<Option<usize>>,
    /// The struct that a cast directly inside it names.
    cast: Option<usize>,
    /// The last struct that anything inside it was of, as `p` is in `(p + 1)`.
    last: Option<usize>,
    names_struct: bool,
}

fn run(
    words: &[Word],
    names: &Names,
    index: &mut Index,
    look_up: impl Fn(usize, &str) -> Option<usize>,
    declares: impl Fn(usize) -> bool,
) {
    let (mut current, mut brackets) = (None, Vec::<Bracket>::new());
    for (position, word) in words.iter().enumerate() {
        let before = position.checked_sub(1).map(|it| &words[it]);
        let sign_before = before.map_or("", Word::sign);
        current = match (word.name(), word.sign()) {
            (Some(_), _) if declares(position) => None,
            (Some(name), _) => {
                let symbol = word.as_macro.or_else(|| match sign_before {
                    "." | "->" => member(names, current, name),
                    _ => look_up(position, name),
                });
                index.mark(word.at, symbol.map_or(Meaning::Unknown, Meaning::Use));
                let is_struct = symbol.is_some_and(|it| index.symbols[it].kind == Kind::Struct);
                if let Some(bracket) = brackets.last_mut() {
                    bracket.names_struct = is_struct;
                }
                let base = symbol.and_then(|it| names.globals.get(names.bases.get(&it)?)).copied();
                if is_struct { symbol } else { base }
            }
            (_, "." | "->") => {
                index.mark(word.at, Meaning::Access(current));
                current
            }
            (_, "(" | "[") => {
                let is_postfix = before.and_then(Word::name).is_some() || word.sign() == "[";
                brackets.push(Bracket {
                    outer: is_postfix.then_some(current),
                    cast: None,
                    last: None,
                    names_struct: false,
                });
                None
            }
            (_, ")" | "]") => brackets.pop().and_then(|closed| {
                if let Some(around) = brackets.last_mut().filter(|_| closed.names_struct) {
                    around.cast = around.cast.or(closed.last);
                }
                closed.outer.unwrap_or(closed.cast.or(closed.last))
            }),
            _ => None,
        };
        if let Some(bracket) = brackets.last_mut() {
            bracket.last = current.or(bracket.last);
        }
    }
}

/// Where the struct is not known, a name that only one struct has is enough.
fn member(names: &Names, owner: Option<usize>, name: &str) -> Option<usize> {
    if let Some(owner) = owner {
        return names.members.get(&(owner, name)).copied();
    }
    let mut namesakes = names.members.iter().filter(|((_, its), _)| *its == name);
    namesakes.next().filter(|_| namesakes.next().is_none()).map(|(_, &symbol)| symbol)
}
