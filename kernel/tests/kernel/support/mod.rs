//! What the tests share. The soundness tests in the `tests` crate use it too.

mod attempt;
mod notation;

pub use attempt::*;
pub use notation::*;
