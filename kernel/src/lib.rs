//! The trusted kernel of `pgcl`.
#![allow(dead_code)]

mod rational;
mod term;

pub use rational::Rational;
pub use term::*;
