//! Inputs that once showed a bug.
