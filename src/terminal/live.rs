//! A machine's screens, drawn as it runs, with its registers and latest output beneath.

use std::io::{self, Stdout};

use ratatui::Terminal;
use ratatui::backend::{CrosstermBackend, IntoCrossterm};
use ratatui::buffer::Buffer;
use ratatui::crossterm::style::{ResetColor, SetColors};
use ratatui::layout::{Rect, Size};
use ratatui::text::Text;
use ratatui::widgets::Widget;
use smalliron_vm::Vm;
use smalliron_vm::core::Screen;
use smalliron_vm::source::characters::printable;

use super::modes;
use super::screens::Screens;

/// The rows for the program's own output, once it has printed any.
const OUTPUT_ROWS: usize = 4;
/// How much output is kept to be printed in the end; a terminal keeps far less.
const KEPT_OUTPUT: usize = 4 << 20;
/// Wider registers take too much room, and change too fast to read.
const WIDEST_REGISTER_SHOWN: u32 = 16;

pub struct Live {
    terminal: Terminal<CrosstermBackend<Stdout>>,
    output: Vec<u8>,
}

impl Live {
    pub fn open() -> io::Result<Live> {
        modes::enter_full_screen()?;
        Ok(Live {
            terminal: Terminal::new(CrosstermBackend::new(io::stdout()))?,
            output: Vec::new(),
        })
    }

    pub fn print(&mut self, bytes: &[u8]) {
        self.output.extend_from_slice(bytes);
        if self.output.len() > 2 * KEPT_OUTPUT {
            self.output.drain(..self.output.len() - KEPT_OUTPUT);
        }
    }

    pub fn draw(&mut self, vm: &Vm, screens: &[Screen]) -> io::Result<()> {
        let footer = [vec![status(vm)], last_lines(&self.output)].concat();
        self.terminal.draw(|frame| {
            let mut area = frame.area();
            area.height = area.height.saturating_sub(footer.len() as u16);
            area.height = area.height.min(Screens(screens).height(area.as_size()));
            frame.render_widget(Screens(screens), area);
            let below = Rect { y: area.height, height: footer.len() as u16, ..area };
            frame.render_widget(Text::from_iter(footer), below.intersection(frame.area()));
        })?;
        Ok(())
    }

    /// What to print on the ordinary screen, so that the last picture and the output stay.
    pub fn close(self, vm: &Vm) -> io::Result<Vec<u8>> {
        let (screens, size) = (vm.inspect().screens(), self.terminal.size()?);
        // The picture leaves room for the registers and the shell's prompt.
        let room = Size::new(size.width, size.height.saturating_sub(2));
        let mut picture =
            Buffer::empty(Rect::new(0, 0, room.width, Screens(&screens).height(room)));
        Screens(&screens).render(picture.area, &mut picture);
        let rows: String = picture.content.chunks(room.width.max(1).into()).map(coloured).collect();
        Ok([format!("{rows}{}\n", status(vm)).into_bytes(), self.output].concat())
    }
}

fn coloured(row: &[ratatui::buffer::Cell]) -> String {
    let drawn = row.iter().rposition(|cell| cell.bg != ratatui::style::Color::Reset);
    let mut line = String::new();
    for same in row[..drawn.map_or(0, |last| last + 1)].chunk_by(|a, b| a.style() == b.style()) {
        let [foreground, background] = [same[0].fg, same[0].bg].map(|it| Some(it.into_crossterm()));
        line +=
            &SetColors(ratatui::crossterm::style::Colors { foreground, background }).to_string();
        line.extend(same.iter().map(|cell| cell.symbol()));
    }
    format!("{line}{ResetColor}\n")
}

fn status(vm: &Vm) -> String {
    let mut line = String::new();
    for register in vm.registers().iter().filter(|it| it.bits <= WIDEST_REGISTER_SHOWN) {
        let digits = register.bits.div_ceil(4) as usize;
        line += &format!("{} {:0digits$X}  ", register.name, register.value);
    }
    format!("{line}step {}", vm.steps())
}

fn last_lines(output: &[u8]) -> Vec<String> {
    const LONGEST_TAIL: usize = 4096;
    if output.is_empty() {
        return Vec::new();
    }
    let mut text = String::new();
    for character in
        String::from_utf8_lossy(&output[output.len().saturating_sub(LONGEST_TAIL)..]).chars()
    {
        match character {
            '\x08' => drop(text.pop()),
            '\r' => {}
            _ => text.push(character),
        }
    }
    let mut lines: Vec<_> =
        text.rsplit('\n').take(OUTPUT_ROWS).map(|it| printable(it).into()).collect();
    lines.reverse();
    lines.resize(OUTPUT_ROWS, String::new());
    lines
}
