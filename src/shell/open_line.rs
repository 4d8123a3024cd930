//! What a program has left on the terminal's last line, which is its prompt when it asks for input.

use smalliron_vm::source::characters::is_unprintable;

/// A longer prompt of the program's may have wrapped, and then cannot be drawn again in place.
const LONGEST_PROMPT: usize = 60;

/// The start of what has been printed since the last line end.
#[derive(Default)]
pub struct OpenLine(Vec<u8>);

impl OpenLine {
    pub fn printed(&mut self, bytes: &[u8]) {
        let last_line = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        if last_line.len() < bytes.len() {
            self.0.clear();
        }
        self.0.extend(last_line);
        self.0.truncate(LONGEST_PROMPT + 1);
    }

    /// Forgets the line, and gives its text if an editor can draw that again as a prompt.
    pub fn take_prompt(&mut self) -> Option<String> {
        let text = String::from_utf8(std::mem::take(&mut self.0)).ok();
        text.filter(|it| it.len() <= LONGEST_PROMPT && !it.contains(is_unprintable))
    }
}
