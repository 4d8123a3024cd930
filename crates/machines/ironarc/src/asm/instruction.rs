//! Reads `[SIZE] operand...` and checks it against the instruction's row of the table.

use smalliron_core::Width;
use smalliron_source::Span;

use super::habits;
use super::lexer::{Token, span_of};
use super::mistake::{Mistake, Problem, Report};
use super::operand::{self, Argument, Reference, strip_keyword};
use super::survey::Dialect;
use crate::format::Format;
use crate::isa::{Family, Form, Instruction, Operand, Role, Sizing, size_named};

/// An instruction with zeros for its labels and strings.
pub(super) struct Draft<'a> {
    pub instruction: Instruction,
    /// What belongs in place of each operand's zeros.
    pub references: [Option<(Reference<'a>, Span)>; 3],
}

/// Reads what follows a mnemonic. A mistake in the shape of the whole is returned; those in single
/// operands are reported, so that the other operands still get checked.
pub(super) fn parse<'a>(
    form: &'static Form,
    mnemonic: Token<'a>,
    rest: &[Token<'a>],
    dialect: Dialect,
    report: &mut Report<'_>,
) -> Result<Draft<'a>, Mistake> {
    let (width, tokens) = split_size(form, rest)?;
    let last_word = rest.last().unwrap_or(&mnemonic).span();
    check_count(form, tokens, last_word, dialect)?;

    let instruction = Instruction { form, width, operands: [Operand::Literal(0); 3] };
    let mut draft = Draft { instruction, references: [None, None, None] };
    for (index, &token) in tokens.iter().enumerate() {
        report.accept(draft.set_operand(index, token, dialect));
    }
    Ok(draft)
}

/// The size, written or implied, and the operands after it.
fn split_size<'t, 'a>(
    form: &'static Form,
    tokens: &'t [Token<'a>],
) -> Result<(Width, &'t [Token<'a>]), Mistake> {
    let mut sizes = tokens.iter().enumerate().filter_map(|(index, token)| {
        size_named(token.text).map(|size| (index, size, token.span()))
    });
    match (sizes.next(), sizes.next()) {
        (None, _) => {
            let is_single = |token: &Token<'_>| strip_keyword(token.text, "single(").is_some();
            let has_single = form.sizing != Sizing::None && tokens.iter().any(is_single);
            Ok((if has_single { Width::W32 } else { Width::W64 }, tokens))
        }
        (Some((.., span)), _) if form.sizing == Sizing::None => {
            Err(Problem::UnwantedSize(form).at(span))
        }
        (Some((1.., _, span)), _) | (_, Some((.., span))) => {
            Err(Problem::MisplacedSize(form).at(span))
        }
        (Some((_, size, span)), None) if !form.takes_size(size) => {
            Err(Problem::FloatSize(form).at(span))
        }
        (Some((_, size, _)), None) => Ok((size, &tokens[1..])),
    }
}

fn check_count(
    form: &'static Form,
    tokens: &[Token<'_>],
    last_word: Span,
    dialect: Dialect,
) -> Result<(), Mistake> {
    let required = form.roles.iter().filter(|&&role| role != Role::OptionalDestination).count();
    if (required..=form.roles.len()).contains(&tokens.len()) {
        return Ok(());
    }
    if let Some(first) = tokens.first()
        && tokens.len() > form.roles.len()
        && form.sizing != Sizing::None
        && habits::for_size(first.text).is_some()
    {
        return Err(Problem::UnknownSize(form).at(first.span()));
    }
    // `[ebp + 8]` is one bad operand rather than two too many.
    for &token in tokens {
        operand::parse(token, dialect)?;
    }
    let excess = tokens.get(form.roles.len()..).and_then(span_of);
    let first = tokens.first().map_or(last_word.after(), |token| token.span());
    let problem = Problem::OperandCount { form, found: tokens.len(), first };
    Err(problem.at(excess.unwrap_or(last_word.after())))
}

impl<'a> Draft<'a> {
    fn set_operand(
        &mut self,
        index: usize,
        token: Token<'a>,
        dialect: Dialect,
    ) -> Result<(), Mistake> {
        let form = self.instruction.form;
        let role = form.roles[index];
        let argument = operand::parse(token, dialect)?;
        let operand =
            encode(&argument, form, role.literal_width(self.instruction.width), dialect.format)
                .map_err(|problem| problem.at(token.span()))?;
        if !role.accepts(operand) {
            return Err(Problem::WrongOperand { form, role }.at(token.span()));
        }
        self.instruction.operands[index] = operand;
        if let Argument::Reference(reference) = argument {
            self.references[index] = Some((reference, token.span()));
        }
        Ok(())
    }
}

/// The operand for `argument`, in a place where a literal has the given width.
fn encode(
    argument: &Argument<'_>,
    form: &Form,
    width: Width,
    format: Format,
) -> Result<Operand, Problem> {
    match *argument {
        Argument::Place(operand) => Ok(operand),
        Argument::Integer(value) => value
            .filter(|&value| fits(value, width))
            .map(|value| Operand::Literal(value.cast_unsigned() & width.mask()))
            .ok_or(Problem::IntegerRange(width)),
        Argument::Float { bits, width: literal } if literal == width => Ok(Operand::Literal(bits)),
        Argument::Float { width: literal, .. } => {
            Err(Problem::FloatWidth { literal, wanted: width })
        }
        Argument::Reference(Reference::Label(_)) => Ok(form.label_operand(0, format.family())),
        Argument::Reference(_) if format == Format::Raw => Err(Problem::StringInRaw),
        Argument::Reference(_) if format.family() == Family::Old => Ok(Operand::String(0)),
        Argument::Reference(_) => Ok(Operand::Literal(0)),
    }
}

/// Whether `value` fits as either an unsigned or a signed number.
fn fits(value: i64, width: Width) -> bool {
    let bits = value.cast_unsigned();
    bits <= width.mask() || width.sign_extend(bits) == value
}
