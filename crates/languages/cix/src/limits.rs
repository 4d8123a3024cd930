//! What bounds the compiler's time, memory and stack, whatever the source.

/// How deep statements and expressions may nest. A chain such as `a + b + c` nests too.
pub const MOST_NESTING: usize = 5_000;
/// How many `*`, array sizes or nested `@funcptr`s one type may have, each.
pub const MOST_TYPE_NESTING: usize = 64;
/// How deep files may include one another.
pub const MOST_INCLUDE_DEPTH: usize = 64;
/// How deep macros may expand to one another.
pub const MOST_MACRO_DEPTH: usize = 256;
/// How many tokens macros may expand to in all. A token counts once for each 16 bytes begun.
pub const MOST_EXPANDED_TOKENS: usize = 4_000_000;
/// The size of one array or struct, and of all globals together.
pub const MOST_OBJECT_BYTES: u64 = 1 << 28;
/// The size of one function's parameters, and of its locals.
pub const MOST_FRAME_BYTES: u64 = 1 << 30;
