//! The host that a program has under `iron run`: the standard streams, and Ctrl-C.

use std::io::{self, IsTerminal, Read};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use smalliron_vm::{Host, Input};

use crate::failure::{Exit, Failure, say};
use crate::files;

const BUFFER_BYTES: usize = 64 << 10;
/// How long output may wait in the buffer when it is not for a terminal.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);
/// How long one wait for input lasts, before limits and Ctrl-C get another look.
const INPUT_PATIENCE: Duration = Duration::from_millis(20);
/// How long the run has to answer Ctrl-C. It cannot while a full pipe blocks its output.
const INTERRUPT_PATIENCE: Duration = Duration::from_secs(2);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Stdio {
    output: Vec<u8>,
    mid_line: bool,
    flush_interval: Duration,
    last_flush: Instant,
    /// Started by the first read, so that other programs leave the input alone.
    reader: Option<Reader>,
    failure: Option<Failure>,
}

impl Stdio {
    pub fn new() -> Stdio {
        // Without the handler Ctrl-C still ends the run, only with no report.
        let _ = ctrlc::set_handler(|| {
            INTERRUPTED.store(true, Ordering::Relaxed);
            thread::sleep(INTERRUPT_PATIENCE);
            std::process::exit(Exit::Interrupted as i32);
        });
        Stdio {
            output: Vec::new(),
            mid_line: false,
            flush_interval: if io::stdout().is_terminal() {
                Duration::ZERO
            } else {
                FLUSH_INTERVAL
            },
            last_flush: Instant::now(),
            reader: None,
            failure: None,
        }
    }

    /// Whether the user or a broken stream has ended the run.
    pub fn is_over(&self) -> bool {
        self.failure.is_some() || INTERRUPTED.load(Ordering::Relaxed)
    }

    /// Writes what is left, and tells of any stream that failed. If there is `more_to_say` on the
    /// same terminal, it gets a line of its own.
    pub fn finish(mut self, more_to_say: bool) -> Result<(), Failure> {
        self.flush();
        let mid_line = self.mid_line || INTERRUPTED.load(Ordering::Relaxed);
        if more_to_say && mid_line && io::stdout().is_terminal() && io::stderr().is_terminal() {
            say(|_| String::new());
        }
        self.failure.map_or(Ok(()), Err)
    }

    fn flush(&mut self) {
        if !self.output.is_empty() && self.failure.is_none() {
            self.failure = files::print(&self.output).err();
            self.last_flush = Instant::now();
        }
        self.output.clear();
    }

    fn verdict(&self) -> ControlFlow<()> {
        if self.is_over() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Host for Stdio {
    fn write(&mut self, bytes: &[u8]) -> ControlFlow<()> {
        self.output.extend_from_slice(bytes);
        self.mid_line = bytes.last().map_or(self.mid_line, |&last| last != b'\n');
        if self.output.len() >= BUFFER_BYTES {
            self.flush();
        }
        self.verdict()
    }

    fn read(&mut self) -> Input {
        self.flush();
        self.reader.get_or_insert_with(Reader::start).read().unwrap_or_else(|cause| {
            self.failure.get_or_insert(Failure::Input(cause));
            Input::NotYet
        })
    }

    fn poll(&mut self) -> ControlFlow<()> {
        if self.last_flush.elapsed() >= self.flush_interval {
            self.flush();
        }
        self.verdict()
    }
}

/// Reads the standard input on a thread of its own, since such a read cannot be given a time limit.
struct Reader {
    requests: Sender<()>,
    answers: Receiver<io::Result<Vec<u8>>>,
    asked: bool,
}

impl Reader {
    fn start() -> Reader {
        let (requests, wanted) = mpsc::channel();
        let (answer, answers) = mpsc::channel();
        thread::spawn(move || {
            let mut buffer = vec![0; BUFFER_BYTES];
            for () in wanted {
                let read = io::stdin().read(&mut buffer);
                let _ = answer.send(read.map(|count| buffer[..count].to_vec()));
            }
        });
        Reader { requests, answers, asked: false }
    }

    fn read(&mut self) -> io::Result<Input> {
        if !std::mem::replace(&mut self.asked, true) {
            let _ = self.requests.send(());
        }
        let answer = match self.answers.recv_timeout(INPUT_PATIENCE) {
            Ok(answer) => answer,
            Err(RecvTimeoutError::Timeout) => return Ok(Input::NotYet),
            Err(RecvTimeoutError::Disconnected) => return Ok(Input::End),
        };
        self.asked = false;
        match answer {
            Ok(bytes) if bytes.is_empty() => Ok(Input::End),
            Ok(bytes) => Ok(Input::Bytes(bytes)),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(Input::NotYet),
            Err(error) => Err(error),
        }
    }
}
