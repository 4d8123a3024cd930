//! The host that a program has under `iron run`.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::thread;
use std::time::{Duration, Instant};

use smalliron_node::Loan;
use smalliron_vm::core::{FileError, FileReply, FileRequest, PostReply, PostRequest, Screen};
use smalliron_vm::{Files, Host, Input, Vm};

use super::keys::Keys;
use super::live::Live;
use super::modes;
use super::reader::Reader;
use crate::failure::{Failure, say};
use crate::files;

const BUFFER_BYTES: usize = 64 << 10;
/// How long output may wait in the buffer when it is not for a terminal.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);
/// How long one wait lasts, before limits and Ctrl-C get another look.
const PATIENCE: Duration = Duration::from_millis(20);
const FRAME_INTERVAL: Duration = Duration::from_millis(30);
/// A program that says when its pictures are complete is drawn only then, unless it takes longer.
const LONGEST_FRAME: Duration = Duration::from_millis(500);

pub struct Stdio {
    output: Vec<u8>,
    mid_line: bool,
    to_terminal: bool,
    from_terminal: bool,
    last_flush: Instant,
    /// Started by the first read, so that other programs leave the input alone.
    reader: Option<Reader>,
    /// Takes over from the reader, once the program shows a screen or watches for keys.
    keys: Option<Keys>,
    may_draw: bool,
    live: Option<Live>,
    next_frame: Instant,
    next_unasked_frame: Instant,
    files: Files,
    /// The program's place among the processes that it spawns.
    loan: Loan,
    is_stuck: bool,
    failure: Option<Failure>,
}

impl Stdio {
    /// With `may_draw`, screens are shown live if the output is a terminal.
    pub fn new(files: Files, loan: Loan, may_draw: bool) -> Stdio {
        modes::catch_signals();
        Stdio {
            output: Vec::new(),
            mid_line: false,
            to_terminal: io::stdout().is_terminal(),
            from_terminal: io::stdin().is_terminal(),
            last_flush: Instant::now(),
            reader: None,
            keys: None,
            may_draw: may_draw && modes::can_draw(),
            live: None,
            next_frame: Instant::now(),
            next_unasked_frame: Instant::now(),
            files,
            loan,
            is_stuck: false,
            failure: None,
        }
    }

    /// Whether the user or a broken stream has ended the run.
    pub fn is_over(&self) -> bool {
        let typed = self.keys.as_ref().is_some_and(|keys| keys.interrupted);
        typed || self.failure.is_some() || modes::is_signalled()
    }

    /// Whether the program waits for a message that no process can send.
    pub fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    /// Takes in what other processes have printed. Whatever caused a step comes out before it.
    fn hear_others(&mut self) {
        let (reports, output) = (self.loan.take_reports(), self.loan.take_output());
        self.output.extend(output);
        if !reports.is_empty() || self.output.len() >= BUFFER_BYTES {
            self.flush();
        }
        reports.into_iter().for_each(|report| say(|_| report));
    }

    /// The same before this thread blocks, and now and then.
    fn make_way(&mut self) {
        self.loan.yield_work();
        self.hear_others();
    }

    /// Draws the machine's screens if it is time to. `complete` says that the program has just
    /// finished a picture.
    pub fn show(&mut self, vm: &Vm, complete: bool) {
        let now = Instant::now();
        let due = if complete { self.next_frame } else { self.next_unasked_frame };
        if complete {
            self.next_unasked_frame = now + LONGEST_FRAME;
        }
        if !self.may_draw || now < due {
            return;
        }
        let screens = vm.inspect().screens();
        if let Err(cause) = self.draw(vm, &screens) {
            self.failure.get_or_insert(Failure::stdout(cause));
        }
        self.next_frame = Instant::now() + FRAME_INTERVAL;
        self.next_unasked_frame = self.next_unasked_frame.max(self.next_frame);
    }

    fn draw(&mut self, vm: &Vm, screens: &[Screen]) -> io::Result<()> {
        if self.live.is_none() && !screens.is_empty() {
            self.flush();
            self.live = Some(Live::open()?);
            // The terminal's own echo would scribble on the picture.
            self.listen(Duration::ZERO, true);
        }
        self.live.as_mut().map_or(Ok(()), |live| live.draw(vm, screens))
    }

    /// Waits, but not so long that Ctrl-C would go unnoticed.
    pub fn nap(&mut self, most: Duration) {
        self.make_way();
        self.flush();
        thread::sleep(most.min(PATIENCE));
        self.listen(Duration::ZERO, false);
    }

    /// Puts the terminal back, writes what is left, and tells of any stream that failed. If there
    /// is `more_to_say` on the same terminal, it gets a line of its own.
    pub fn finish(mut self, vm: &Vm, more_to_say: bool) -> Result<(), Failure> {
        self.hear_others();
        self.flush();
        modes::restore();
        self.keys = None;
        self.output = match self.live.take() {
            Some(live) => live.close(vm).map_err(Failure::stdout)?,
            None => Screen::transcribe(&vm.inspect().screens()).into(),
        };
        self.flush();
        let mid_line = self.mid_line || modes::is_signalled();
        if more_to_say && mid_line && self.to_terminal && io::stderr().is_terminal() {
            say(|_| String::new());
        }
        self.failure.map_or(Ok(()), Err)
    }

    fn flush(&mut self) {
        let Some(&last) = self.output.last() else { return };
        self.mid_line = last != b'\n';
        if let Some(live) = &mut self.live {
            live.print(&self.output);
        } else if self.failure.is_none() {
            if self.keys.is_some() && self.to_terminal {
                // A raw terminal does not go back to the margin by itself.
                let lines: Vec<_> = self.output.split(|&byte| byte == b'\n').collect();
                self.output = lines.join(&b"\r\n"[..]);
            }
            self.failure = files::print(&self.output).err();
        }
        self.output.clear();
        self.last_flush = Instant::now();
    }

    /// Collects typed keys if the terminal is raw; with `make_raw`, it becomes so if it can.
    fn listen(&mut self, patience: Duration, make_raw: bool) {
        let mut outcome = Ok(());
        // A read of a line that is under way cannot be taken back.
        let reading = self.reader.as_ref().is_some_and(Reader::is_busy);
        if make_raw && self.from_terminal && self.keys.is_none() && !reading {
            outcome = Keys::open().map(|keys| self.keys = Some(keys));
        }
        if let Err(cause) = self.keys.as_mut().map_or(outcome, |keys| keys.collect(patience)) {
            self.failure.get_or_insert(Failure::Input(cause));
        }
    }

    fn verdict(&self) -> ControlFlow<()> {
        if self.is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Host for Stdio {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.hear_others();
        self.output.extend_from_slice(bytes);
        if self.output.len() >= BUFFER_BYTES {
            self.flush();
        }
        self.verdict()
    }

    fn read(&mut self) -> Input {
        self.make_way();
        self.flush();
        self.listen(PATIENCE, false);
        if let Some(keys) = &mut self.keys {
            let mut echo = String::new();
            let line = keys.take_line(&mut echo);
            self.output.extend(echo.bytes().filter(|_| self.to_terminal));
            return line;
        }
        self.reader.get_or_insert_with(Reader::start).read(PATIENCE).unwrap_or_else(|cause| {
            self.failure.get_or_insert(Failure::Input(cause));
            Input::NotYet
        })
    }

    fn read_keys(&mut self) -> Option<Vec<u8>> {
        self.from_terminal.then(|| {
            self.listen(Duration::ZERO, true);
            self.keys.as_mut().map(Keys::take_keys).unwrap_or_default()
        })
    }

    fn file(&mut self, request: &FileRequest) -> Result<FileReply, FileError> {
        self.files.answer(request)
    }

    fn post(&mut self, request: PostRequest) -> PostReply {
        let reply = self.loan.post(request);
        if reply == PostReply::NotYet && !self.loan.wait(PATIENCE) {
            self.is_stuck = self.loan.is_stuck();
        }
        // A program that mostly waits does too little work to be polled.
        if reply == PostReply::NotYet && self.last_flush.elapsed() >= PATIENCE {
            self.hear_others();
            self.flush();
            self.last_flush = Instant::now();
        }
        reply
    }

    fn sleep(&mut self, time: Duration) -> ControlFlow<()> {
        let start = Instant::now();
        while let Some(left) = time.checked_sub(start.elapsed()).filter(|_| !self.is_over()) {
            self.nap(left);
        }
        self.verdict()
    }

    fn poll(&mut self) -> ControlFlow<()> {
        self.make_way();
        if self.to_terminal || self.last_flush.elapsed() >= FLUSH_INTERVAL {
            self.flush();
        }
        self.listen(Duration::ZERO, false);
        // Drawing needs the machine, so it has to wait for a pause.
        if self.may_draw && Instant::now() >= self.next_unasked_frame {
            return ControlFlow::Break(());
        }
        self.verdict()
    }
}
