//! The trusted kernel of `pgcl`.

mod rational;

pub use rational::Rational;
