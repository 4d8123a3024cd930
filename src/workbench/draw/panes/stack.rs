//! The top of the stack that programs push to.

use ratatui::layout::Rect;

use crate::workbench::draw::canvas::Canvas;
use crate::workbench::draw::theme;
use crate::workbench::state::{Machine, Pane};

const MOST_ITEMS: usize = 1024;

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let items = machine.vm().inspect().stack(MOST_ITEMS);
    let width = items.iter().map(|item| item.place.len()).max().unwrap_or(0);
    let if_empty = "The stack is empty.";
    super::list(canvas, area, (machine, Pane::Stack), (&items, if_empty), |pen, _, item| {
        let (digits, unused) = (item.bits.div_ceil(4) as usize, 64 - item.bits.clamp(1, 64));
        let signed = (item.value << unused).cast_signed() >> unused;
        pen.write(format!("{:width$} ", item.place), theme::DIM);
        pen.write(format!("0x{:0digits$x}", item.value), theme::TEXT);
        let decimal = format!("  {signed}");
        if decimal.len() <= pen.room.width.into() {
            pen.write(decimal, theme::DIM);
        }
    });
    if items.is_empty() { "" } else { "top first" }.into()
}
