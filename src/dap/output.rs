//! What the program and its log points print, on its way to the client.

use std::time::{Duration, Instant};

use smalliron_vm::Vm;

use super::client::Client;

/// A program that prints faster is held back, so that the editor keeps up and can still pause it.
const BYTES_A_SECOND: f64 = 1e6;

#[derive(Default)]
pub struct Output {
    /// The first bytes of a character whose last are still to come.
    unfinished: Vec<u8>,
    /// Lines of log points, each after how many bytes the program had printed by then.
    logged: Vec<(u64, String)>,
    busy_until: Option<Instant>,
}

impl Output {
    pub fn log(&mut self, line: String, vm: &Vm) {
        let printed = vm.statistics().output;
        match self.logged.last_mut() {
            Some((before, lines)) if *before == printed => *lines += &line,
            _ => self.logged.push((printed, line)),
        }
    }

    /// Sends what the machine has just printed, with the logged lines in their places.
    pub fn send(&mut self, mut bytes: &[u8], vm: &Vm, client: &mut Client) {
        let mut sent = bytes.len();
        for (printed, lines) in std::mem::take(&mut self.logged) {
            let since = vm.statistics().output.saturating_sub(printed);
            let before = bytes.split_off(..(bytes.len() as u64).saturating_sub(since) as usize);
            self.print(before.unwrap_or_default(), client);
            client.output("console", &lines);
            sent += lines.len();
        }
        self.print(bytes, client);
        let busy = Duration::from_secs_f64(sent as f64 / BYTES_A_SECOND);
        self.busy_until = Some(Instant::now() + self.time_to_wait() + busy);
    }

    pub fn time_to_wait(&self) -> Duration {
        self.busy_until.map_or(Duration::ZERO, |it| it.saturating_duration_since(Instant::now()))
    }

    /// Gives up waiting for the rest of a character.
    pub fn finish(&mut self, client: &mut Client) {
        client.output("stdout", &String::from_utf8_lossy(&std::mem::take(&mut self.unfinished)));
    }

    fn print(&mut self, bytes: &[u8], client: &mut Client) {
        self.unfinished.extend(bytes);
        let last = self.unfinished.utf8_chunks().last().map_or(&[][..], |it| it.invalid());
        let may_go_on = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let whole = self.unfinished.len() - if may_go_on { last.len() } else { 0 };
        client.output("stdout", &String::from_utf8_lossy(&self.unfinished[..whole]));
        self.unfinished.drain(..whole);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_that_comes_in_pieces_stays_whole() {
        let (mut output, mut client) = (Output::default(), Client::default());
        b"\xc3\xa9\xff\xc3".chunks(1).for_each(|byte| output.print(byte, &mut client));
        output.finish(&mut client);
        let texts: Vec<_> = client.outbox.iter().map(|it| &it["body"]["output"]).collect();
        assert_eq!(texts, ["é", "\u{fffd}", "\u{fffd}"]);
    }
}
