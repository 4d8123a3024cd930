use smalliron_core::{
    Area, ArgumentStack, Caller, CallerKind, Convention, Inspect, InstructionSet, Interpreter,
    Memory, PlugError, Reg, RegisterKind, RegisterValue, Screen, StackItem, State, Width,
};
use smalliron_source::quoted;

use super::IronArc;
use crate::devices::bus::Slot;
use crate::devices::choice::DeviceChoice;
use crate::isa::Register;
use crate::layout::{
    CALL_STACK, CALL_TOP, COMPARED, EBP, ESP, LEFT, MEMORY, RIGHT, WRITTEN_FLAGS, named,
};
use crate::meaning::flags;
use crate::meaning::frames::{self, FRAME_BYTES, RETURN_OFFSET};

/// How the name of a created context's memory begins.
const CONTEXT: &str = "context";
/// Typed code goes in the last sixteenth of memory, or in this much if that is less.
const MOST_TYPED_BYTES: u64 = 64 << 10;

#[derive(Debug, thiserror::Error)]
#[error("no device {} can be detached", quoted(.0))]
struct NotDetachable(String);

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
        let kind = |register| match register {
            Register::Eip => RegisterKind::Pc,
            Register::Eflags => RegisterKind::Flags(flags::NAMES),
            _ => RegisterKind::Unsigned,
        };
        let show = |it: Register| RegisterValue {
            name: it.name(),
            value: value(it),
            bits: 64,
            kind: kind(it),
        };
        Register::ALL.map(show).into()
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
            Some(Caller { return_address, depth: frame, kind })
        };
        (0..state[CALL_TOP] / FRAME_BYTES).rev().filter_map(caller).collect()
    }

    fn saved_register(&self, caller: &Caller, name: &str) -> Option<u64> {
        let offset = frames::offset_of(named(Register::named(name)?))?;
        self.state()[CALL_STACK].peek(Width::W64, caller.depth * FRAME_BYTES + offset).ok()
    }

    fn screens(&self) -> Vec<Screen> {
        let screen = |slot: &Slot| slot.device.as_ref()?.screen(self.device_memory(slot.index)?);
        self.bus.slots.iter().filter_map(screen).collect()
    }

    fn devices(&self) -> Vec<String> {
        self.bus.slots.iter().map(|slot| format!("{} {}", slot.index, slot.info.name)).collect()
    }

    fn plug(&mut self, device: &str) -> Result<(), PlugError> {
        let choice = DeviceChoice::parse(device).map_err(PlugError::refused)?;
        self.attach_boxed(choice.make()).map(drop).map_err(PlugError::refused)
    }

    fn unplug(&mut self, device: &str) -> Result<(), PlugError> {
        let numbered = device.parse().ok().and_then(|index| self.bus.at(index));
        let name = numbered.map_or(device.into(), |slot| match slot.info.several {
            true => format!("{}@{}", slot.info.name, slot.index),
            false => slot.info.name.to_string(),
        });
        let refusal = || PlugError::refused(NotDetachable(device.into()));
        self.detach(&name).then_some(()).ok_or_else(refusal)
    }

    fn image_base(&self) -> u64 {
        self.image.start
    }

    fn stack_depth(&self) -> u64 {
        self.state()[CALL_TOP] / FRAME_BYTES
    }

    /// Nothing says how wide the values on the stack are, so it is shown four bytes at a time.
    fn stack(&self, most: usize) -> Vec<StackItem> {
        let state = self.state();
        let item = |below: u64| {
            let address = state[ESP].checked_sub(below)?;
            let value = state[MEMORY].peek(Width::W32, address).ok()?;
            let place = format!("ebp{:+}", address.wrapping_sub(state[EBP]).cast_signed());
            // Outside any routine, nothing below `ebp` is the stack's.
            let is_stack = address >= state[EBP]
                || self.stack_depth() > 0 && self.image_offset(address).is_none();
            is_stack.then_some(StackItem { place, value, bits: 32 })
        };
        (4..).step_by(4).map_while(item).take(most).collect()
    }

    fn register_storage(&self, name: &str) -> Option<Vec<Reg>> {
        match Register::named(name)? {
            Register::Eip => None,
            Register::Eflags => Some(vec![WRITTEN_FLAGS, COMPARED, LEFT, RIGHT]),
            plain => Some(vec![named(plain)]),
        }
    }

    fn areas(&self) -> Vec<Area> {
        let contexts = self.contexts.memories().map(|(id, memory)| Area {
            name: if id == 0 { "memory".into() } else { format!("{CONTEXT}{id}") },
            size: memory.size(),
            holds_code: id == self.contexts.current_id(),
        });
        let devices = self.bus.slots.iter().filter_map(|slot| {
            let (name, size) = (slot.info.name.to_lowercase(), slot.info.memory?.1);
            Some(Area { name, size, holds_code: false })
        });
        contexts.chain(devices).collect()
    }

    fn read_area(&self, area: &str, address: u64, length: u64) -> Option<Vec<u8>> {
        let memory = match context_of(area) {
            Some(id) => self.contexts.memories().find(|&(its, _)| its == id)?.1,
            None => self.device_memory(self.bus.named(area.as_bytes())?.index)?,
        };
        memory.read(address, length).ok().map(Into::into)
    }

    fn write_area(&mut self, area: &str, address: u64, bytes: &[u8]) -> bool {
        let memory =
            match (context_of(area), self.bus.named(area.as_bytes()).map(|slot| slot.index)) {
                (Some(id), _) => self.contexts.memory_mut(id),
                (None, index) => index.and_then(|index| self.device_memory_mut(index)),
            };
        memory.is_some_and(|memory| memory.write(address, bytes).is_ok())
    }

    fn convention(&self) -> Option<Convention> {
        let above_the_stack = self.state()[ESP].max(self.image.end)..self.spare_code_address()?;
        Some(Convention {
            caller: Some("call {}\nend"),
            stack: Some(ArgumentStack {
                area: "memory",
                pointer: "esp",
                unit: 1,
                grows_down: false,
                word: Width::W64,
            }),
            loose_registers: vec!["eax", "ebx", "ecx", "edx", "eex", "efx", "egx", "ehx"],
            free_memory: vec![above_the_stack],
        })
    }

    fn spare_code_address(&self) -> Option<u64> {
        let size = self.state()[MEMORY].size();
        Some(size - (size / 16).min(MOST_TYPED_BYTES) + self.typed_bytes)
    }

    fn lodge_code(&mut self, bytes: &[u8]) -> Option<u64> {
        let address = self.spare_code_address()?;
        let is_programs = self.contexts.current_id() == 0 && address < self.image.end;
        (!is_programs && self.state_mut()[MEMORY].write(address, bytes).is_ok()).then(|| {
            self.typed_bytes += bytes.len() as u64;
            address
        })
    }

    fn skip_fault(&mut self) -> bool {
        self.resume_at.take().map(|next| self.state_mut().pc = next).is_some()
    }

    fn extra_footprint(&self) -> u64 {
        let devices = self.bus.slots.iter().filter_map(|slot| slot.device.as_ref());
        self.contexts.current.handler_bytes()
            + self.contexts.parked_footprint()
            + devices.map(|device| device.footprint()).sum::<u64>()
    }
}

fn context_of(area: &str) -> Option<u32> {
    if area == "memory" { Some(0) } else { area.strip_prefix(CONTEXT)?.parse().ok() }
}
