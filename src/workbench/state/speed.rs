use std::fmt;

/// How fast a program runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Speed {
    /// A wait of that many milliseconds before each instruction.
    Delay(u64),
    /// That many instructions a second.
    Clock(f64),
}

impl Speed {
    pub const FULL: Speed = Speed::Delay(0);

    /// Those that the menu offers, fastest first.
    pub fn offered() -> [Speed; 8] {
        [0, 250, 500, 1000, 2000, 3000, 4000, 5000].map(Speed::Delay)
    }

    /// Instructions a second, which at full speed is infinite.
    pub fn hertz(self) -> f64 {
        match self {
            Speed::Delay(wait) => 1e3 / wait as f64,
            Speed::Clock(hertz) => hertz,
        }
    }

    pub fn faster(self) -> Speed {
        Speed::offered().into_iter().rfind(|it| it.hertz() > self.hertz()).unwrap_or(self)
    }

    pub fn slower(self) -> Speed {
        Speed::offered().into_iter().find(|it| it.hertz() < self.hertz()).unwrap_or(self)
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Speed::Delay(0) => f.write_str("full speed"),
            Speed::Delay(wait) => write!(f, "{wait} ms a step"),
            Speed::Clock(hertz) => write!(f, "{hertz} steps/s"),
        }
    }
}
