//! The terminal's modes, which must be put back however the process ends.

use std::io::{self, IsTerminal};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, execute, style};

static FULL_SCREEN: AtomicBool = AtomicBool::new(false);

/// Whether the standard output is a terminal that can draw.
pub fn can_draw() -> bool {
    io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Keys come one by one and unechoed, Ctrl-C among them, until [`restore`].
pub fn enter_raw() -> io::Result<()> {
    restore_on_panic();
    terminal::enable_raw_mode()
}

/// Switches to a blank screen, until [`restore`] brings the old one back.
pub fn enter_full_screen() -> io::Result<()> {
    restore_on_panic();
    FULL_SCREEN.store(true, Ordering::Relaxed);
    execute!(io::stdout(), EnterAlternateScreen, cursor::Hide)
}

/// Undoes whatever has been done. If the terminal has gone, there is nothing to restore.
pub fn restore() {
    let _ = terminal::disable_raw_mode();
    if FULL_SCREEN.swap(false, Ordering::Relaxed) {
        let _ = execute!(io::stdout(), style::ResetColor, cursor::Show, LeaveAlternateScreen);
    }
}

fn restore_on_panic() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
    });
}
