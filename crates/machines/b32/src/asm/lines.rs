//! What each line is: a label, a directive, instructions or a remark.

use smalliron_core::Width;
use smalliron_source::characters::{self, is_foreign_line_break};
use smalliron_source::{SourceFile, Span};

use super::cursor::Cursor;
use super::mistake;
use super::operand;
use super::program::Program;
use crate::isa::{Action, Form, Operand};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Origin,
    Byte,
    End,
}

impl Directive {
    pub const ALL: [(&str, Directive); 3] =
        [("org", Directive::Origin), ("byte", Directive::Byte), ("end", Directive::End)];

    /// The name is without its dot.
    pub fn named(name: &str) -> Option<Directive> {
        Self::ALL.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.1)
    }
}

/// Feeds the whole source to `program`.
pub fn read<'a>(source: &'a SourceFile, program: &mut Program<'a>) {
    for (start, text) in source.lines() {
        let cursor = Cursor::new(start, text);
        if program.has_ended() {
            program.pass_over(cursor);
            continue;
        }
        if let Some((at, found)) = text.match_indices(is_foreign_line_break).next() {
            let span = Span::new(start + at, start + at + found.len());
            program.error(span, characters::unexpected);
        }
        line(cursor, program);
    }
}

fn line<'a>(mut cursor: Cursor<'a>, program: &mut Program<'a>) {
    let is_indented = cursor.skip_blanks();
    let label = cursor.label();
    if let Some(name) = label {
        program.define(name);
        cursor.skip_blanks();
    }
    let mut after_word = cursor;
    let word = after_word.word();
    let form = Form::named(word.text);
    let is_lone_name = word.is_name() && after_word.is_at_end();

    if cursor.rest().text.starts_with('.') {
        directive(cursor, program);
    } else if word.text.is_empty() || label.is_some() && form.is_none() {
        remark(cursor, program);
    } else if is_indented || label.is_some() {
        if instruction(&mut cursor, program, true) {
            remark(cursor, program);
        }
    } else if is_lone_name && form.is_none_or(|form| form.operand != Operand::Nothing) {
        program.define_without_colon(word);
    } else {
        instructions(cursor, program);
    }
}

/// A line at a prompt. It has no remarks and no labels without colons, which would hide mistakes.
pub fn typed<'a>(mut cursor: Cursor<'a>, program: &mut Program<'a>) {
    if let Some(name) = cursor.label() {
        program.define(name);
    }
    cursor.skip_blanks();
    let rest = cursor.rest();
    match Form::named(rest.text) {
        // There is no entry to name.
        Some(form) if form.action == Action::Halt => {
            program.instruction(form, operand::Value::Number(0), rest.span);
        }
        _ if rest.text.starts_with('.') => directive(cursor, program),
        _ => instructions(cursor, program),
    }
}

fn instructions<'a>(mut cursor: Cursor<'a>, program: &mut Program<'a>) {
    let mut is_first = true;
    while !cursor.is_at_end() && instruction(&mut cursor, program, is_first) {
        is_first = false;
    }
}

fn remark(cursor: Cursor, program: &mut Program) {
    if !cursor.is_at_end() {
        program.warn(cursor.rest().span, mistake::remark);
    }
}

/// Reads one instruction and the blanks after it. Returns whether the line can be read further.
fn instruction<'a>(cursor: &mut Cursor<'a>, program: &mut Program<'a>, is_first: bool) -> bool {
    let start = *cursor;
    let name = cursor.word();
    let Some(form) = Form::named(name.text) else {
        program.error(start.clump().span, |at| mistake::unknown_mnemonic(at, name.text, is_first));
        program.excuse(name.text);
        return false;
    };
    if program.has_ended() {
        program.pass_over(start);
        return false;
    }
    let parsed = operand::of_instruction(cursor, form);
    match parsed {
        Ok(value) => program.instruction(form, value, cursor.since(start)),
        Err((flaw, token)) => {
            program.error(token.span, |at| mistake::bad_operand(at, flaw, mistake::usage(form)));
        }
    }
    if form.action == Action::Halt {
        program.end(parsed.ok(), name.span);
    }
    cursor.skip_blanks();
    parsed.is_ok()
}

fn directive<'a>(mut cursor: Cursor<'a>, program: &mut Program<'a>) {
    let (start, span) = (cursor, cursor.rest().span);
    cursor.eat(".");
    let name = cursor.word().text;
    let Some(directive) = Directive::named(name) else {
        return program.error(start.clump().span, |at| mistake::unknown_directive(at, name));
    };
    let (outcome, usage) = match directive {
        Directive::Origin => {
            let origin = operand::of_directive(&mut cursor, |it| operand::number(it, Width::W16));
            (origin.map(|origin| program.set_origin(origin, span)), "`.org $2000`, with a number")
        }
        Directive::Byte => {
            let bytes = operand::of_directive(&mut cursor, operand::bytes);
            (bytes.map(|bytes| program.emit(bytes, span)), "`.byte 1, $FF`, with numbers up to 255")
        }
        Directive::End => {
            let entry = operand::of_directive(&mut cursor, operand::word);
            program.end(entry.ok(), span);
            (entry.map(drop), "`.end Start`, with a label or a number")
        }
    };
    if let Err((flaw, token)) = outcome {
        program.error(token.span, |at| mistake::bad_operand(at, flaw, usage.into()));
    }
}
