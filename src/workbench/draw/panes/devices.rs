//! The attached devices.

use ratatui::layout::Rect;

use crate::workbench::draw::canvas::Canvas;
use crate::workbench::draw::theme;
use crate::workbench::state::{Machine, Pane};

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    let devices = machine.vm().inspect().devices();
    let if_empty = "No devices are attached.";
    super::list(canvas, area, (machine, Pane::Devices), (&devices, if_empty), |pen, _, device| {
        pen.write(device, theme::TEXT);
    });
    String::new()
}
