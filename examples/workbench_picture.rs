//! Makes `docs/workbench.svg`, by using the real workbench in a pseudo-terminal.
//!
//! ```text
//! cargo build && cargo run --example workbench_picture
//! ```

#[path = "../tests/iron/pty.rs"]
mod pty;

use std::path::Path;
use std::{env, fs, io};

use vt100::{Cell, Color, Screen};

use crate::pty::Pty;

const SIZE: (u16, u16) = (160, 50);
const CELL: (u16, u16) = (9, 18);
const FONTS: &str = "'DejaVu Sans Mono',Menlo,Consolas,monospace";

fn main() -> io::Result<()> {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
    let iron = env::current_exe()?.with_file_name("../iron").canonicalize()?;
    let files = "debug sierpinski.asm ../ironarc/hanoi.iasm ../iridium/queens.iasm";
    let mut pty = Pty::spawn(&iron, files, &repository.join("examples/b32"), SIZE);
    pty.wait_for("PAUSED").send("c").wait_for("HALTED");
    pty.send("gsteps * 4 / 5\r").wait_for("PAUSED");
    pty.send("7/0xa140\r1/:76\rbc").wait_for("stopped by").send("sss");
    // Once the answer to a question has come and gone, all before it has been drawn.
    pty.send("=1\r").wait_for("`1` = 1").send(".").wait_for("→");
    let picture = svg(pty.screen());
    assert_eq!(pty.send("q").finish(), 0);
    fs::write(repository.join("docs/workbench.svg"), picture)
}

fn svg(screen: &Screen) -> String {
    let (mut shapes, mut words) = (String::new(), String::new());
    for row in 0..SIZE.1 {
        let cells: Vec<(u16, &Cell)> =
            (0..SIZE.0).filter_map(|column| Some((column, screen.cell(row, column)?))).collect();
        for run in cells.chunk_by(|a, b| colours(a.1).1 == colours(b.1).1) {
            shapes += &bar(run, row, (0, CELL.1), &colours(run[0].1).1);
        }
        for run in cells.chunk_by(|a, b| is_one_piece(a.1, b.1)) {
            let ((column, cell), (ink, _)) = (run[0], colours(run[0].1));
            let (x, y) = (column * CELL.0, row * CELL.1);
            // Lines are drawn, since in few fonts do they meet.
            match cell.contents() {
                "" | " " => {}
                "─" => shapes += &bar(run, row, (9, 1), &ink),
                "━" => shapes += &bar(run, row, (8, 3), &ink),
                "│" => {
                    shapes += &format!("<path d='M{} {y}h1v{}h-1z' fill='{ink}'/>", x + 4, CELL.1)
                }
                _ => {
                    let text: String = run.iter().map(|(_, cell)| cell.contents()).collect();
                    let text = text.replace('&', "&amp;").replace('<', "&lt;");
                    let (y, width) = (y + 14, run.len() as u16 * CELL.0);
                    let weight = if cell.bold() { " font-weight='bold'" } else { "" };
                    words += &format!(
                        "<text x='{x}' y='{y}' textLength='{width}' fill='{ink}'{weight}>{text}</text>"
                    );
                }
            }
        }
        shapes.push('\n');
        words.push('\n');
    }
    let (width, height) = (SIZE.0 * CELL.0, SIZE.1 * CELL.1);
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}'>\n\
         <title>The Small Iron workbench</title>\n<g shape-rendering='crispEdges'>\n{shapes}</g>\n\
         <g font-family=\"{FONTS}\" font-size='15'>\n{words}</g>\n</svg>\n"
    )
}

/// Whether two neighbours belong to one word, or to one line.
fn is_one_piece(a: &Cell, b: &Cell) -> bool {
    let is_letter = |cell: &Cell| cell.contents().starts_with(|it: char| it.is_ascii_graphic());
    let is_alike =
        is_letter(a) && is_letter(b) || a.contents() == b.contents() && a.contents() != "│";
    is_alike && (colours(a).0, a.bold()) == (colours(b).0, b.bold())
}

/// A rectangle across some cells, from `top` pixels down.
fn bar(run: &[(u16, &Cell)], row: u16, (top, height): (u16, u16), colour: &str) -> String {
    let (x, y, width) = (run[0].0 * CELL.0, row * CELL.1 + top, run.len() as u16 * CELL.0);
    format!("<path d='M{x} {y}h{width}v{height}h-{width}z' fill='{colour}'/>")
}

/// The ink and the paper.
fn colours(cell: &Cell) -> (String, String) {
    let (ink, paper) = (css(cell.fgcolor()), css(cell.bgcolor()));
    if cell.inverse() { (paper, ink) } else { (ink, paper) }
}

fn css(colour: Color) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Idx(index @ 16..) => [36, 6, 1].map(|unit| level((index - 16) / unit % 6)),
        // The workbench leaves no colour to the terminal's taste.
        Color::Idx(_) | Color::Default => [0; 3],
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}
