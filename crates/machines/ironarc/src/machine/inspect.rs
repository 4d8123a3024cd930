use smalliron_core::{
    Caller, CallerKind, Inspect, InstructionSet, Interpreter, Memory, RegisterValue, Screen, State,
    Width,
};

use super::IronArc;
use crate::devices::bus::Slot;
use crate::isa::Register;
use crate::layout::{CALL_STACK, CALL_TOP, MEMORY, named};
use crate::meaning::flags;
use crate::meaning::frames::{FRAME_BYTES, RETURN_OFFSET};

impl Inspect for IronArc {
    fn registers(&self) -> Vec<RegisterValue> {
        let state = self.state();
        let mut copy = State::default();
        copy.registers = state.registers;
        let eflags = flags::read(&Interpreter::new(&mut copy, 0));
        let value = |register| match register {
            Register::Eip => state.pc,
            Register::Eflags => eflags,
            plain => state[named(plain)],
        };
        Register::ALL.map(|it| RegisterValue { name: it.name(), value: value(it), bits: 64 }).into()
    }

    fn set_register(&mut self, name: &str, value: u64) -> bool {
        let state = self.state_mut();
        match Register::named(name) {
            None | Some(Register::Ecc) => return false,
            Some(Register::Eip) => state.pc = value,
            Some(Register::Eflags) => flags::write(&mut Interpreter::new(state, 0), value),
            Some(plain) => state[named(plain)] = value,
        }
        true
    }

    fn pc(&self) -> u64 {
        self.state().pc
    }

    fn memory(&self) -> &Memory {
        &self.contexts.system().processor.state[MEMORY]
    }

    fn memory_mut(&mut self) -> &mut Memory {
        self.system_memory()
    }

    fn disassemble(&self, address: u64) -> Option<(String, u64)> {
        let decoded = self.isa().decode(self.state(), address).ok()?;
        Some((decoded.instruction.instruction.to_string(), decoded.at.next))
    }

    fn image_offset(&self, address: u64) -> Option<u64> {
        let in_image = self.contexts.current_id() == 0 && self.image.contains(&address);
        in_image.then(|| address - self.image.start)
    }

    fn callers(&self) -> Vec<Caller> {
        let (state, handlers) = (self.state(), &self.contexts.current.handler_frames);
        let caller = |frame: u64| {
            let start = frame * FRAME_BYTES;
            let mut kind = match handlers.iter().find(|it| it.top == start + FRAME_BYTES) {
                None => CallerKind::Call,
                Some(handler) if handler.is_interrupt => CallerKind::Interrupt,
                Some(_) => CallerKind::Error,
            };
            // Context 0 was not running then, but waiting after its `ctxswitch`.
            if kind == CallerKind::Interrupt && self.interrupts.interrupted_context() != Some(0) {
                kind = CallerKind::Call;
            }
            let return_address = state[CALL_STACK].peek(Width::W64, start + RETURN_OFFSET).ok()?;
            Some(Caller { return_address, kind })
        };
        (0..state[CALL_TOP] / FRAME_BYTES).rev().filter_map(caller).collect()
    }

    fn screens(&self) -> Vec<Screen> {
        let screen = |slot: &Slot| slot.device.as_ref()?.screen(self.device_memory(slot.index)?);
        self.bus.slots.iter().filter_map(screen).collect()
    }

    fn devices(&self) -> Vec<String> {
        self.bus.slots.iter().map(|slot| format!("{} {}", slot.index, slot.info.name)).collect()
    }
}
