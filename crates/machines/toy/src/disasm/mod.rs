//! The disassembler: any ROM as a source that builds to the same bytes.
//!
//! `pieces` decides what is code and what is data, `labels` names places, and this writes them out.

mod data;
mod labels;
mod pieces;

use std::fmt::Write;

use self::labels::Labels;
use self::pieces::Piece;
use crate::rom::{HEADER_BYTES, Header, Rom};

/// Where the comment with each line's address starts.
const COMMENT_COLUMN: usize = 36;

pub fn disassemble(rom: &Rom) -> String {
    let pieces = pieces::cut(rom);
    let labels = Labels::choose(rom, &pieces);
    let Header { entry, has_records } = rom.header;
    let records = if has_records { ", with label records" } else { "" };
    let mut text =
        format!("; A ROM of {} bytes that starts at {entry:#06X}{records}.\n", rom.file.len());

    let header = &rom.file[..HEADER_BYTES];
    let is_usual = header == Header { entry, has_records: false }.to_bytes();
    if !is_usual || labels.at(entry.into()).is_none() {
        text += &format!(".romheader {}\n", data::numbers(header));
    }
    for piece in &pieces {
        if let Some(label) = labels.at(piece.bytes.start) {
            text += &format!("\n{label}:\n");
        }
        write_piece(&mut text, rom, piece, &labels);
    }
    text
}

fn write_piece(text: &mut String, rom: &Rom, piece: &Piece, labels: &Labels) {
    let (start, bytes) = (piece.bytes.start, &rom.file[piece.bytes.clone()]);
    let mut line = |statement: &str, address: usize, remark: &str| {
        let line = format!("  {statement:COMMENT_COLUMN$} ; {address:04X}  {remark}");
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{}", line.trim_end());
    };
    match piece.instruction {
        Some(record) if record.is_record() => {
            let name = &bytes[2..bytes.len() - 1];
            line(&format!(".db 0xFF 0x00 {} 0xFF", data::items(name)), start, "label record");
        }
        Some(instruction) => {
            let label = piece.reference().and_then(|address| labels.at(address));
            let hex: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
            // The assembler refuses a call that has nowhere to return to.
            if piece.is_call() && piece.bytes.end == rom.file.len() {
                line(&format!(".db {}", data::numbers(bytes)), start, &instruction.text(label));
            } else {
                line(&instruction.text(label), start, &hex.join(" "));
            }
        }
        None => data::lines(bytes)
            .for_each(|(offset, items)| line(&format!(".db {items}"), start + offset, "")),
    }
}
