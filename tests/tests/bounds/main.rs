//! `auto` on loops with infinitely many states.

mod corpus;
mod methods;
mod support;
mod verdicts;
