//! The table of keys, in as many columns as fit.

use ratatui::layout::Rect;

use super::canvas::Canvas;
use super::{dialogs, theme};
use crate::workbench::keys::GROUPS;
use crate::workbench::state::Cursor;

const COLUMN_WIDTH: u16 = 64;
const MOUSE: [(&str, &str); 5] = [
    ("click", "Choose a pane, a tab, an item or a key"),
    ("margin", "Click beside code to set or clear a breakpoint"),
    ("right click", "List what can be done there"),
    ("drag", "Move along the timeline"),
    ("wheel", "Scroll a pane, or step on the timeline"),
];

pub fn draw(canvas: &mut Canvas, area: Rect, cursor: &mut Cursor) {
    let groups = GROUPS.iter().map(|(heading, bindings)| {
        (*heading, bindings.iter().map(|it| (it.keys.join(" "), it.help)).collect::<Vec<_>>())
    });
    let mouse = ("Mouse", MOUSE.map(|(what, help)| (what.into(), help)).into());
    let groups: Vec<_> = groups.chain([mouse]).collect();
    let column_count = if area.width >= 2 * COLUMN_WIDTH + 4 { 2 } else { 1 };

    // A row without keys is a heading.
    let mut columns: Vec<Vec<(&str, &str)>> = Vec::new();
    for share in groups.chunks(groups.len().div_ceil(column_count)) {
        let rows = share.iter().flat_map(|(heading, rows)| {
            let rows = rows.iter().map(|(keys, help)| (keys.as_str(), *help));
            [("", ""), ("", *heading)].into_iter().chain(rows)
        });
        columns.push(rows.skip(1).collect());
    }
    let height = columns.iter().map(Vec::len).max().unwrap_or(0);
    let inside = dialogs::frame(canvas, area, "Keys", COLUMN_WIDTH * column_count as u16, height);
    let top = cursor.scroll(height as u64, inside.height) as usize;
    for (column, rows) in columns.iter().enumerate() {
        for (row, &(keys, help)) in rows.iter().skip(top).enumerate() {
            let mut pen = canvas.row(inside, row);
            pen.skip(column as u16 * COLUMN_WIDTH);
            match keys {
                "" => pen.write(help, theme::LABEL.bold()),
                _ => pen.write(format!(" {keys:13}"), theme::KEY).write(help, theme::TEXT),
            };
        }
    }
    if top + usize::from(inside.height) < height {
        let border = Rect { y: inside.bottom(), height: 1, ..inside };
        canvas.row(border, 0).leave(8).write(" ↓ more ", theme::KEY);
    }
}
