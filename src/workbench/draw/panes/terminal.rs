//! What the program has printed, and the line being typed for it.

use ratatui::layout::{Margin, Rect};

use crate::workbench::draw::canvas::{Canvas, width_of};
use crate::workbench::draw::theme;
use crate::workbench::state::{Machine, Pane, Typing};

const TAB_STOP: usize = 8;

/// Characters, each with whether the user typed it.
type Row = Vec<(char, bool)>;

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    // Programs count on 80 columns, so the margin is only for panes that have more or fewer.
    let area = area.inner(Margin::new((area.width / 2 != 40).into(), 0));
    let mut rows = lay_out(&machine.transcript.pieces(&machine.session), area.width.into());
    let line = if let Some(Typing::Line(line)) = &machine.typing { Some(line) } else { None };
    if line.is_none() {
        rows.pop_if(|last| last.is_empty());
    } else if rows.last().is_some_and(|last| last.len() + 10 > area.width.into()) {
        rows.push(Row::new());
    }
    if rows.is_empty() {
        canvas.row(area, 0).write("What the program prints comes here.", theme::DIM);
    }
    let top =
        machine.view.cursor_mut(Pane::Terminal).scroll(rows.len() as u64, area.height) as usize;
    for (index, row) in rows.iter().enumerate().skip(top).take(area.height.into()) {
        let mut pen = canvas.row(area, index - top);
        for same in row.chunk_by(|a, b| a.1 == b.1) {
            let text: String = same.iter().map(|(character, _)| character).collect();
            pen.write(text, if same[0].1 { theme::KEY } else { theme::TEXT });
        }
        if let Some(line) = line.filter(|_| index + 1 == rows.len()) {
            pen.fill(theme::FIELD).input(line, theme::KEY);
        }
    }
    if top > 0 { format!("↑ {top} more") } else { String::new() }
}

/// Breaks text into rows as a plain terminal would. Other controls stay, to be shown as pictures.
fn lay_out(pieces: &[(String, bool)], width: usize) -> Vec<Row> {
    let (mut rows, mut row, mut at, mut used) = (Vec::new(), Row::new(), 0_usize, 0);
    for (text, is_typed) in pieces {
        for character in text.chars() {
            let (shown, times) = match character {
                '\r' | '\x08' => {
                    at = if character == '\r' { 0 } else { at.saturating_sub(1) };
                    continue;
                }
                '\t' => (' ', TAB_STOP - at % TAB_STOP),
                _ => (character, 1),
            };
            let columns = if shown.is_ascii() { 1 } else { width_of(&shown.to_string()) };
            for _ in 0..times {
                if shown == '\n' || at == row.len() && used + columns > width {
                    rows.push(std::mem::take(&mut row));
                    (at, used) = (0, 0);
                }
                match row.get_mut(at) {
                    _ if shown == '\n' => continue,
                    Some(old) => *old = (shown, *is_typed),
                    None => {
                        row.push((shown, *is_typed));
                        used += columns;
                    }
                }
                at += 1;
            }
        }
    }
    rows.push(row);
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_wraps_and_is_overwritten_as_on_a_terminal() {
        let rows = lay_out(&[("abc\rX\r\n1\t2345\x08!\n日本語日本語".into(), false)], 10);
        let rows: Vec<String> =
            rows.iter().map(|row| row.iter().map(|it| it.0).collect()).collect();
        assert_eq!(rows, ["Xbc", "1       23", "4!", "日本語日本", "語"]);
    }
}
