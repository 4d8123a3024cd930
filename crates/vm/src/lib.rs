//! Build, load and run programs for Small Iron's machines, each in a sandbox of its own.
//!
//! A [`Program`] is built once and can start any number of [`Vm`]s, which share its compiled code.
//! A machine does no I/O itself: it runs against a [`Host`], such as the in-memory [`Console`].
//!
//! ```
//! use smalliron_vm::{Console, Limits, Program, Stop};
//!
//! let program = Program::from_source("greet.iasm", r#"
//!     push 0x8000
//!     hwcall "Terminal::ReadLine"
//!     push 0x8000
//!     push "Hello, {0:S}!"
//!     push DWORD 1
//!     hwcall "Terminal::WriteFormatted"
//!     mov 42 ebx
//!     end
//! "#)?;
//! let mut vm = program.start()?;
//! vm.set_limits(Limits { steps: Some(1_000_000), ..Limits::default() });
//!
//! // A program that wants input hands control back, and carries on once it has some.
//! let mut console = Console::new();
//! assert_eq!(vm.run(&mut console), Stop::NeedsInput);
//! console.feed("Ada\n");
//! assert_eq!(vm.run(&mut console), Stop::Halted);
//!
//! assert_eq!(console.take_text(), "Hello, Ada!");
//! assert_eq!(vm.register("ebx"), Some(42));
//! assert_eq!(*vm.memory().read(0x8004, 3)?, *b"Ada");
//! assert_eq!(vm.steps(), 8);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A device of your own
//!
//! An IronArc [`Device`](ironarc::devices::Device) can offer calls, raise interrupts and have
//! memory that programs see at fixed addresses. This one does all three.
//!
//! ```
//! use smalliron_vm::ironarc::IronArc;
//! use smalliron_vm::ironarc::devices::{Call, CallError, Device, DeviceInfo};
//! use smalliron_vm::{Console, Program, Stop};
//!
//! /// Adds up the first bytes of its memory, takes 100 steps over it, and then interrupts.
//! #[derive(Clone, Default)]
//! struct Adder {
//!     sum: u32,
//! }
//!
//! impl Device for Adder {
//!     fn info(&self) -> DeviceInfo {
//!         DeviceInfo::new("Adder").calls(&["Start"]).interrupts(&["Done"]).memory(2, 256)
//!     }
//!
//!     fn call(&mut self, _name: &str, call: &mut Call) -> Result<(), CallError> {
//!         let count: u8 = call.arguments()?;
//!         let bytes = call.device_memory()?.read(0, count.into())?;
//!         self.sum = bytes.iter().copied().map(u32::from).sum();
//!         call.wake_after(100);
//!         Ok(())
//!     }
//!
//!     fn wake(&mut self, call: &mut Call) -> Result<(), CallError> {
//!         call.raise("Done", &[self.sum.into()]);
//!         Ok(())
//!     }
//! }
//!
//! let program = Program::from_source("sum.iasm", r#"
//!     push done
//!     push "Done"
//!     push DWORD 3                            # the Adder's index
//!     hwcall "System::RegisterInterruptHandler"
//!     mov DWORD 0x04030201 mem:0x0200000000000000    # window 2
//!     push BYTE 4
//!     hwcall "Adder::Start"
//! wait:
//!     jmp wait
//! done:
//!     mov DWORD *ebp-4 eax
//!     end
//! "#)?;
//! let mut vm = program.start()?;
//! let machine = vm.machine_mut::<IronArc>().expect("the program is for IronArc");
//! assert_eq!(machine.attach(Adder::default())?, 3);
//!
//! assert_eq!(vm.run(&mut Console::new()), Stop::Halted);
//! assert_eq!(vm.register("eax"), Some(10));
//! assert_eq!(vm.steps(), 7 + 100 + 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backtrace;
mod detect;
mod error;
mod files;
mod flags;
mod includes;
mod loader;
mod parcel;
mod program;
mod reach;
mod report;
mod stored;
mod vm;

pub use detect::{is_source_name, language_of, likeliest_machines};
pub use error::Error;
pub use files::{Files, WithFiles};
pub use flags::{FlagError, Flags, machine_options};
pub use includes::{Included, includes_on_disk};
pub use loader::{Loader, MOST_FILE_BYTES, read_file};
pub use parcel::Parcel;
pub use program::Program;
pub use reach::Reach;
pub use report::Report;
pub use smalliron_assembler as assembler;
pub use smalliron_assembler::Toolchain;
pub use smalliron_b32 as b32;
pub use smalliron_cix as cix;
pub use smalliron_core as core;
pub use smalliron_core::{
    Console, Fault, Host, Input, Limit, Limits, Memory, RegisterValue, Statistics, Stop,
};
pub use smalliron_iridium as iridium;
pub use smalliron_ironarc as ironarc;
pub use smalliron_palladium as palladium;
pub use smalliron_source as source;
pub use smalliron_toy as toy;
pub use stored::{StoredError, StoredFormat};
pub use vm::{Engine, Vm};

/// Every kind of machine.
pub static MACHINES: &[&dyn Toolchain] = &[
    &ironarc::IronArcToolchain,
    &iridium::IridiumToolchain { runtime: Some(&palladium::PalladiumRuntime) },
    &b32::B32Toolchain,
    &toy::ToyToolchain,
];

/// The name of the machine to use where neither a file nor the user has chosen one.
pub const DEFAULT_MACHINE: &str = "iridium";

/// Every compiled language.
pub static LANGUAGES: &[&dyn assembler::Language] = &[&cix::Cix, &palladium::Palladium];

/// The kind of machine with that name, in any letter case.
pub fn machine_named(name: &str) -> Result<&'static dyn Toolchain, Error> {
    let found = MACHINES.iter().find(|machine| machine.about().name.eq_ignore_ascii_case(name));
    found.copied().ok_or_else(|| Error::UnknownMachine(name.into()))
}
