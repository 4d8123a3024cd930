//! The workbench as its user meets it, on a screen in memory.

mod behaviour;
mod compiled;
mod macros;
mod monkey;
mod screens;

use std::fs;
use std::path::{Path, PathBuf};

use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::{
    Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use smalliron_vm::{Engine, Loader};
use tempfile::TempDir;

use super::state::Machine;
use super::targets::Targets;
use super::{Speed, Workbench, draw, input};

const SMALL: (u16, u16) = (80, 24);
const LARGE: (u16, u16) = (160, 50);
/// One for each machine.
const EXAMPLES: [&str; 4] =
    ["ironarc/hanoi.iasm", "iridium/queens.iasm", "b32/sierpinski.asm", "toy/hanoi.toy"];

struct User {
    bench: Workbench,
    terminal: Terminal<TestBackend>,
    targets: Targets,
    folder: TempDir,
}

fn example(name: &str) -> PathBuf {
    Path::new("examples").join(name)
}

impl User {
    fn opening(files: &[PathBuf], size: (u16, u16)) -> User {
        User::with_folder(tempfile::tempdir().unwrap(), files, size)
    }

    fn with_source(text: &str) -> User {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.iasm");
        fs::write(&path, text).unwrap();
        User::with_folder(folder, &[path], SMALL)
    }

    /// A Cix program in two files.
    fn with_cix(size: (u16, u16)) -> User {
        let folder = tempfile::tempdir().unwrap();
        for name in ["list.cix", "nodes.cix"] {
            fs::copy(Path::new("tests/fixtures").join(name), folder.path().join(name)).unwrap();
        }
        let path = folder.path().join("list.cix");
        User::with_folder(folder, &[path], size)
    }

    fn with_folder(folder: TempDir, files: &[PathBuf], (width, height): (u16, u16)) -> User {
        let bench = Workbench::open(files, &Loader::new(), Engine::Auto, Speed::FULL).unwrap();
        let terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        let mut user = User { bench, terminal, targets: Targets::default(), folder };
        user.draw();
        user
    }

    fn draw(&mut self) {
        self.terminal.draw(|frame| self.targets = draw::workbench(&mut self.bench, frame)).unwrap();
    }

    fn send(&mut self, event: Event) {
        input::handle(&mut self.bench, &event, &self.targets);
        self.draw();
    }

    /// Presses keys without waiting for anything. Arrows stand for themselves.
    fn hurry(&mut self, keys: &str) -> &mut User {
        for key in keys.chars() {
            self.send(Event::Key(match key {
                '\n' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '\x1B' => KeyCode::Esc.into(),
                '↑' => KeyCode::Up.into(),
                '↓' => KeyCode::Down.into(),
                '→' => KeyCode::Right.into(),
                '\x01'..='\x1A' => {
                    let letter = KeyCode::Char(char::from(b'a' + key as u8 - 1));
                    ratatui::crossterm::event::KeyEvent::new(letter, KeyModifiers::CONTROL)
                }
                _ => KeyCode::Char(key).into(),
            }));
        }
        self
    }

    /// Presses keys, and lets what each sets off come to rest.
    fn press(&mut self, keys: &str) -> &mut User {
        for key in keys.chars() {
            self.hurry(&key.to_string()).rest();
        }
        self
    }

    fn rest(&mut self) {
        while self.bench.time_to_work() != std::time::Duration::MAX {
            self.bench.work();
        }
        self.draw();
    }

    fn point(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
    }

    /// Clicks on the first place where the text is.
    fn click(&mut self, button: MouseButton, text: &str) -> &mut User {
        let screen = self.sees(text).screen();
        let find =
            |(row, line): (usize, &str)| Some((line[..line.find(text)?].chars().count(), row));
        let (column, row) = screen.lines().enumerate().find_map(find).unwrap();
        self.point(MouseEventKind::Down(button), column as u16, row as u16);
        self.rest();
        self
    }

    fn screen(&self) -> String {
        let buffer = self.terminal.backend().buffer();
        let rows = buffer.content.chunks(buffer.area.width.into());
        let rows = rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>());
        rows.map(|row| format!("{}\n", row.trim_end())).collect()
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut User {
        assert!(self.screen().contains(text), "no `{text}` in:\n{}", self.screen());
        self
    }

    fn machine(&self) -> &Machine {
        self.bench.machine().unwrap()
    }

    fn register(&self, name: &str) -> u64 {
        self.machine().vm().register(name).unwrap()
    }
}
