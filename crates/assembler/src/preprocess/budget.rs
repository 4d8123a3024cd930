//! The limits, which keep a small source from becoming a huge one.

/// How many includes and uses of macros may be open inside one another. Parentheses in an
/// expression nest as deep.
pub const MOST_DEPTH: usize = 64;
/// How many tokens (words, strings, signs and line ends) may come from macros, and from files that
/// are included more than once.
pub const MOST_TOKENS: usize = 1_000_000;
/// How many bytes may come from those.
pub const MOST_BYTES: usize = 16 << 20;

/// An amount of text.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub tokens: usize,
    pub bytes: usize,
}

impl Size {
    pub fn plus(self, other: Size) -> Size {
        Size {
            tokens: self.tokens.saturating_add(other.tokens),
            bytes: self.bytes.saturating_add(other.bytes),
        }
    }

    /// The limit that it is over, and of what.
    pub fn excess(self) -> Option<(usize, &'static str)> {
        let tokens = (self.tokens > MOST_TOKENS).then_some((MOST_TOKENS, "tokens"));
        tokens.or((self.bytes > MOST_BYTES).then_some((MOST_BYTES, "bytes")))
    }
}
