//! Which panes go where.

use ratatui::layout::Constraint::{Fill, Length, Percentage};
use ratatui::layout::{Constraint, Layout, Rect};

use crate::workbench::state::Pane::{self, *};

/// From this size on, nearly every pane has a place of its own.
const ROOMY: (u16, u16) = (132, 32);
/// A text screen, and the row for its title.
const SCREEN: (u16, u16) = (80, 26);

/// A place, and the panes that share it.
pub struct Slot {
    pub area: Rect,
    pub panes: Vec<Pane>,
}

/// Places for the `panes` that there are. A column is left free between neighbours.
pub fn slots(area: Rect, panes: &[Pane], has_variables: bool) -> Vec<Slot> {
    let stack = |area: Rect, rows: &[(Constraint, &[Pane])]| -> Vec<Slot> {
        let present = |sharing: &[Pane]| -> Vec<Pane> {
            sharing.iter().copied().filter(|pane| panes.contains(pane)).collect()
        };
        let rows = rows.iter().map(|&(height, sharing)| (height, present(sharing)));
        let (heights, shares): (Vec<_>, Vec<_>) = rows.filter(|row| !row.1.is_empty()).unzip();
        let areas = Layout::vertical(heights).split(area);
        areas.iter().zip(shares).map(|(&area, panes)| Slot { area, panes }).collect()
    };
    if area.width < ROOMY.0 || area.height < ROOMY.1 {
        let (below, beside) = if has_variables { (28, 42) } else { (38, 38) };
        let [top, bottom] = Layout::vertical([Fill(1), Percentage(below)]).areas(area);
        let [left, right] = Layout::horizontal([Fill(1), Percentage(beside)]).spacing(1).areas(top);
        return vec![
            stack(left, &[(Fill(1), &[Source, Disassembly])]),
            stack(right, &[(Fill(1), &[Registers, Stack, Calls])]),
            stack(bottom, &[(Fill(1), &[Terminal, Memory, Breakpoints, Devices, Screen])]),
        ]
        .into_iter()
        .flatten()
        .collect();
    }
    let has_screen = panes.contains(&Screen);
    let (code, beside): (&[Pane], &[Pane]) =
        if panes.contains(&Source) { (&[Source], &[Disassembly]) } else { (&[Disassembly], &[]) };
    let widths = match has_screen {
        true if area.width >= 2 * SCREEN.0 - 10 => [Length(SCREEN.0), Fill(3), Fill(2)],
        _ if has_variables => [Fill(48), Fill(31), Fill(21)],
        _ => [Fill(43), Fill(32), Fill(25)],
    };
    let [left, middle, right] = Layout::horizontal(widths).spacing(1).areas(area);
    let lists: &[Pane] = &[Breakpoints, Devices];
    let height = SCREEN.1.min(area.height * 3 / 5);
    let columns = if has_variables {
        let (output, last): (_, &[Pane]) = match has_screen {
            true => ((Length(height), &[Screen][..]), &[Terminal, Memory]),
            false => ((Fill(5), &[Terminal][..]), &[Memory]),
        };
        [
            stack(left, &[(Fill(18), code), output]),
            stack(middle, &[(Fill(11), &[Stack]), (Fill(7), beside), (Fill(5), last)]),
            stack(right, &[(Fill(7), &[Calls]), (Fill(11), &[Registers]), (Fill(5), lists)]),
        ]
    } else if has_screen {
        [
            stack(left, &[(Fill(1), code), (Length(height), &[Screen])]),
            stack(middle, &[(Fill(10), beside), (Fill(8), &[Memory]), (Fill(5), &[Terminal])]),
            stack(right, &[(Fill(10), &[Registers]), (Fill(8), &[Stack, Calls]), (Fill(5), lists)]),
        ]
    } else {
        [
            stack(left, &[(Fill(16), code), (Fill(7), &[Terminal])]),
            stack(middle, &[(Fill(11), beside), (Fill(8), &[Memory]), (Fill(4), lists)]),
            stack(right, &[(Fill(11), &[Registers]), (Fill(8), &[Stack]), (Fill(4), &[Calls])]),
        ]
    };
    columns.into_iter().flatten().collect()
}
