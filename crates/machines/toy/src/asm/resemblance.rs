//! Telling this machine's sources from those of others.

use super::lexer::classify;
use super::token::{Kind, Names, matching_form};

/// See [`Toolchain::resemblance`](smalliron_assembler::Toolchain::resemblance).
pub(crate) fn resemblance(line: &str) -> u32 {
    let code = line.split(';').next().unwrap_or_default();
    let mut names = Names::new();
    let kinds = code.split_whitespace().map_while(|word| classify(word, &mut names).ok());
    // Four words are one more than any instruction has.
    let kinds: Vec<_> = kinds.filter(|kind| !matches!(kind, Kind::Label(_))).take(4).collect();
    match kinds[..] {
        [Kind::Mnemonic(form), ref operands @ ..] => {
            // Other machines too have `NOP`, and `JMP` with a name.
            let is_telling = operands.iter().any(|kind| !matches!(kind, Kind::Name(_)));
            1 + u32::from(
                is_telling && matching_form(form.mnemonic, operands.iter().copied()).is_some(),
            )
        }
        [Kind::Data(_) | Kind::Directive(_) | Kind::RomHeader, ..] => 2,
        _ => 0,
    }
}
