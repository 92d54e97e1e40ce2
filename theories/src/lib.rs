//! Reading, elaborating, printing and checking theory files and traces.

mod check;
mod diagnostic;
mod elaborate;
mod forms;
mod library;
mod limits;
mod print;
mod session;
mod source;
mod subterms;
mod syntax;
pub mod trace;

pub use check::{
    Checker, Counterexample, Event, Failure, Options, Report, Status, find_files, with_large_stack,
};
pub use diagnostic::Diagnostic;
pub use library::ShippedTheory;
pub use print::pgcl::pgcl_to_theory;
pub use session::{Command, Distribution, Outcome, Response, Saved, Session, ShownFact, Value};
pub use source::Source;
pub use syntax::pgcl::PgclOptions;

// These reach into private modules, so they are compiled with the crate.
#[cfg(test)]
#[path = "../tests/front/mod.rs"]
mod front_tests;
