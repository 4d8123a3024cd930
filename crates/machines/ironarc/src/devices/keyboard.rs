use std::collections::VecDeque;

use super::input::END_OF_INPUT;
use super::{Call, CallError, Device, DeviceInfo};

const KEY_PRESSED: &str = "KeyPressed";
/// Counted steps from one key to the next.
const INTERVAL: u64 = 1000;

/// Interrupts the program with each key. By default the keys are the host's input.
#[derive(Clone, Debug, Default)]
pub struct Keyboard {
    /// The keys still to come, if they were given beforehand.
    script: Option<VecDeque<u16>>,
    last_key: u16,
}

impl Keyboard {
    /// A keyboard that types `text`, and leaves the host's input alone.
    pub fn typing(text: &str) -> Keyboard {
        Keyboard { script: Some(text.encode_utf16().collect()), last_key: 0 }
    }
}

impl Device for Keyboard {
    fn info(&self) -> DeviceInfo {
        let info = DeviceInfo::new("Keyboard").calls(&["GetLastKey"]).interrupts(&[KEY_PRESSED]);
        info.first_wake_after(INTERVAL).counts_while_handled(KEY_PRESSED)
    }

    fn call(&mut self, _: &str, call: &mut Call) -> Result<(), CallError> {
        call.push(self.last_key)
    }

    fn wake(&mut self, call: &mut Call) -> Result<(), CallError> {
        let key = match &mut self.script {
            Some(keys) => keys.pop_front(),
            None if call.machine.input.is_idle(call.io) => {
                call.wake_after(INTERVAL);
                return Ok(());
            }
            None => call.machine.input.code_unit(call.io)?,
        };
        self.last_key = key.unwrap_or(END_OF_INPUT);
        call.raise(KEY_PRESSED, &[self.last_key.into()]);
        if key.is_some() {
            call.wake_after(INTERVAL);
        }
        Ok(())
    }
}
