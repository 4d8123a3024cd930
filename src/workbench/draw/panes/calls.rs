//! The backtrace.

use ratatui::layout::Rect;
use smalliron_vm::core::CallerKind;

use crate::workbench::draw::canvas::{Canvas, grouped};
use crate::workbench::draw::theme;
use crate::workbench::state::{Listing, Machine, Pane, line_label};

pub fn draw(canvas: &mut Canvas, area: Rect, machine: &mut Machine) -> String {
    // Finding the calls of a deep recursion for every frame would slow the run down.
    let calls = if machine.is_blurred() { Default::default() } else { machine.calls().clone() };
    let if_empty = "Pause to see the calls.";
    super::list(
        canvas,
        area,
        (machine, Pane::Calls),
        (&calls.rows, if_empty),
        |pen, machine, call| {
            let vm = machine.vm();
            if let Some((place, name)) = &call.used {
                let line = line_label(vm.program(), place.file.name(), place.line());
                match name {
                    Some(name) => {
                        pen.skip(1).write(name, theme::MNEMONIC).write(" at ", theme::DIM)
                    }
                    None => pen.write(" included at ", theme::DIM),
                };
                pen.write(line, theme::TEXT);
                return;
            }
            let offset = vm.inspect().image_offset(call.address);
            if let Some((label, _)) =
                offset.and_then(|it| vm.program().debug_info().label_before(it))
            {
                pen.write(label, theme::LABEL).skip(1);
            }
            match Listing::of(vm).line_of(call.address) {
                Some((file, line)) => pen.write(line_label(vm.program(), &file, line), theme::TEXT),
                None => pen.write(format!("{:#x}", call.address), theme::TEXT),
            };
            match call.kind {
                CallerKind::Call => pen.skip(0),
                CallerKind::Error => pen.write(" error", theme::TROUBLE),
                CallerKind::Interrupt => pen.write(" interrupted", theme::WARNING),
            };
            if call.times > 1 {
                pen.write(format!(" ×{}", grouped(call.times as u64)), theme::DIM);
            }
        },
    );
    if calls.depth > 0 { format!("{} deep", grouped(calls.depth as u64)) } else { String::new() }
}
