use super::{Call, CallError, Device, DeviceInfo};

/// Interrupts the program every so many steps.
#[derive(Clone, Debug, Default)]
pub struct Timer {
    interval: u64,
    ticks: u64,
}

impl Device for Timer {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Timer").calls(&["SetInterval", "GetTicks"]).interrupts(&["Tick"])
    }

    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError> {
        if name == "GetTicks" {
            return call.push(self.ticks);
        }
        self.interval = call.arguments()?;
        call.wake_after(self.interval);
        Ok(())
    }

    fn wake(&mut self, call: &mut Call) -> Result<(), CallError> {
        self.ticks += 1;
        call.raise("Tick", &[self.ticks.into()]);
        call.wake_after(self.interval);
        Ok(())
    }
}
