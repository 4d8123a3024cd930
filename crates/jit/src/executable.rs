//! Executable memory, and the call into it. All of the project's `unsafe` is here.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, PoisonError};

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, ModuleError, default_libcall_names};
use smalliron_core::native::{Exit, NativeCode};
use smalliron_core::{Errand, Errands, Help, Location, State};

use crate::frame::{BAILED, Frame, SpaceView};
use crate::lower::{Lowered, SpaceUse};

const PAGE: usize = 4096;
/// Merged checks take it that addresses which are in bounds are nowhere near wrapping.
const HIGHEST_WINDOW: u64 = u64::MAX - (1 << 48);

type Code = unsafe extern "C" fn(registers: *mut u64, frame: *mut Frame, entry: u64);

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    #[error("a memory access has no bounds check")]
    Unchecked,
    #[error("Cranelift refused it: {0:?}")]
    Cranelift(Box<ModuleError>),
    #[error("there is no executable memory")]
    Memory,
}

impl From<ModuleError> for BuildError {
    fn from(error: ModuleError) -> Self {
        match error {
            ModuleError::Allocation { .. } | ModuleError::Backend(_) => BuildError::Memory,
            other => BuildError::Cranelift(Box::new(other)),
        }
    }
}

/// A region's machine code, freed when this is dropped.
pub struct Executable {
    code: Code,
    spaces: [Option<SpaceUse>; State::SPACES],
    size: usize,
    _memory: CodeMemory,
}

/// A module is not `Sync`, but this one is touched only to free it.
struct CodeMemory(Mutex<Option<JITModule>>);

impl Drop for CodeMemory {
    fn drop(&mut self) {
        if let Some(module) = self.0.get_mut().unwrap_or_else(PoisonError::into_inner).take() {
            // SAFETY: the only pointer into the module is in the `Executable` that owns this, and
            // its code runs only while that is borrowed.
            unsafe { module.free_memory() }
        }
    }
}

impl Executable {
    pub fn new(isa: &OwnedTargetIsa, lowered: Lowered) -> Result<Executable, BuildError> {
        if !lowered.all_accesses_checked {
            return Err(BuildError::Unchecked);
        }
        let builder = JITBuilder::with_isa(isa.clone(), default_libcall_names());
        let mut memory = CodeMemory(Mutex::new(None));
        let slot = memory.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        let module = slot.insert(JITModule::new(builder));

        let id = module.declare_anonymous_function(&lowered.function.signature)?;
        let mut context = cranelift_codegen::Context::for_function(lowered.function);
        module.define_function(id, &mut context)?;
        // This turns the pages from writable to executable; they are never both.
        module.finalize_definitions()?;
        let size = context.compiled_code().map_or(0, |code| code.code_buffer().len());
        // SAFETY: the function was built with the signature of `Code`, in the host's C convention.
        let code =
            unsafe { std::mem::transmute::<*const u8, Code>(module.get_finalized_function(id)) };
        Ok(Executable { code, spaces: lowered.spaces, size, _memory: memory })
    }

    pub fn footprint(&self) -> usize {
        // The module's own tables take about a page.
        self.size.next_multiple_of(PAGE) + PAGE
    }
}

/// A frame, and what only Rust needs of a run.
#[repr(C)]
struct Visit<'a, 'e> {
    frame: Frame,
    state: *mut State,
    errands: &'a mut Errands<'e>,
    spaces: &'a [Option<SpaceUse>; State::SPACES],
    /// An errand's, which cannot unwind through the code and so waits until that has returned.
    panic: Option<Box<dyn Any + Send>>,
}

/// If the helper has moved a buffer, the code is told to leave, and so uses no view again.
unsafe extern "C" fn run_errand(
    frame: *mut Frame,
    first: u64,
    second: u64,
    pc: u64,
    next: u64,
) -> u64 {
    // SAFETY: the code passes back the pointer that `enter` gave it, which is to a whole `Visit`. It
    // is waiting for this call, so nothing else is using that or the state.
    let (visit, state) = unsafe {
        let visit = &mut *frame.cast::<Visit>();
        let state = &mut *visit.state;
        (visit, state)
    };
    let errand = || (visit.errands)(state, Errand(first, second), Location { pc, next });
    let help = panic::catch_unwind(AssertUnwindSafe(errand)).unwrap_or_else(|panic| {
        visit.panic = Some(panic);
        Help::Refused
    });
    let mut views = state.spaces.iter_mut().zip(visit.spaces).zip(&visit.frame.spaces);
    let is_intact = views.all(|((memory, usage), view)| {
        usage.is_none_or(|it| !it.windowed && *view == SpaceView::new(memory.raw(), it.guarded))
    });
    visit.frame.pc = if help == Help::Done { next } else { state.pc };
    (if help == Help::Done && !is_intact { Help::Jumped } else { help }) as u64
}

impl NativeCode for Executable {
    fn enter(&self, entry: usize, state: &mut State, fuel: u64, errands: &mut Errands) -> Exit {
        let (spaces, windows) =
            ([SpaceView::EMPTY; State::SPACES], [SpaceView::EMPTY; State::SPACES]);
        let window_bases = [0; State::SPACES];
        let mut frame =
            Frame { fuel, pc: state.pc, from: BAILED, run_errand, spaces, windows, window_bases };
        for (index, memory) in state.spaces.iter_mut().enumerate() {
            let Some(usage) = self.spaces[index] else { continue };
            frame.spaces[index] = SpaceView::new(memory.raw(), usage.guarded);
            if let Some((base, raw)) = usage.windowed.then(|| memory.raw_window()).flatten()
                && base < HIGHEST_WINDOW
            {
                frame.windows[index] = SpaceView::new(raw, usage.guarded);
                frame.window_bases[index] = base;
            }
        }
        let mut visit = Visit { frame, state, errands, spaces: &self.spaces, panic: None };
        // SAFETY: the code touches only these:
        // - the frame;
        // - registers, by indices that `Reg` keeps within the array;
        // - each view's bytes and guards within its length. `lower` has confirmed that a bounds
        //   check comes before every such access.
        // All belong to `state`, which is borrowed exclusively. Only an errand can resize a buffer
        // meanwhile, and then the code returns at once. It does not recurse, checks every divisor,
        // and returns at once from an `entry` that it does not know.
        unsafe {
            let registers = (&raw mut (*visit.state).registers).cast();
            (self.code)(registers, (&raw mut visit).cast(), entry as u64);
        }
        if let Some(panic) = visit.panic {
            panic::resume_unwind(panic);
        }
        let Frame { fuel: left, pc, from, .. } = visit.frame;
        state.pc = pc;
        Exit { steps: fuel - left, from: Some(from).filter(|&from| from != BAILED) }
    }
}
