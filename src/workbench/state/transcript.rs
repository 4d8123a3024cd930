//! The program's terminal as text: its output, with the lines that were typed where they were typed.

use std::collections::VecDeque;

use smalliron_debugger::Session;

const MOST_ECHOES: usize = 500;

#[derive(Default)]
pub struct Transcript(VecDeque<Echo>);

struct Echo {
    step: u64,
    /// How many bytes the program had printed.
    printed: u64,
    line: String,
}

impl Transcript {
    pub fn echo(&mut self, session: &Session, line: String) {
        let statistics = session.vm().statistics();
        // Input comes after all that the run is known to have read, wherever the user stands.
        let echo = if statistics.steps < session.furthest_step() {
            Echo { step: session.furthest_step(), printed: u64::MAX, line }
        } else {
            Echo { step: statistics.steps, printed: statistics.output, line }
        };
        self.0.push_back(echo);
        if self.0.len() > MOST_ECHOES {
            self.0.pop_front();
        }
    }

    /// Forgets what was typed in a future that an edit has done away with.
    pub fn forget_after(&mut self, step: u64) {
        self.0.retain(|echo| echo.step <= step);
    }

    /// The text up to the present step, in pieces, each with whether it was typed.
    pub fn pieces(&self, session: &Session) -> Vec<(String, bool)> {
        let (statistics, mut rest) = (session.vm().statistics(), session.latest_output());
        let mut pieces = Vec::new();
        for echo in self.0.iter().filter(|echo| echo.step <= statistics.steps) {
            let since = statistics.output.checked_sub(echo.printed);
            if let Some(split) = since.and_then(|since| (rest.len() as u64).checked_sub(since)) {
                let before = rest.split_off(..split as usize).unwrap_or_default();
                pieces.push((String::from_utf8_lossy(before).into(), false));
                pieces.push((echo.line.clone(), true));
            }
        }
        pieces.push((String::from_utf8_lossy(rest).into(), false));
        pieces
    }
}
