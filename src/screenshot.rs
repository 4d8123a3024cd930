//! Screens as a PNG file.

use font8x8::legacy::BASIC_LEGACY;
use smalliron_vm::core::{Cell, Grid, Rgb, Screen};

/// A character is 8 by 16 pixels: each row of its 8 by 8 glyph is drawn twice.
const CELL_WIDTH: usize = 8;
const CELL_HEIGHT: usize = 16;

#[derive(Debug, thiserror::Error)]
pub enum ScreenshotError {
    #[error("the machine has no screen; one may need attaching with --device")]
    NoScreen,
    #[error(transparent)]
    Encoding(#[from] png::EncodingError),
}

/// One picture, with the screens one above the other.
pub fn png(screens: &[Screen]) -> Result<Vec<u8>, ScreenshotError> {
    let mut rows: Vec<Vec<Rgb>> = screens.iter().flat_map(pixel_rows).collect();
    let width = rows.iter().map(Vec::len).max().ok_or(ScreenshotError::NoScreen)?;
    rows.iter_mut().for_each(|row| row.resize(width, Rgb::default()));
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, rows.len() as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rows.concat().as_flattened())?;
    writer.finish()?;
    Ok(file)
}

fn pixel_rows(screen: &Screen) -> Vec<Vec<Rgb>> {
    match screen {
        Screen::Pixels(pixels) => pixels.rows().map(Vec::from).collect(),
        Screen::Text(cells) => {
            (0..cells.height() * CELL_HEIGHT).map(|y| text_row(cells, y)).collect()
        }
    }
}

fn text_row(cells: &Grid<Cell>, y: usize) -> Vec<Rgb> {
    let pixels = |cell: &Cell| {
        let glyph = BASIC_LEGACY.get(cell.character as usize).copied().unwrap_or_default();
        let (bits, colours) = (glyph[y % CELL_HEIGHT / 2], [cell.background, cell.foreground]);
        (0..CELL_WIDTH).map(move |x| colours[usize::from(bits >> x & 1)])
    };
    cells.row(y / CELL_HEIGHT).iter().flat_map(pixels).collect()
}
