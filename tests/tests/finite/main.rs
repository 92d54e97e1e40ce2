//! Loops over finitely many states.

mod interpreter;
mod programs;
mod properties;
mod theories;
