//! Input and output.

use smalliron_core::{Io, Stop};
use smalliron_iridium::values::{Tag, Value};

use super::formatting::is_plain;
use super::heap::Heap;
use super::{Cpu, Done, Interrupt};

/// A longer string is printed in pieces.
const LONGEST_PLAIN: usize = 1 << 16;

#[derive(Clone, Default)]
pub struct Console {
    /// What the host has given. The program has had all before `taken`.
    input: Vec<u8>,
    taken: usize,
    /// How much after that is known to hold no line end.
    scanned: usize,
    has_ended: bool,
    /// What this step has written.
    output: Vec<u8>,
}

impl Console {
    pub fn fill(&mut self, io: &mut Io) -> Result<(), Stop> {
        let more = io.read()?;
        self.input.drain(..std::mem::take(&mut self.taken));
        self.has_ended = more.is_none();
        self.input.extend(more.unwrap_or_default());
        Ok(())
    }

    #[inline(always)]
    pub fn flush(&mut self, io: &mut Io) {
        if !self.output.is_empty() {
            io.write(&self.output);
            self.output.clear();
        }
    }

    pub fn shrink(&mut self) {
        self.input.drain(..std::mem::take(&mut self.taken));
        self.input.shrink_to_fit();
        self.output.shrink_to_fit();
    }

    pub fn footprint(&self) -> usize {
        self.input.len() + self.output.len()
    }
}

impl Cpu<'_> {
    /// The next line with its end, if it has one. It is empty at the end of the input.
    pub fn read_line(&mut self) -> Done {
        let (capacity, console) = (self.capacity(), &mut self.kept.console);
        let waiting = &console.input[console.taken..];
        let length = match memchr::memchr(b'\n', &waiting[console.scanned..]) {
            Some(end) => console.scanned + end + 1,
            None if console.has_ended => waiting.len(),
            None if waiting.len() as u64 > capacity => return Err(Interrupt::OutOfMemory),
            None => {
                console.scanned = waiting.len();
                return Err(Interrupt::NeedsInput);
            }
        };
        let mut line = String::from_utf8_lossy(&waiting[..length]).into_owned();
        if line.ends_with("\r\n") {
            line.remove(line.len() - 2);
        }
        let line = self.string(line)?;
        (self.kept.console.taken, self.kept.console.scanned) =
            (self.kept.console.taken + length, 0);
        Ok(line)
    }

    pub fn write(&mut self, string: Value) -> Done {
        let bytes = self.heap().bytes(self.expect_string(string)?).len();
        self.in_pieces(bytes, |cpu, range| {
            cpu.kept
                .console
                .output
                .extend(Heap::of(cpu.state).bytes(string).get(range).unwrap_or_default());
            Ok(())
        })?;
        Ok(Value::NONE)
    }

    /// Prints the values in `count` registers on a line, if they are all plain and short.
    /// Otherwise it gives the first.
    pub fn print_plain(&mut self, first: u64, count: u64) -> Done {
        let is_quick = |value: Value| match value.tag() {
            Tag::Str => self.heap().bytes(value).len() <= LONGEST_PLAIN,
            _ => is_plain(value),
        };
        if !(first..first + count).all(|number| is_quick(self.register(number))) {
            return Ok(self.register(first));
        }
        self.for_each(count as usize, |cpu, index| {
            cpu.draft_text(if index == 0 { "" } else { " " })?;
            cpu.draft_plain(cpu.register(first + index as u64))?;
            cpu.kept.console.output.append(&mut cpu.kept.progress.draft);
            Ok(())
        })?;
        self.kept.console.output.push(b'\n');
        Ok(Value::UNBOUND)
    }
}
