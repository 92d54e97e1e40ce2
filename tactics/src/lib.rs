//! Untrusted proof search: everything here ends in calls to the kernel.
//!
//! A [`Proof`] starts from a claim. Each [`Tactic`], such as a [`Method`], replaces goals by subgoals,
//! and [`Proof::finish`] has the kernel build the theorem and compares it with the claim.

pub mod arith;
mod auto;
mod bounds;
mod budget;
mod context;
mod declared;
mod derived;
mod error;
mod evaluate;
mod fact;
mod finite;
mod health;
mod introduce;
mod loops;
mod method;
mod normalize;
mod polarity;
mod proof;
mod pvcg;
mod ranges;
mod refinement;
mod refute;
mod renaming;
mod rule;
mod scaling;
mod search;
mod simp;
mod states;
mod supremum;
mod terms;

pub use budget::{Budget, Stop};
pub use context::Context;
pub use declared::{Attribute, Rules};
pub use error::{Error, Message, Piece, Result};
pub use evaluate::evaluate;
pub use fact::Fact;
pub use method::Method;
pub use proof::{Progress, Proof, Tactic};
pub use refute::{Refutation, Side, refute};
pub use rule::calculate;
