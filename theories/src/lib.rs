//! Reading, elaborating, printing and checking theory files and traces.
#![allow(dead_code)]

mod diagnostic;
mod elaborate;
mod forms;
mod limits;
mod print;
mod source;
mod syntax;
pub mod trace;

pub use diagnostic::Diagnostic;
pub use print::pgcl::pgcl_to_theory;
pub use source::Source;
pub use syntax::pgcl::PgclOptions;
