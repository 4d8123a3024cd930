//! The text screen, which is only a view of 4,000 bytes of memory.

use smalliron_core::{Cell, Grid, Memory, OutOfRange, Rgb, Screen};

const COLUMNS: usize = 80;
const ROWS: usize = 25;
/// A space, grey on black.
const BLANK: [u8; 2] = [b' ', 0x07];

/// Where the screen that every machine has begins.
pub const FIRST_BASE: u16 = 0xA000;
/// A character and an attribute for each cell.
pub const BYTES: u16 = (2 * COLUMNS * ROWS) as u16;

const PALETTE: [Rgb; 16] = [
    [0x00, 0x00, 0x00], // black
    [0x00, 0x00, 0xFF], // blue
    [0x00, 0x80, 0x00], // green
    [0x00, 0xFF, 0xFF], // cyan
    [0xFF, 0x00, 0x00], // red
    [0xFF, 0x00, 0xFF], // magenta
    [0xA5, 0x2A, 0x2A], // brown
    [0x80, 0x80, 0x80], // grey
    [0x80, 0x80, 0x80], // grey again
    [0xAD, 0xD8, 0xE6], // light blue
    [0x90, 0xEE, 0x90], // light green
    [0xE0, 0xFF, 0xFF], // light cyan
    [0xFF, 0xC0, 0xCB], // pink
    [0xFF, 0x00, 0xFF], // magenta again
    [0xFF, 0xFF, 0x00], // yellow
    [0xFF, 0xFF, 0xFF], // white
];

pub fn blank(memory: &mut Memory, base: u16) -> Result<(), OutOfRange> {
    memory.writable(base.into(), BYTES.into())?.as_chunks_mut().0.fill(BLANK);
    Ok(())
}

pub fn view(memory: &Memory, base: u16) -> Screen {
    let bytes = memory.read(base.into(), BYTES.into()).unwrap_or_default();
    Screen::Text(Grid::new(COLUMNS, bytes.as_chunks().0.iter().map(cell)))
}

fn cell(&[character, attribute]: &[u8; 2]) -> Cell {
    Cell {
        character: match character {
            0x20..=0x7E => character.into(),
            0x80.. => '?',
            _ => ' ',
        },
        foreground: PALETTE[usize::from(attribute & 0xF)],
        background: PALETTE[usize::from(attribute >> 4 & 0x7)],
    }
}
