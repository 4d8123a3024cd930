//! What a machine shows, in terms that any front can draw.

/// Red, green and blue.
pub type Rgb = [u8; 3];

/// One screen, as it is now.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Screen {
    /// A grid of coloured characters.
    Text(Grid<Cell>),
    /// A picture.
    Pixels(Grid<Rgb>),
}

/// Rows of equal length, from the top left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grid<T> {
    columns: usize,
    items: Vec<T>,
}

/// One character of a text screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// A printable ASCII character, or a space.
    pub character: char,
    /// Its colour.
    pub foreground: Rgb,
    /// The colour behind it.
    pub background: Rgb,
}

impl<T> Grid<T> {
    /// Lays items out in rows of `columns`. Those that do not fill a row are dropped.
    pub fn new(columns: usize, items: impl IntoIterator<Item = T>) -> Grid<T> {
        Grid { columns: columns.max(1), items: items.into_iter().collect() }
    }

    /// The length of a row.
    pub fn width(&self) -> usize {
        self.columns
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.items.len() / self.columns
    }

    /// The row with that number, which must be below the height.
    pub fn row(&self, number: usize) -> &[T] {
        &self.items[number * self.columns..][..self.columns]
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.items.chunks_exact(self.columns)
    }
}

impl Screen {
    /// The text screens among `screens` as plain text: each row without its trailing spaces, no
    /// empty rows at the bottom, and a line with a form feed between one screen and the next.
    pub fn transcribe(screens: &[Screen]) -> String {
        let page = |screen: &Screen| {
            let Screen::Text(cells) = screen else { return None };
            let line = |row: &[Cell]| row.iter().map(|cell| cell.character).collect::<String>();
            let mut lines: Vec<String> =
                cells.rows().map(|row| line(row).trim_end().into()).collect();
            while lines.pop_if(|last| last.is_empty()).is_some() {}
            Some(lines.into_iter().map(|line| line + "\n").collect::<String>())
        };
        screens.iter().filter_map(page).collect::<Vec<_>>().join("\x0C\n")
    }
}
