//! What Cix has instead of the words that a C programmer reaches for.

/// Advice for a mistake that involves `word`, if that is one of C's.
pub fn instead_of(word: &str) -> Option<String> {
    let advice = match word {
        "goto" => "use a loop with `break` or `continue`, or a function with `return`",
        "enum" => "name each value with `#define`",
        "union" => "use a struct, or cast a pointer to see the same bytes as another type",
        "typedef" => "a struct's name is a type already, and `#define` can name any other",
        "const" => "leave it out, or name a constant with `#define`",
        "static" => "leave it out, and make a variable global if it must keep its value",
        "extern" => "leave it out: top-level names are visible in every file",
        "unsigned" => "the unsigned types are `byte`, `ushort`, `uint` and `ulong`",
        "signed" => "the signed types are `sbyte`, `short`, `int` and `long`",
        "char" => "use `byte`, and `byte*` for a string",
        "bool" | "_Bool" => "use `int` or `byte`, with 0 for false",
        "true" | "false" => "write 1 for true and 0 for false",
        "auto" | "register" | "inline" | "restrict" => "leave it out",
        "volatile" => "leave it out: globals are read and written where the source says",
        "size_t" => "use `long` or `ulong`",
        "printf" | "puts" | "putchar" => "<std.cix> has `print`, `print_int` and `print_char`",
        "scanf" | "getchar" => "<std.cix> has `read_int`, `read_line` and `read_char`",
        _ => return None,
    };
    Some(format!("C has `{word}`, but Cix does not; {advice}"))
}
