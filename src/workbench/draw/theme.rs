//! The colours, all from the 256 that nearly every terminal has. None carries a meaning alone.

use ratatui::style::{Color, Style};

const fn ink(index: u8) -> Style {
    Style::new().fg(Color::Indexed(index))
}

const fn paper(index: u8) -> Style {
    Style::new().bg(Color::Indexed(index))
}

pub const PAGE: Style = ink(252).bg(Color::Indexed(234));
pub const BAR: Style = ink(250).bg(Color::Indexed(236));
pub const DIALOG: Style = ink(253).bg(Color::Indexed(236));
pub const FIELD: Style = ink(255).bg(Color::Indexed(238));

pub const TEXT: Style = ink(252);
pub const DIM: Style = ink(245);
pub const FAINT: Style = ink(240);
pub const ACCENT: Style = ink(75);
pub const KEY: Style = ink(75).bold();
pub const GOOD: Style = ink(114);
pub const WARNING: Style = ink(221);
pub const TROUBLE: Style = ink(203);
pub const CHANGED: Style = ink(214).bold();

/// The row of the next instruction, and of one that has faulted.
pub const NEXT_ROW: Style = paper(23);
pub const FAULTED_ROW: Style = paper(52);
pub const CURSOR_ROW: Style = paper(237);
/// The statement that runs next, within its row.
pub const STATEMENT: Style = Style::new().underlined();
pub const CHOSEN: Style = Style::new().reversed();

pub const MNEMONIC: Style = ink(117);
pub const KEYWORD: Style = ink(117);
pub const LABEL: Style = ink(222);
pub const REGISTER: Style = ink(183);
pub const NUMBER: Style = ink(216);
pub const STRING: Style = ink(150);
pub const COMMENT: Style = ink(245);
