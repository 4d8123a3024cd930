//! Numbers as text, and text as numbers, exactly as Python has them.
