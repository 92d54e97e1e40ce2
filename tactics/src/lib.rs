//! Untrusted proof search: everything here ends in calls to the kernel.

pub mod arith;
mod budget;
mod error;

pub use budget::{Budget, Stop};
pub use error::{Error, Message, Piece, Result};
