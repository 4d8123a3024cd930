//! The manual's chart: a bar for each kernel's time against C, and a dot for LuaJIT's.

use std::fmt::Write;

use crate::peers::{Peer, Race};

const ROW: usize = 18;
const TOP: usize = 48;
const LEFT: f64 = 150.0;
const WIDTH: f64 = 720.0;
/// The scale is logarithmic, from half of C's time.
const TICKS: [f64; 7] = [0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0];
const PER_DOUBLING: f64 = 88.0;
const BARS: [&str; 2] = ["#2b6cb0", "#63a4dc"];
const DOT: &str = "#dd6b20";

pub fn draw(races: &[Race]) -> String {
    let races: Vec<_> = races.iter().filter_map(|it| Some((it, it.against(Peer::C)?))).collect();
    let x = |ratio: f64| LEFT + (ratio / TICKS[0]).log2().max(0.0) * PER_DOUBLING;
    let bottom = TOP + ROW * races.len();
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {}' font-family='sans-serif' font-size='12'>
<rect width='100%' height='100%' fill='white'/>
<text x='{LEFT}' y='18'>Time against C, shorter is better: <tspan fill='{}'>■ Small Iron</tspan> <tspan fill='{DOT}'>● LuaJIT</tspan></text>\n",
        bottom + 10,
        BARS[0]
    );
    let mut line = |text: String| _ = writeln!(svg, "{text}");
    for tick in TICKS {
        let (x, colour) = (x(tick), if tick == 1.0 { "#555" } else { "#ddd" });
        line(format!("<path d='M{x} {TOP}V{bottom}' stroke='{colour}'/>"));
        line(format!("<text x='{x}' y='{}' text-anchor='middle'>{tick}x</text>", TOP - 6));
    }
    let folders = races.chunk_by(|a, b| a.0.folder == b.0.folder).zip(BARS.iter().cycle());
    let rows = folders.flat_map(|(races, colour)| races.iter().map(move |it| (it, colour)));
    for (row, (&(race, ratio), colour)) in rows.enumerate() {
        let (y, title) = (TOP + ROW * row + ROW / 2, &race.title);
        line(format!("<text x='{}' y='{}' text-anchor='end'>{title}</text>", LEFT - 8.0, y + 4));
        line(format!(
            "<path d='M{LEFT} {y}H{:.0}' stroke='{colour}' stroke-width='12'/>",
            x(ratio)
        ));
        if let Some(against_luajit) = race.against(Peer::LuaJit) {
            let x = x(ratio / against_luajit);
            line(format!("<circle cx='{x:.0}' cy='{y}' r='4' fill='{DOT}' stroke='white'/>"));
        }
    }
    svg + "</svg>\n"
}
