//! Guesses at what a wrong word was meant to be: a slip, or a habit from another assembler.

use smalliron_assembler::preprocess::directive_advice;
use smalliron_assembler::{parse_digits, parse_unsigned};
use smalliron_source::{Span, closest};

use super::definitions::Definitions;
use super::survey::Survey;
use super::token::{KEYWORDS, Kind, Name, Names};
use crate::isa::{FORMS, Form, Operand};
use crate::rom::ENTRY_LABEL;

/// What other assemblers call things.
const FOREIGN_WORDS: [(&str, &[&str]); 17] = [
    ("ADD", &["ADC"]),
    ("SUB", &["SBC"]),
    ("RET", &["RTS"]),
    ("JSR", &["CALL"]),
    ("BRK", &["HLT", "HALT", "END"]),
    ("INC X", &["INX"]),
    ("INC Y", &["INY"]),
    ("DEC X", &["DEX"]),
    ("DEC Y", &["DEY"]),
    ("LDX A", &["TAX"]),
    ("LDY A", &["TAY"]),
    ("LDA X", &["TXA"]),
    ("LDA Y", &["TYA"]),
    ("PUSH A", &["PHA"]),
    ("POP A", &["PLA"]),
    (".db", &[".byte", ".ascii", "db"]),
    (".dw", &[".word", "dw"]),
];

/// The names that a program has, and what each is.
pub(super) struct Vocabulary<'a> {
    pub names: &'a Names<'a>,
    pub definitions: &'a Definitions<'a>,
    pub survey: &'a Survey,
}

impl Vocabulary<'_> {
    pub fn is_label(&self, name: Name) -> bool {
        self.survey.labels.contains_key(&name)
    }

    /// Advice on a name that means nothing. `second` is the second word of its statement.
    pub fn for_name(&self, name: Name, is_first: bool, second: Option<Kind>) -> Option<String> {
        let word = self.names.spelling(name);
        if let Some(advice) = notation(word) {
            return Some(advice);
        }
        if is_first && let Some(ours) = foreign(word) {
            return Some(format!("here that is written `{ours}`"));
        }
        let could_be_label =
            is_first && matches!(second, None | Some(Kind::Mnemonic(_) | Kind::Data(_)));
        let colon = || could_be_label.then(|| "if it is a label, end it with a colon".into());
        let directive = || directive_advice(word, &super::syntax());
        self.misspelling(word, is_first).or_else(directive).or_else(colon)
    }

    fn misspelling(&self, word: &str, is_first: bool) -> Option<String> {
        let mnemonics = FORMS.iter().map(|form| form.mnemonic).filter(|_| is_first);
        let keywords = KEYWORDS.iter().map(|it| it.0).filter(|it| it.starts_with('.') == is_first);
        let is_usable =
            |&name: &Name| self.definitions.get(name).is_some() || !is_first && self.is_label(name);
        let own = self.names.iter().filter(is_usable).map(|name| self.names.spelling(name));
        let near = closest(word, mnemonics.chain(keywords).chain(own))?;
        let reason = if near.eq_ignore_ascii_case(word) { " Letter case matters" } else { "" };
        Some(format!("did you mean `{near}`?{reason}"))
    }

    /// Advice on a token that cannot be data.
    pub fn for_data(&self, kind: Kind) -> Option<String> {
        match kind {
            Kind::Name(name) if !self.is_label(name) => self.for_name(name, false, None),
            Kind::Name(_) | Kind::Relative(_) => {
                Some("only an instruction, such as `LEA`, can take a label".into())
            }
            Kind::Mnemonic(_) => Some("start a new line for the instruction".into()),
            _ => None,
        }
    }

    /// The label that was most likely meant to be `_START`.
    pub fn like_entry(&self) -> Option<Span> {
        let labels = || self.names.iter().filter(|&name| self.is_label(name));
        let near = closest(ENTRY_LABEL, labels().map(|name| self.names.spelling(name)))?;
        let name = labels().find(|&name| self.names.spelling(name) == near)?;
        Some(self.survey.labels[&name].1)
    }
}

/// Advice on the operand at `index`, which no form of `mnemonic` takes.
pub(super) fn for_operand(mnemonic: &str, index: usize, kind: Kind) -> Option<String> {
    let takes =
        |operand| Form::named(mnemonic).any(|form| form.operands.get(index) == Some(&operand));
    match kind {
        Kind::Literal(value @ ..=0xFFFF) if takes(Operand::Address) => {
            Some(format!("an address starts with a dollar sign: `${value:#X}`"))
        }
        Kind::Address(value) if takes(Operand::Byte) => {
            Some(format!("a literal has no dollar sign: `{value:#X}`"))
        }
        Kind::Mnemonic(_) | Kind::Data(_) => Some("each statement needs a line of its own".into()),
        Kind::Reserved => Some("`PC` and `SC` are reserved, and no instruction takes them".into()),
        _ => None,
    }
}

fn foreign(word: &str) -> Option<&'static str> {
    let is_it = |theirs: &&str| theirs.eq_ignore_ascii_case(word);
    FOREIGN_WORDS.iter().find(|(_, theirs)| theirs.iter().any(is_it)).map(|&(ours, _)| ours)
}

/// Advice on punctuation and numbers that are written some other way.
fn notation(word: &str) -> Option<String> {
    if word.contains(',') {
        return Some("there are no commas: put only spaces between operands".into());
    }
    if word == "#" || word.starts_with("//") {
        return Some("a comment starts with `;`".into());
    }
    let bare = word.strip_prefix('#').unwrap_or(word);
    if let Some(digits) = bare.strip_prefix('$') {
        let value = parse_digits(digits, 16).or_else(|_| parse_unsigned(digits)).ok()?;
        let sign = if bare == word { "$" } else { "" };
        return Some(format!("hex is written `{sign}{value:#X}`"));
    }
    if let Ok(value @ ..0) = bare.parse::<i32>() {
        return Some(format!("there are no negative numbers: {value} is `{value:#X}`"));
    }
    let value = parse_unsigned(bare).ok()?;
    Some(format!("a number starts with `0d` or `0x`: write `0d{value}` or `{value:#X}`"))
}
