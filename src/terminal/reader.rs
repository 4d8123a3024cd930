use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use smalliron_vm::Input;

const CHUNK_BYTES: usize = 64 << 10;

/// Reads the standard input on a thread of its own, since such a read cannot be given a time limit.
pub struct Reader {
    requests: Sender<()>,
    answers: Receiver<io::Result<Vec<u8>>>,
    asked: bool,
}

impl Reader {
    pub fn start() -> Reader {
        let (requests, wanted) = mpsc::channel();
        let (answer, answers) = mpsc::channel();
        thread::spawn(move || {
            let mut buffer = vec![0; CHUNK_BYTES];
            for () in wanted {
                let read = io::stdin().read(&mut buffer);
                let _ = answer.send(read.map(|count| buffer[..count].to_vec()));
            }
        });
        Reader { requests, answers, asked: false }
    }

    pub fn is_busy(&self) -> bool {
        self.asked
    }

    pub fn read(&mut self, patience: Duration) -> io::Result<Input> {
        if !std::mem::replace(&mut self.asked, true) {
            let _ = self.requests.send(());
        }
        let answer = match self.answers.recv_timeout(patience) {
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
