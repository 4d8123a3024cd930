//! Includes, named constants and macros, for every assembler.
