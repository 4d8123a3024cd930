//! The last pass: from the typed tree to assembly.
//!
//! ```text
//! header | globals | start | functions | strings | heap, if there is one | stack ->
//!
//!         arguments, first to last | locals and spilled values | pushed values
//!                                  ^ ebp                       ^ esp
//! ```
//!
//! A call saves and restores every register, so each function has them all to itself. The callee
//! drops its frame and its arguments, and pushes its result. An interrupt can use what lies above
//! `esp` at any moment, so nothing is ever kept there.

mod arithmetic;
mod calls;
mod conditions;
mod debug;
mod expressions;
mod frame;
mod function;
mod linker;
mod memory;
mod operand;
mod statements;
mod writer;

use smalliron_assembler::Translation;

use self::function::Generator;
use self::linker::Linker;
use self::writer::Chunk;
use crate::limits::{MOST_FRAME_BYTES, MOST_OBJECT_BYTES};
use crate::report::Reporter;
use crate::typed::{Function, Program};

const START: &str = "__std_start";
const ALIGN_STACK: &str = include_str!("../../library/stack.iasm");
const CLAIM_HEAP: &str = include_str!("../../library/heap.iasm");

pub fn generate(program: &Program, reporter: &mut Reporter) -> Translation {
    let tokens = reporter.tokens;
    let mut linker = Linker::new(program, tokens);
    let mut check_frame = |bytes, place| {
        if bytes > MOST_FRAME_BYTES {
            let message = format!("this needs more than {MOST_FRAME_BYTES} bytes of stack");
            reporter.error(place, "TooLarge", message);
        }
    };
    let (start, start_bytes) = Generator::new(&mut linker, &program.start).start();
    if let Some(last) = program.globals.last() {
        check_frame(start_bytes, program.items[last.0].1);
    }
    let mut functions = Vec::new();
    while let Some(id) = linker.next_wanted() {
        let (name, place, _) = program.items[id.0];
        let (chunk, frame_bytes) = match &program.functions[&id] {
            Function::Defined(body) => Generator::new(&mut linker, body).function(id),
            Function::Primitive => Generator::new(&mut linker, &program.start).stand_in(id),
        };
        check_frame(frame_bytes, place);
        functions.push((name, chunk));
    }
    if let Some(place) = linker.overflowing_global() {
        let message = format!("the globals take more than {MOST_OBJECT_BYTES} bytes in all");
        reporter.error(place, "TooLarge", message);
    }

    let mut translation = Translation::default();
    Chunk::of_text(&linker.preamble()).append_to(&mut translation, None, tokens);
    Chunk::of_text(ALIGN_STACK).append_to(&mut translation, Some("__std_align_stack"), tokens);
    if let Some(heap) = linker.heap() {
        let text = CLAIM_HEAP.replace("HEAP_START", &format!("*erp+{heap}"));
        let text = text.replace("HEAP_END", &format!("*erp+{}", heap + 8));
        Chunk::of_text(&text).append_to(&mut translation, Some("__std_claim_heap"), tokens);
    }
    for (name, chunk) in [(START, start)].into_iter().chain(functions) {
        chunk.append_to(&mut translation, Some(name), tokens);
    }
    Chunk::of_text(&linker.string_table()).append_to(&mut translation, None, tokens);
    translation.variables.extend(linker.variables().map(|global| (global, None)));
    translation.types = debug::types(&program.types);
    translation
}
