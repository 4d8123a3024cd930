//! Random keys, clicks and sizes.

use fastrand::Rng;
use ratatui::crossterm::event::{Event, KeyCode, MouseButton, MouseEventKind};

use super::{EXAMPLES, SMALL, User, example};
use crate::workbench::keys::{Command, bindings};
use crate::workbench::state::{Dialog, Prompt, Question};

const ANSWERS: [&str; 15] = [
    "0",
    "7",
    "-1",
    "0xffffffffffffffff",
    "pc",
    "pc + 1",
    ":20",
    "nodes.cix:0",
    "nodes.cix:5",
    "scores",
    "0x100:8",
    "ff ff",
    "timer",
    "monitor",
    "\"日本\x1B[2J\"",
];

fn act(user: &mut User, random: &mut Rng) {
    use KeyCode::*;
    use MouseEventKind::{Drag, ScrollDown, ScrollUp};
    let area = user.terminal.backend().buffer().area;
    match random.u8(..20) {
        0 => {
            let most = random.choice([4, 30, 200]).unwrap();
            user.terminal.backend_mut().resize(random.u16(..most), random.u16(..most.min(60)));
            user.draw();
        }
        1..=5 => {
            let [left, right] = [MouseButton::Left, MouseButton::Right].map(MouseEventKind::Down);
            let kinds = [left, left, right, Drag(MouseButton::Left), ScrollUp, ScrollDown];
            let kind = random.choice(kinds).unwrap();
            user.point(kind, random.u16(..=area.width), random.u16(..=area.height));
        }
        6..=10 => {
            let keys = [Up, Down, Left, Right, PageUp, PageDown, Home, End, Tab, Enter, Esc, Esc];
            user.send(Event::Key(random.choice(keys).unwrap().into()));
        }
        _ if matches!(user.bench.dialog, Some(Dialog::Prompt(_))) => {
            user.send(Event::Paste(random.choice(ANSWERS).unwrap().into()));
            user.send(Event::Key(Enter.into()));
        }
        _ => user.send(Event::Key(Char(random.char(' '..='~')).into())),
    }
}

#[test]
fn nothing_that_a_user_does_breaks_it() {
    let (mut files, mut moved) = (EXAMPLES.map(example).to_vec(), 0);
    files.push("tests/fixtures/list.cix".into());
    for seed in 0..12 {
        let (mut user, mut random) = (User::opening(&files, SMALL), Rng::with_seed(seed));
        user.bench.current = seed as usize % files.len();
        for _ in 0..1000 {
            act(&mut user, &mut random);
            user.bench.work();
            // These two would reach files beyond the examples.
            if let Some(Dialog::Form(_) | Dialog::Prompt(Prompt { question: Question::Save, .. })) =
                user.bench.dialog
            {
                user.bench.dialog = None;
            }
            if user.bench.tabs.is_empty() {
                user = User::opening(&files, SMALL);
            }
            moved += user.bench.machine().filter(|it| it.vm().steps() > 0).iter().count();
            let cells = &user.terminal.backend().buffer().content;
            assert!(
                cells.iter().all(|cell| !cell.symbol().contains(char::is_control)),
                "seed {seed}"
            );
        }
    }
    assert!(moved > 1000, "a program had moved after only {moved} of the events");
}

#[test]
fn every_pane_and_dialog_fits_any_size() {
    for keys in ["1", "2", "3", "4", "5", "6", "7", "8", "9", "0", "0z", "i", "?", "N", "v", "B"] {
        let mut user = User::opening(&[example(EXAMPLES[2])], SMALL);
        user.press("g150\n").press(keys);
        for (width, height) in (0..14).flat_map(|it| [(it, it), (it, 24), (80, it), (132, 30 + it)])
        {
            user.terminal.backend_mut().resize(width, height);
            user.draw();
        }
        user.sees("PAUSED");
    }
}

#[test]
fn no_key_has_two_meanings() {
    let mut keys: Vec<_> = bindings().flat_map(|binding| binding.keys).collect();
    keys.sort();
    assert_eq!(keys.windows(2).find(|pair| pair[0] == pair[1]), None);
    assert!(bindings().all(|binding| binding.command.binding().help == binding.help));
    assert_eq!(Command::of(KeyCode::PageUp.into()), Some(Command::PageUp));
}
