//! The one thread: run a slice, draw, take events, and sleep when there is nothing to do.

use std::io::{self, BufWriter};
use std::time::{Duration, Instant};

use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event;

use super::targets::Targets;
use super::{Workbench, draw, input};
use crate::failure::Exit;
use crate::terminal::modes;

const FRAME_INTERVAL: Duration = Duration::from_millis(33);
/// How often the files, and whether a signal has come, get a look.
const LOOK_INTERVAL: Duration = Duration::from_millis(400);

/// Takes over the terminal until the user quits, and then puts it back.
pub fn run(mut bench: Workbench) -> io::Result<Exit> {
    modes::catch_signals();
    let exit = take_over().and_then(|()| serve(&mut bench));
    modes::restore();
    if modes::is_signalled() { Ok(Exit::Interrupted) } else { exit }
}

fn take_over() -> io::Result<()> {
    modes::enter_raw()?;
    modes::enter_full_screen()?;
    modes::capture_mouse()
}

fn serve(bench: &mut Workbench) -> io::Result<Exit> {
    // The terminal complains on stderr if it is dropped after a hang-up, which would panic.
    let backend = CrosstermBackend::new(BufWriter::with_capacity(64 << 10, io::stdout()));
    let mut terminal = std::mem::ManuallyDrop::new(Terminal::new(backend)?);
    let (mut targets, mut is_stale) = (Targets::default(), true);
    let (mut next_frame, mut next_look) = (Instant::now(), Instant::now());
    while !bench.is_done && !modes::is_signalled() {
        is_stale |= bench.work();
        if Instant::now() >= next_look {
            is_stale |= bench.look_at_files();
            next_look = Instant::now() + LOOK_INTERVAL;
        }
        if is_stale && Instant::now() >= next_frame {
            terminal.draw(|frame| targets = draw::workbench(bench, frame))?;
            (is_stale, next_frame) = (false, Instant::now() + FRAME_INTERVAL);
        }
        let wake = if is_stale { next_frame } else { next_look };
        let mut patience = wake.saturating_duration_since(Instant::now()).min(bench.time_to_work());
        // However fast events come, they leave time to draw.
        let enough = Instant::now() + FRAME_INTERVAL;
        while !bench.is_done && Instant::now() < enough && event::poll(patience)? {
            is_stale |= input::handle(bench, &event::read()?, &targets);
            patience = Duration::ZERO;
        }
    }
    Ok(Exit::Success)
}
