//! A program in a pseudo-terminal, and the screen that it draws.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only a program that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    settings_before: String,
}

impl Pty {
    pub fn spawn(program: &Path, arguments: &str, folder: &Path, (cols, rows): (u16, u16)) -> Pty {
        let pair =
            native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let settings_before = settings(&*pair.master);
        let mut command = CommandBuilder::new(program);
        command.args(arguments.split_whitespace());
        command.cwd(folder);
        command.env("TERM", "xterm-256color");
        command.env_remove("NO_COLOR");
        let child = pair.slave.spawn_command(command).unwrap();

        let (mut reader, (sender, output)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        let (keyboard, parser) =
            (pair.master.take_writer().unwrap(), vt100::Parser::new(rows, cols, 0));
        Pty { child, master: pair.master, keyboard, output, parser, settings_before }
    }

    pub fn send(&mut self, keys: &str) -> &mut Pty {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    /// Takes in more output. Returns false once the program has closed the terminal.
    fn receive(&mut self, deadline: Instant) -> bool {
        let left = deadline.checked_duration_since(Instant::now());
        match left.map_or(Err(RecvTimeoutError::Timeout), |left| self.output.recv_timeout(left)) {
            Ok(bytes) => self.parser.process(&bytes),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => panic!("stuck at:\n{}", self.screen().contents()),
        }
        true
    }

    pub fn wait_for(&mut self, text: &str) -> &mut Pty {
        self.wait_until(text, |screen| screen.contains(text))
    }

    pub fn wait_until(&mut self, what: &str, is_there: impl Fn(&str) -> bool) -> &mut Pty {
        let deadline = Instant::now() + PATIENCE;
        while !is_there(&self.screen().contents()) {
            assert!(self.receive(deadline), "no `{what}` in:\n{}", self.screen().contents());
        }
        self
    }

    /// Waits for the end, checks that the terminal is as it was, and gives the exit status.
    pub fn finish(&mut self) -> u32 {
        let deadline = Instant::now() + PATIENCE;
        while self.receive(deadline) {}
        let status = self.child.wait().unwrap();
        let screen = self.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert_eq!([screen.fgcolor(), screen.bgcolor()], [vt100::Color::Default; 2]);
        assert_eq!(settings(&*self.master), self.settings_before);
        status.exit_code()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
        }
    }
}

/// Echo, line editing and the like, where the system has such settings.
fn settings(master: &dyn MasterPty) -> String {
    #[cfg(unix)]
    return format!(
        "{:?}",
        master.get_termios().map(|it| (it.input_flags, it.output_flags, it.local_flags))
    );
    #[cfg(not(unix))]
    return format!("{:?}", master.get_size().ok());
}
