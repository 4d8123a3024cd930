//! The code as it is in memory now. Its cursor and its top are addresses.

use ratatui::layout::Rect;

use super::margin::Margin;
use crate::workbench::draw::canvas::{Canvas, address_digits};
use crate::workbench::draw::theme;
use crate::workbench::draw::tint::tint;
use crate::workbench::state::{Cursor, Listing, Machine, Pane};

/// Bytes give way until the text has this many columns.
const TEXT_WIDTH: usize = 26;

enum Row<'a> {
    Label(&'a str),
    Code { address: u64, bytes: Vec<u8>, text: Option<String> },
}

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let listing = Listing::of(machine.session.vm());
    let cursor = machine.view.cursor_mut(Pane::Disassembly);
    let (rows, sideways) = (frame(&listing, cursor, area.height), cursor.sideways);

    let digits = address_digits(cursor.at.saturating_add(0xff).min(listing.last_address()));
    let length_of = |row: &Row| if let Row::Code { bytes, .. } = row { bytes.len() } else { 0 };
    let room = usize::from(area.width).saturating_sub(digits + 4 + TEXT_WIDTH) / 3;
    let most_bytes = rows.iter().map(length_of).max().unwrap_or(0).max(4).min(room.max(3));
    let margin = Margin::new(machine, Pane::Disassembly, Some);
    let registers = machine.vm().registers();
    for (index, row) in rows.iter().enumerate() {
        let mut pen = canvas.row(area, index);
        match row {
            Row::Label(label) => pen.skip(2).write(format!("{label}:"), theme::LABEL),
            Row::Code { address, bytes, text } => {
                margin.draw(&mut pen, *address, &format!("{address:0digits$x}"));
                let mut hex: String =
                    bytes.iter().take(most_bytes).map(|byte| format!(" {byte:02x}")).collect();
                hex.push(if bytes.len() > most_bytes { '…' } else { ' ' });
                pen.write(format!("{:1$}", &hex[1..], 3 * most_bytes + 1), theme::DIM);
                match text {
                    Some(text) => pen.spans(tint(text, &registers), sideways.into()),
                    None => pen.write("(no instruction)", theme::FAINT),
                }
            }
        };
    }
    String::new()
}

/// Scrolls so that the cursor is on view, and gives the rows that are.
fn frame<'a>(listing: &Listing<'a>, cursor: &mut Cursor, height: u16) -> Vec<Row<'a>> {
    (cursor.at, cursor.height) = (cursor.at.min(listing.last_address()), height);
    let is_cursor = |row: &Row| matches!(row, Row::Code { address, .. } if *address == cursor.at);
    // What comes next should be on view too.
    let lowest = usize::from(height - (height / 4).min(2));
    let nearby = (0..3).map(|count| listing.walk(cursor.top, count));
    let above = listing.before(cursor.top);
    let afresh = std::iter::once_with(|| listing.walk(cursor.at, -i64::from(height / 4)));
    let tops = nearby.chain([above]).chain(afresh).chain([cursor.at]);
    let mut views = tops.map(|top| (top, rows_from(listing, top, height.into())));
    let (top, rows) =
        views.find(|(_, rows)| rows.iter().take(lowest).any(is_cursor)).unwrap_or_default();
    cursor.top = top;
    rows
}

fn rows_from<'a>(listing: &Listing<'a>, mut address: u64, height: usize) -> Vec<Row<'a>> {
    let mut rows = Vec::new();
    while rows.len() < height && address <= listing.last_address() {
        let (text, next) = listing.instruction(address);
        rows.extend(listing.label_at(address).map(Row::Label));
        rows.push(Row::Code { address, bytes: listing.bytes(address, next), text });
        if std::mem::replace(&mut address, next) == next {
            break;
        }
    }
    rows.truncate(height);
    rows
}
