//! The decision procedure for arithmetic.

mod formulas;
mod linear;
mod nonlinear;
mod random;
mod scale;
mod support;
mod unknowns;
