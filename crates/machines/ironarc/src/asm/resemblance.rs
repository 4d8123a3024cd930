//! Telling IronArc's assembly from other machines', a line at a time.

use super::lexer::{Line, Token};
use crate::format::Format;
use crate::isa::{Form, Register, size_named};

/// As [`Toolchain::resemblance`](smalliron_assembler::Toolchain::resemblance).
pub(crate) fn resemblance(text: &str) -> u32 {
    let mut line = Line::default();
    line.read(0, text);
    // Here `;` starts no comment, but another machine's comment must not pass for operands.
    let words = line.tokens.split(|it| !it.is_string() && it.text.contains(';')).next();
    match words.unwrap_or_default() {
        [first, second] if first.is("IronArc") && second.is("Assembly") => 2,
        [first, name] if first.is(".format") && name.text.parse::<Format>().is_ok() => 2,
        [first, size] if first.is("globals:") && size.text.starts_with(char::is_numeric) => 2,
        [first, ..] if first.is(".format") => 1,
        words => of_statement(&words[words.iter().take_while(|it| it.label().is_some()).count()..]),
    }
}

fn of_statement(words: &[Token]) -> u32 {
    let Some((first, operands)) = words.split_first() else { return 0 };
    if first.is(".bytes") {
        return 1;
    }
    if Form::with_mnemonic(first.text).is_none() {
        return 0;
    }
    let is_own = first.is("hwcall") || operands.iter().any(|it| is_own_operand(it.text));
    1 + u32::from(is_own)
}

/// Numbers, labels and strings are written much alike everywhere; these are not.
fn is_own_operand(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    let base = text.trim_start_matches('*').split(['+', '-', ',']).next().unwrap_or_default();
    Register::named(base).is_some()
        || size_named(&text).is_some()
        || ["mem:", "str:", "single(", "double("].iter().any(|prefix| base.starts_with(prefix))
}

#[cfg(test)]
mod tests {
    use super::resemblance;

    #[test]
    fn only_our_own_operands_score_two() {
        for (line, score) in [
            ("IronArc Assembly", 2),
            ("globals: 8  # counters", 2),
            (".format ifb", 2),
            ("again: PUSH dword 1", 2),
            ("  mov *ebp-8 mem:0x10 // copy", 2),
            ("hwcall \"Terminal::Write\"", 2),
            ("jmp again", 1),
            ("end", 1),
            ("add $0 $1 $2 ; like eax", 1),
            ("push #3", 1),
            ("  JMP #Start", 1),
            (".bytes #1 #2", 1),
            ("load $0 #100", 0),
            ("LDA 0x10", 0),
            ("globals:", 0),
            ("# mov 1 eax", 0),
            ("; mov 1 eax", 0),
            ("", 0),
        ] {
            assert_eq!(resemblance(line), score, "{line}");
        }
    }
}
