//! Running at a chosen number of instructions a second.

use std::time::{Duration, Instant};

use smalliron_vm::assembler::parse_number;

/// A fast clock runs its instructions in bursts of about this many seconds.
const BURST: f64 = 0.004;
/// A run that falls further behind than this, as one does that waits for input, does not catch up.
const LONGEST_LAG: f64 = 0.1;

pub struct Pace {
    hertz: f64,
    start: Instant,
    /// The steps that were never run, because the run fell behind.
    forgiven: f64,
}

impl Pace {
    pub fn new(hertz: f64) -> Pace {
        Pace { hertz, start: Instant::now(), forgiven: 0.0 }
    }

    /// How many steps may run now, when `done` have.
    pub fn steps_due(&mut self, done: u64) -> u64 {
        self.due_after(self.start.elapsed(), done)
    }

    /// How long it is until the next burst is due.
    pub fn time_to_wait(&self, done: u64) -> Duration {
        let burst = (BURST * self.hertz).max(1.0);
        let seconds = (burst - self.behind(self.start.elapsed(), done)) / self.hertz;
        Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX)
    }

    fn behind(&self, elapsed: Duration, done: u64) -> f64 {
        elapsed.as_secs_f64() * self.hertz - self.forgiven - done as f64
    }

    fn due_after(&mut self, elapsed: Duration, done: u64) -> u64 {
        let (behind, most) = (self.behind(elapsed, done), LONGEST_LAG * self.hertz + 1.0);
        self.forgiven += (behind - most).max(0.0);
        behind.min(most) as u64
    }
}

/// Reads a frequency, which may end in `k`, `M` or `G` for powers of 1,000.
pub fn parse_frequency(text: &str) -> Result<f64, &'static str> {
    let units = [(['k', 'K'], 1e3), (['m', 'M'], 1e6), (['g', 'G'], 1e9)];
    let with_unit =
        units.iter().find_map(|&(letter, unit)| Some((text.strip_suffix(letter)?, unit)));
    let (digits, unit) = with_unit.unwrap_or((text, 1.0));
    let number = digits.parse().ok().or_else(|| Some(parse_number(digits).ok()? as f64));
    let hertz = number.map(|number: f64| number * unit).filter(|it| it.is_finite() && *it > 0.0);
    hertz.ok_or("expected instructions a second, above 0, such as 500 or 2M")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_fall_due_in_time_and_a_long_wait_is_forgiven() {
        let (mut pace, at) = (Pace::new(1000.0), Duration::from_millis);
        assert_eq!(pace.due_after(at(0), 0), 0);
        assert_eq!(pace.due_after(at(50), 20), 30);
        assert_eq!(pace.due_after(at(9000), 50), 101);
        assert_eq!(pace.due_after(at(9000), 151), 0);
    }

    #[test]
    fn frequencies() {
        assert_eq!(["2M", "0.5", "0x10k"].map(parse_frequency), [Ok(2e6), Ok(0.5), Ok(16e3)]);
        assert!(["0", "-1", "nan", "inf", "M", ""].iter().all(|it| parse_frequency(it).is_err()));
    }
}
