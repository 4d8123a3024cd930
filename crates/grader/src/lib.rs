//! Test suites, and grading programs with them.
