use smalliron_core::{Grid, Memory, Rgb, Screen, Stop};

use super::{Call, CallError, Device, DeviceInfo};

const WIDTH: u32 = 640;
const HEIGHT: u32 = 480;
const PIXELS: u32 = WIDTH * HEIGHT;

/// A picture of 640 by 480 pixels, a byte each. Its memory is all the state that it has.
#[derive(Clone, Copy, Debug)]
pub struct Monitor;

impl Monitor {
    /// The window that its pixels are in.
    pub const WINDOW: u8 = 1;
}

impl Device for Monitor {
    fn info(&self) -> DeviceInfo {
        DeviceInfo::new("Monitor")
            .calls(&["GetWidth", "GetHeight", "Clear", "Present"])
            .memory(Monitor::WINDOW, PIXELS)
    }

    fn call(&mut self, name: &str, call: &mut Call) -> Result<(), CallError> {
        match name {
            "GetWidth" => call.push(WIDTH)?,
            "GetHeight" => call.push(HEIGHT)?,
            "Clear" => {
                let colour = call.arguments()?;
                call.device_memory()?.writable(0, PIXELS.into())?.fill(colour);
                call.io.spend(PIXELS.into());
            }
            "Present" => call.io.stop_afterwards(Stop::Frame),
            _ => unreachable!("Monitor has no call {name}"),
        }
        Ok(())
    }

    fn screen(&self, memory: &Memory) -> Option<Screen> {
        let pixels = memory.read(0, PIXELS.into()).ok()?;
        Some(Screen::Pixels(Grid::new(WIDTH as usize, pixels.iter().copied().map(colour))))
    }
}

/// A pixel's bits are `RRRGGGBB`.
fn colour(pixel: u8) -> Rgb {
    let sevenths = |level: u8| (255 * u16::from(level) / 7) as u8;
    [sevenths(pixel >> 5), sevenths(pixel >> 2 & 7), 85 * (pixel & 3)]
}
