//! Recordings: each is refused, or can be saved again and replayed both ways.

use std::time::Duration;

use smalliron_debugger::{Motion, Recording, Session};
use smalliron_vm::assembler::parse_size;
use smalliron_vm::{Engine, Reach};

use super::guest::progress_of;
use crate::targets::Progress;

const MAGIC: &[u8] = b"IRONREC\0";
const STEPS: u64 = 3000;
const SLICE: Duration = Duration::from_millis(100);
const MOST_MEMORY: u64 = 64 << 20;

/// The input for a file. It lacks the magic and the checksum, which would stop nearly every change
/// at the door.
pub fn unsealed(file: &[u8]) -> Vec<u8> {
    file[MAGIC.len()..file.len() - size_of::<u32>()].into()
}

pub fn recording(bytes: &[u8]) -> Progress {
    let mut file = [MAGIC, bytes].concat();
    let _ = Recording::from_bytes(&file);
    file.extend(crc32fast::hash(&file).to_le_bytes());
    let recording = match Recording::from_bytes(&file) {
        Ok(recording) => recording,
        Err(error) => {
            assert!(!error.to_string().is_empty(), "refused for no reason");
            return Progress::Refused;
        }
    };
    let saved = recording.to_bytes();
    let again = Recording::from_bytes(&saved).expect("what was saved opens");
    assert!(again.to_bytes() == saved, "saving it again changes it");

    let sizes = recording.program().options().all("memory", parse_size).unwrap_or_default();
    let is_large = sizes.iter().any(|&size| size > MOST_MEMORY);
    if is_large { Progress::Accepted } else { replay(recording).unwrap_or(Progress::Accepted) }
}

fn replay(recording: Recording) -> Option<Progress> {
    let mut session = Session::replay(recording).ok()?;
    session.set_reach(Reach::Nowhere);
    session.set_engine(Engine::Interpreter);
    let mut go_to = |step| {
        session.begin(Motion::Goto(step)).ok()?;
        session.advance(SLICE)?;
        let vm = session.vm();
        Some((vm.steps(), vm.registers(), progress_of(vm)))
    };
    let (reached, ..) = go_to(STEPS)?;
    let middle = go_to(reached / 2)?;
    go_to(0)?;
    assert_eq!(go_to(reached / 2)?, middle, "two replays differ");
    Some(middle.2)
}
