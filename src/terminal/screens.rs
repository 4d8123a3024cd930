//! Drawing a machine's screens with characters.

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::style::Color;
use ratatui::widgets::Widget;
use smalliron_vm::core::{Grid, Rgb, Screen};

/// The cells between two screens.
const GAP: u16 = 1;

/// Screens, side by side if they fit and otherwise one above the other. A picture is shrunk to
/// fit; text is cut off.
pub struct Screens<'a>(pub &'a [Screen]);

impl Screens<'_> {
    /// Where each screen goes in that much room.
    fn places(&self, room: Size) -> Vec<Rect> {
        let sizes: Vec<Size> = self.0.iter().map(|screen| size_of(screen, room)).collect();
        let side_by_side =
            sizes.iter().map(|size| size.width + GAP).sum::<u16>() <= room.width + GAP;
        let (mut x, mut y) = (0, 0);
        let place = |size: Size| {
            let place = Rect::new(x, y, size.width, size.height);
            if side_by_side {
                x += size.width + GAP
            } else {
                y += size.height + GAP
            }
            place
        };
        sizes.into_iter().map(place).collect()
    }

    /// The rows that they would like to have, given that much room.
    pub fn height(&self, room: Size) -> u16 {
        self.places(room).iter().map(|place| place.bottom()).max().unwrap_or(0)
    }
}

impl Widget for Screens<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        for (screen, place) in self.0.iter().zip(self.places(area.as_size())) {
            let place = Rect { x: area.x + place.x, y: area.y + place.y, ..place };
            for position in place.intersection(area).positions() {
                let (column, row) = (position.x - place.x, position.y - place.y);
                let (character, foreground, background) = match screen {
                    Screen::Text(cells) => {
                        let cell = cells.row(row.into())[usize::from(column)];
                        (cell.character, cell.foreground, cell.background)
                    }
                    // A cell is two pixels, one above the other.
                    Screen::Pixels(pixels) => {
                        let [upper, lower] =
                            [0, 1].map(|half| average(pixels, place, column, 2 * row + half));
                        ('▀', upper, lower)
                    }
                };
                let [foreground, background] =
                    [foreground, background].map(|[red, green, blue]| Color::Rgb(red, green, blue));
                buffer[position].set_char(character).set_fg(foreground).set_bg(background);
            }
        }
    }
}

fn size_of(screen: &Screen, room: Size) -> Size {
    match screen {
        Screen::Text(cells) => Size::new(cells.width() as u16, cells.height() as u16),
        Screen::Pixels(pixels) => {
            let (width, height) = (pixels.width(), pixels.height().max(1));
            let fitting = (2 * usize::from(room.height) * width / height).min(room.width.into());
            let columns = fitting.min(width);
            Size::new(columns as u16, (columns * height / width / 2) as u16)
        }
    }
}

/// The mean colour of the pixels under half a cell, when the picture is shrunk to `place`.
fn average(pixels: &Grid<Rgb>, place: Rect, column: u16, half_row: u16) -> Rgb {
    let span = |index: u16, count: u16, length: usize| {
        let edge = |index: u16| usize::from(index) * length / usize::from(count);
        edge(index)..edge(index + 1)
    };
    let columns = span(column, place.width, pixels.width());
    let rows = span(half_row, 2 * place.height, pixels.height());
    let count = (columns.len() * rows.len()).max(1);
    let mut sums = [0; 3];
    for pixel in rows.flat_map(|row| &pixels.row(row)[columns.clone()]) {
        sums = std::array::from_fn(|channel| sums[channel] + usize::from(pixel[channel]));
    }
    sums.map(|sum| (sum / count) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_keeps_its_shape_and_colours_in_any_room() {
        let halves = (0..640 * 480).map(|at| if at % 640 < 320 { [255, 0, 0] } else { [0, 0, 90] });
        let screens = [Screen::Pixels(Grid::new(640, halves))];
        for (width, height, used) in
            [(0, 0, 0), (1, 1, 0), (80, 24, 24), (40, 50, 15), (999, 999, 240)]
        {
            let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
            assert_eq!(Screens(&screens).height(buffer.area.as_size()), used);
            Screens(&screens).render(buffer.area, &mut buffer);
            if used > 0 {
                assert_eq!(buffer[(0, 0)].fg, Color::Rgb(255, 0, 0));
                assert_eq!(buffer[(used * 8 / 3 - 1, used - 1)].bg, Color::Rgb(0, 0, 90));
            }
        }
    }
}
