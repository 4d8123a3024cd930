//! The table of keys. Dispatch, the key bar, the menus, `?` and the manual all come from it.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

pub struct Binding {
    pub command: Command,
    /// The first is the one that is shown where there is room for only one.
    pub keys: &'static [&'static str],
    /// A word or two, for the key bar.
    pub label: &'static str,
    pub help: &'static str,
}

macro_rules! commands {
    ($($group:literal { $($name:ident $keys:tt $label:literal $help:literal)* })*) => {
        /// Something that a key does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command { $($(#[doc = $help] $name,)*)* }

        /// The bindings, under headings.
        pub const GROUPS: &[(&str, &[Binding])] = &[$(($group, &[$(
            Binding { command: Command::$name, keys: &$keys, label: $label, help: $help },
        )*]),)*];
    };
}

commands! {
    "Forwards" {
        Step ["s", "F11"] "step" "Run a statement; in Disassembly, an instruction"
        Over ["n", "F10"] "over" "The same, but run any calls to their end"
        Out ["o"] "out" "Run until this call has returned"
        Continue ["c", "F5"] "run" "Run until something stops the program"
        Pause ["p", "Ctrl-C"] "pause" "Pause"
        RunOrPause ["Space"] "run" "Run if paused, and pause if running"
        RunToCursor ["h"] "run to here" "Run to the cursor"
        Restart ["r"] "restart" "Start again, and wait at the first instruction"
        Rerun ["R"] "run again" "Start again, and run"
        Speed ["v"] "speed" "Choose a speed, also in mid-run"
        Faster ["+"] "faster" "Go faster"
        Slower ["-"] "slower" "Go slower"
    }
    "Backwards" {
        Back ["u", "Backspace"] "back" "Undo a statement; in Disassembly, an instruction"
        BackOver ["P"] "back over" "Undo a statement, with any calls in it"
        ReverseContinue ["U"] "run back" "Run back to a breakpoint or watchpoint"
        LastWrite ["l"] "who wrote it?" "Go back to what last wrote the chosen value"
        Goto ["g"] "go to step" "Go to any step of the run"
        Earlier ["["] "earlier" "Move left along the timeline"
        Later ["]"] "later" "Move right along the timeline"
        First ["{"] "first step" "Go to the start of the timeline"
        Last ["}"] "last step" "Go to the end of the timeline"
    }
    "Stopping" {
        Breakpoint ["b", "F9"] "break" "Set or clear a breakpoint at the cursor"
        BreakIf ["B"] "break if" "Set a breakpoint anywhere, with a condition"
        Watch ["w"] "watch" "Stop at a write to a variable, register or memory"
        Delete ["d", "Delete"] "remove" "Remove the chosen breakpoint or device"
    }
    "Changing" {
        Menu ["Enter"] "menu" "List what can be done at the cursor"
        Edit ["e"] "edit" "Change a variable, register, byte or instruction"
        Jump ["j"] "jump here" "Move the program counter to the cursor"
        SkipFault ["x"] "skip error" "Move past the instruction that failed"
        Attach ["a"] "attach" "Attach a device"
        TypeLine ["i"] "input" "Type lines of input for the program"
        SendKeys ["k"] "send keys" "Run, and send each key to the program"
        EndInput ["Ctrl-D"] "end input" "End the program's input"
    }
    "Looking" {
        NextPane ["Tab"] "pane" "Go to the next pane; so do 1 to 9 and 0"
        PreviousPane ["Shift-Tab"] "pane" "Go to the previous pane"
        Zoom ["z"] "zoom" "Give this pane the whole window, or undo that"
        Find ["/"] "find" "Show a label, an address, :LINE or FILE:LINE"
        Here ["."] "here" "Show the next instruction"
        NextSpace ["m"] "next space" "Show the next file, memory, context or screen"
        Evaluate ["="] "calculate" "Work out an expression"
        Leave ["Esc"] "leave" "Leave a dialog, typing, a zoom or build errors"
    }
    "Moving the cursor" {
        Up ["Up"] "up" "Up a row"
        Down ["Down"] "down" "Down a row"
        Left ["Left"] "left" "Left, or scroll that way"
        Right ["Right"] "right" "Right, or scroll that way"
        PageUp ["PageUp"] "page up" "Up a page"
        PageDown ["PageDown"] "page down" "Down a page"
        Top ["Home"] "top" "To the top"
        Bottom ["End"] "bottom" "To the bottom"
    }
    "Machines and files" {
        Reload ["L"] "reload" "Load the file again, keeping breakpoints"
        NextMistake ["E"] "next error" "Show the next build error or warning"
        Save ["S"] "save" "Save the run as a recording"
        New ["N"] "new" "Open another machine in a new tab"
        NextTab ["t"] "tab" "Go to the next tab"
        PreviousTab ["T"] "tab" "Go to the previous tab"
        Close ["X"] "close" "Close this tab"
        Help ["?", "F1"] "help" "Explain the keys"
        Quit ["q"] "quit" "Quit"
    }
}

pub fn bindings() -> impl Iterator<Item = &'static Binding> {
    GROUPS.iter().flat_map(|(_, bindings)| *bindings)
}

impl Command {
    pub fn of(key: KeyEvent) -> Option<Command> {
        let name = name_of(key)?;
        bindings().find(|it| it.keys.contains(&name.as_str())).map(|it| it.command)
    }

    pub fn binding(self) -> &'static Binding {
        bindings().nth(self as usize).expect("the table and the commands are made from one list")
    }

    pub fn key(self) -> &'static str {
        self.binding().keys[0]
    }
}

/// A key as the table spells it.
fn name_of(key: KeyEvent) -> Option<String> {
    let (control, alt) = (KeyModifiers::CONTROL, KeyModifiers::ALT);
    Some(match key.code {
        _ if key.modifiers & (control | alt) == alt => return None,
        // Both together are AltGr, which only chooses a character.
        KeyCode::Char(letter) if key.modifiers & (control | alt) == control => {
            format!("Ctrl-{}", letter.to_ascii_uppercase())
        }
        KeyCode::Char(' ') => "Space".into(),
        KeyCode::Char(character) => character.into(),
        KeyCode::F(number) => format!("F{number}"),
        KeyCode::BackTab => "Shift-Tab".into(),
        other => format!("{other:?}"),
    })
}

/// A line for each command: its heading, keys and help, with tabs between.
pub fn key_list() -> String {
    let line = |group, it: &Binding| format!("{group}\t{}\t{}\n", it.keys.join(" "), it.help);
    GROUPS.iter().flat_map(|(group, all)| all.iter().map(move |it| line(group, it))).collect()
}
