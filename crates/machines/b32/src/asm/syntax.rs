//! What the preprocessor must know of this assembly.

use smalliron_assembler::preprocess::{Slot, Syntax};

use super::cursor::Cursor;
use super::lines::Directive;
use super::operand;
use crate::isa::{Action, Form};

pub(crate) fn syntax() -> Syntax {
    Syntax {
        number_prefixes: &[("$", 16), ("\\$", 16)],
        names_have_case: false,
        is_reserved: |word| word.eq_ignore_ascii_case("X"),
        ends_source,
        spell,
        ..Syntax::default()
    }
}

/// A number follows `#` or a directive. Any other word may be a mnemonic or part of a remark.
fn spell(Slot { head, before, .. }: Slot, value: i128) -> Option<String> {
    (before.ends_with('#') || head.starts_with('.')).then(|| value.to_string())
}

fn ends_source(line: &str) -> bool {
    let mut cursor = Cursor::new(0, line.trim_end_matches('\n'));
    let has_one_instruction = cursor.skip_blanks() | cursor.label().is_some();
    cursor.skip_blanks();
    if cursor.eat(".") {
        return Directive::named(cursor.word().text) == Some(Directive::End);
    }
    while let Some(form) = Form::named(cursor.word().text) {
        if form.action == Action::Halt {
            // Alone, it is a label that lacks its colon.
            return !cursor.is_at_end();
        }
        if has_one_instruction {
            break;
        }
        // A constant's name is no byte yet, but is passed over all the same.
        let _ = operand::of_instruction(&mut cursor, form);
        cursor.skip_blanks();
    }
    false
}
