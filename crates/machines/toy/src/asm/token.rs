//! The words of a source.

use std::collections::HashMap;
use std::sync::Arc;

use smalliron_assembler::Use;
use smalliron_source::Span;

use crate::isa::{Form, Operand, Register};
use crate::rom::ENTRY_LABEL;

#[derive(Clone)]
pub(super) struct Token {
    pub kind: Kind,
    /// For a token from a define, where the define was used.
    pub span: Span,
    /// The use of a macro that it came from.
    pub within: Option<Arc<Use>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Literal(u32),
    Address(u16),
    /// An anonymous label has no name.
    Label(Option<Name>),
    /// So many labels ahead, or back if it is negative.
    Relative(isize),
    /// The first form that has this mnemonic.
    Mnemonic(&'static Form),
    Register(Register),
    /// `PC` or `SC`.
    Reserved,
    /// `.db`, `.dw` or `.dd`, by the bytes in an item.
    Data(usize),
    RomHeader,
    Directive(Directive),
    Name(Name),
    LineEnd,
}

/// The keywords that are gone before expansion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Directive {
    Define,
    Macro,
    EndMacro,
    Repeat,
    EndRepeat,
}

/// Every keyword but the mnemonics.
pub(super) const KEYWORDS: [(&str, Kind); 14] = [
    ("A", Kind::Register(Register::A)),
    ("X", Kind::Register(Register::X)),
    ("Y", Kind::Register(Register::Y)),
    ("PC", Kind::Reserved),
    ("SC", Kind::Reserved),
    (".db", Kind::Data(1)),
    (".dw", Kind::Data(2)),
    (".dd", Kind::Data(4)),
    (".romheader", Kind::RomHeader),
    (".define", Kind::Directive(Directive::Define)),
    (".macro", Kind::Directive(Directive::Macro)),
    (".endmacro", Kind::Directive(Directive::EndMacro)),
    (".repeat", Kind::Directive(Directive::Repeat)),
    (".endrepeat", Kind::Directive(Directive::EndRepeat)),
];

impl Token {
    pub fn is_label(&self) -> bool {
        matches!(self.kind, Kind::Label(_))
    }

    /// Whether both come from the same use of a macro, or both from none.
    pub fn is_beside(&self, other: &Token) -> bool {
        self.within.as_ref().map(Arc::as_ptr) == other.within.as_ref().map(Arc::as_ptr)
    }
}

impl Kind {
    pub fn suits(self, operand: Operand) -> bool {
        match self {
            Kind::Literal(_) => matches!(operand, Operand::Literal | Operand::Byte),
            Kind::Address(_) | Kind::Name(_) | Kind::Relative(_) => operand == Operand::Address,
            Kind::Register(register) => operand == Operand::Register(register),
            _ => false,
        }
    }
}

/// The form of `mnemonic` that takes exactly these operands.
pub(super) fn matching_form(
    mnemonic: &str,
    operands: impl ExactSizeIterator<Item = Kind> + Clone,
) -> Option<&'static Form> {
    Form::named(mnemonic).find(|form| {
        form.operands.len() == operands.len()
            && operands.clone().zip(form.operands).all(|(kind, &operand)| kind.suits(operand))
    })
}

/// A name as a number, so that a long one costs no more each time that it is expanded.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Name(usize);

impl Name {
    pub const ENTRY: Name = Name(0);
}

/// The spellings of a source's names.
pub(super) struct Names<'a> {
    spellings: Vec<&'a str>,
    by_spelling: HashMap<&'a str, Name>,
}

impl<'a> Names<'a> {
    pub fn new() -> Self {
        Names { spellings: vec![ENTRY_LABEL], by_spelling: [(ENTRY_LABEL, Name::ENTRY)].into() }
    }

    pub fn intern(&mut self, spelling: &'a str) -> Name {
        *self.by_spelling.entry(spelling).or_insert_with(|| {
            self.spellings.push(spelling);
            Name(self.spellings.len() - 1)
        })
    }

    pub fn spelling(&self, name: Name) -> &'a str {
        self.spellings[name.0]
    }

    /// Every name, in order of first appearance.
    pub fn iter(&self) -> impl Iterator<Item = Name> {
        (0..self.spellings.len()).map(Name)
    }
}
