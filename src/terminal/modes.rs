//! The terminal's modes, which must be put back however the process ends.

use std::io::{self, IsTerminal};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use ratatui::crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use ratatui::crossterm::{cursor, event, execute, style};

use crate::failure::Exit;

/// How long a command has to answer a signal. It cannot while a full pipe blocks its output.
const SIGNAL_PATIENCE: Duration = Duration::from_secs(2);

static FULL_SCREEN: AtomicBool = AtomicBool::new(false);
static MOUSE: AtomicBool = AtomicBool::new(false);
static SIGNALLED: AtomicBool = AtomicBool::new(false);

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

/// Clicks, the wheel and pasted text come as events of their own, until [`restore`].
pub fn capture_mouse() -> io::Result<()> {
    restore_on_panic();
    MOUSE.store(true, Ordering::Relaxed);
    execute!(io::stdout(), event::EnableMouseCapture)?;
    // Where this is not supported, pasted text comes as keys.
    let _ = execute!(io::stdout(), event::EnableBracketedPaste);
    Ok(())
}

/// From now on SIGINT, SIGTERM and SIGHUP ask the command to end; see [`is_signalled`]. If it does
/// not, the terminal is restored and the process ended for it.
pub fn catch_signals() {
    // Without the handler a signal still ends the process, only less tidily.
    let _ = ctrlc::set_handler(|| {
        SIGNALLED.store(true, Ordering::Relaxed);
        thread::sleep(SIGNAL_PATIENCE);
        restore();
        std::process::exit(Exit::Interrupted as i32);
    });
}

/// Whether a signal has asked the command to end.
pub fn is_signalled() -> bool {
    SIGNALLED.load(Ordering::Relaxed)
}

/// Undoes whatever has been done. If the terminal has gone, there is nothing to restore.
pub fn restore() {
    if MOUSE.swap(false, Ordering::Relaxed) {
        let _ = execute!(io::stdout(), event::DisableMouseCapture, event::DisableBracketedPaste);
    }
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
